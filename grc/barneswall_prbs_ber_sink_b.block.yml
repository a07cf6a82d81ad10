id: barneswall_prbs_ber_sink_b
label: BW PRBS BER Sink
category: '[Barnes-Wall]'
flags: [show_id, python, cpp]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code
-   id: packed
    label: Bits
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: [Unpacked (1 bit per byte), Packed (8 bits per byte)]
-   id: prbs
    label: Sequence
    dtype: int
    default: '23'
    options: ['7', '9', '11', '15', '23', '31']
    option_labels: [PRBS-7, PRBS-9, PRBS-11, PRBS-15, PRBS-23, PRBS-31]
-   id: stop_errors
    label: Stop at bit errors
    dtype: real
    default: '0'
    hide: ${ 'none' if stop_errors else 'part' }
-   id: stop_bits
    label: Stop at bits
    dtype: real
    default: '0'
    hide: ${ 'none' if stop_bits else 'part' }
-   id: delay
    label: Fixed delay (bits)
    dtype: raw
    default: 'None'
    hide: ${ 'part' if delay is None else 'none' }
-   id: max_delay
    label: Largest slip (bits)
    dtype: int
    default: '131072'
    hide: part
-   id: confidence
    label: Confidence
    dtype: real
    default: '0.95'
    hide: part
-   id: reset_tag
    label: Reset tag
    dtype: string
    default: ''
    hide: ${ 'none' if reset_tag else 'part' }
-   id: reset_on
    label: Reset on change of
    dtype: raw
    default: 'None'
    hide: ${ 'part' if reset_on is None else 'none' }
-   id: rate_outputs
    label: Rate outputs
    dtype: enum
    default: 'none'
    options: [none, ber, both]
    option_labels: [None, BER, BER and CER]
    hide: part

inputs:
-   label: received
    domain: stream
    dtype: byte
-   label: reset
    domain: message
    id: reset
    optional: true

outputs:
-   label: ber
    domain: stream
    dtype: float
    hide: ${ rate_outputs == 'none' }
-   label: cer
    domain: stream
    dtype: float
    hide: ${ rate_outputs != 'both' }
-   label: stats
    domain: message
    id: stats
    optional: true

asserts:
- ${ barneswall.grc.accepts(barneswall.ber_sink_b, code=code, prbs=prbs, stop_errors=stop_errors, stop_bits=stop_bits, max_delay=max_delay, confidence=confidence, delay=delay) }

templates:
    imports: from gnuradio import barneswall
    make: |-
        barneswall.ber_sink_b(
            code=${code},
            packed=${packed},
            prbs=${prbs},
            stop_errors=${stop_errors},
            stop_bits=${stop_bits},
            max_delay=${max_delay},
            confidence=${confidence},
            reset_tag=${reset_tag},
            delay=${delay})
    # GRC runs a callback when a variable that its text mentions changes.
    callbacks:
    - 'reset_and_settle()  # ${reset_on}'

cpp_templates:
    includes: ['#include <gnuradio/barneswall/ber_sink_b.h>']
    declarations: 'barneswall::ber_sink_b::sptr ${id};'
    make: |-
        this->${id} = barneswall::ber_sink_b::make(
            ${code}_object(),
            ${packed},
            ${prbs},
            ${stop_errors},
            ${stop_bits},
            ${max_delay},
            ${confidence},
            ${reset_tag},
            ${delay});
    packages: [gnuradio-barneswall]
    link: ['gnuradio::gnuradio-barneswall']
    translations:
        "'": '"'
        'True': 'true'
        'False': 'false'
        None: 'std::nullopt'

documentation: |-
    Counts bit and codeword errors against the sequence of a PRBS Source, which may be on another machine. It finds its place in the sequence by itself, finds it again after a slip. Bits that a slip loses count against the rates.

    Fixed delay: None searches, which needs a BER below about 0.3. A number turns the search off, so that any BER can be measured. It is 0 for a link made only of this module's blocks.
    Stop at: ends the flowgraph. 0 is no limit.
    Reset tag: a received tag with this key resets the counts, as does any message to "reset".
    Reset on change of: a variable, or several in a list, such as the decoder's algorithm. Python flowgraphs only.
    Rate outputs: for a QT GUI Number Sink or Time Sink. One item a codeword: the rate so far, an upper bound while there are no errors, and -1 while not locked.
    stats: a dictionary of counts, rates and confidence intervals, for the QT GUI BER Display and Error Curve.

file_format: 1
