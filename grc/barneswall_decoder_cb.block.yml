id: barneswall_decoder_cb
label: BW Decoder
category: '[Barnes-Wall]'
flags: [python, cpp]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code
-   id: algorithm
    label: Algorithm
    dtype: string
    default: ''
    options: ['', sbwd, bwcd, ensemble, list]
    option_labels: [The code's default, SBWD, BWCD (trim + SBWD), Ensemble, List]
-   id: epsilon
    label: Trim margin ε
    dtype: raw
    default: 'None'
    hide: ${ 'part' if epsilon is None else 'none' }
-   id: attempts
    label: Attempts
    dtype: int
    default: '256'
    hide: ${ 'none' if algorithm == 'ensemble' else 'part' }
-   id: list_size
    label: List size
    dtype: int
    default: '32'
    hide: ${ 'none' if getattr(code, 'tailored', False) else 'part' }
-   id: weights
    label: Weights input
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: packed
    label: Bits
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: [Unpacked (1 bit per byte), Packed (8 bits per byte)]
-   id: align
    label: Align
    dtype: string
    default: 'start'
    options: [start, tag, search]
    option_labels: [Start of stream, At a tag, Blind search]
-   id: align_tag
    label: Align tag
    dtype: string
    default: ''
    hide: ${ 'none' if align == 'tag' else 'all' }
-   id: length_tag
    label: Length tag
    dtype: string
    default: ''
    hide: ${ 'none' if length_tag else 'part' }
-   id: padding
    label: Padding
    dtype: string
    default: 'zeros'
    options: [zeros, exact]
    option_labels: [Zeros, Exact length]
    hide: ${ 'part' if padding == 'zeros' else 'none' }
-   id: extra_outputs
    label: Extra outputs
    dtype: enum
    default: 'none'
    options: [none, symbols, all]
    option_labels: [None, Symbols, "Symbols, attempts, trusted"]
    hide: part
-   id: threads
    label: Threads
    dtype: int
    default: '1'
    hide: part

inputs:
-   domain: stream
    dtype: complex
-   label: weights
    domain: stream
    dtype: float
    hide: ${ weights != 'True' }

outputs:
-   label: bits
    domain: stream
    dtype: byte
-   label: symbols
    domain: stream
    dtype: complex
    hide: ${ extra_outputs == 'none' }
-   label: attempts
    domain: stream
    dtype: short
    hide: ${ extra_outputs != 'all' }
-   label: trusted
    domain: stream
    dtype: byte
    hide: ${ extra_outputs != 'all' }

asserts:
- ${ barneswall.grc.accepts(barneswall.decoder_cb, code=code, algorithm=algorithm, align=align, epsilon=epsilon, attempts=attempts, length_tag=length_tag, threads=threads, padding=padding, list_size=list_size) }

templates:
    imports: from gnuradio import barneswall
    make: |-
        barneswall.decoder_cb(
            code=${code},
            algorithm=${algorithm},
            packed=${packed},
            align=${align},
            epsilon=${epsilon},
            attempts=${attempts},
            length_tag=${length_tag},
            align_tag=${align_tag},
            threads=${threads},
            padding=${padding},
            list_size=${list_size})
    callbacks:
    - barneswall.grc.set_or_warn(self.${id}.set_algorithm, ${algorithm})
    - barneswall.grc.set_or_warn(self.${id}.set_epsilon, ${epsilon})
    - barneswall.grc.set_or_warn(self.${id}.set_attempts, ${attempts})
    - barneswall.grc.set_or_warn(self.${id}.set_list_size, ${list_size})

cpp_templates:
    includes: ['#include <gnuradio/barneswall/decoder_cb.h>', '#include <gnuradio/barneswall/setters.h>']
    declarations: 'barneswall::decoder_cb::sptr ${id};'
    make: |-
        this->${id} = barneswall::decoder_cb::make(
            ${code}_object(),
            ${algorithm},
            ${packed},
            ${align},
            ${epsilon},
            ${attempts},
            ${length_tag},
            ${align_tag},
            ${threads},
            ${padding},
            ${list_size});
    callbacks:
    - barneswall::set_or_warn([&] { this->${id}->set_algorithm(${algorithm}); })
    - barneswall::set_or_warn([&] { this->${id}->set_epsilon(${epsilon}); })
    - barneswall::set_or_warn([&] { this->${id}->set_attempts(${attempts}); })
    - barneswall::set_or_warn([&] { this->${id}->set_list_size(${list_size}); })
    packages: [gnuradio-barneswall]
    link: ['gnuradio::gnuradio-barneswall']
    translations:
        "'": '"'
        'True': 'true'
        'False': 'false'
        None: 'std::nullopt'

documentation: |-
    Decodes n symbols to k bits. The symbols must have the mapper's gain and phase. Algorithm, ε, attempts and list size can change while running; a bad value brings a warning and changes nothing.

    Algorithm: the default is BWCD for the paper's codes, and List for a tailored code. SBWD and BWCD are the paper's. Ensemble gains about 3 dB, and from m = 6 on it needs a code with the Lattice construction.
    ε: how far outside the box the input is trimmed. None is the paper's 0.354 for BWCD; 0 does better.
    Attempts: the most work that the ensemble spends on a codeword.
    List size: how many candidates the list decoder follows at most. More is slower, and makes fewer errors.
    Weights input: for each symbol, the power gain of the channel that it came through. 0 erases the symbol, which is all that the paper's decoders make of it.
    Align: where codewords begin. Blind search finds the boundary by itself, also after a slip; use it after the Channel Model block, which advances the signal. With a tailored code it also undoes a phase that is 90, 180 or 270 degrees off.
    Align tag: the key that begins a codeword. Empty means the length tag, or any tag if there is none.
    Length tag: if set, tagged packets are decoded alone and their lengths rescaled.
    Padding: set it as on the encoder.
    Extra outputs: the decided symbols; and for each codeword the effort (attempts, or the length of the list) and whether it is trusted.
    Threads: for the ensemble and the list decoder, when they cannot keep up.

file_format: 1
