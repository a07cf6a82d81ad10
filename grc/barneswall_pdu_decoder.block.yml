id: barneswall_pdu_decoder
label: BW PDU Decoder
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
-   id: padding
    label: Padding
    dtype: string
    default: 'exact'
    options: [zeros, exact]
    option_labels: [Zeros, Exact length]
    hide: ${ 'part' if padding == 'exact' else 'none' }
-   id: threads
    label: Threads
    dtype: int
    default: '1'
    hide: part

inputs:
-   domain: message
    id: pdus

outputs:
-   domain: message
    id: pdus

asserts:
- ${ barneswall.grc.accepts(barneswall.pdu_decoder, code=code, algorithm=algorithm, padding=padding, epsilon=epsilon, attempts=attempts, threads=threads, list_size=list_size) }

templates:
    imports: from gnuradio import barneswall
    make: |-
        barneswall.pdu_decoder(
            code=${code},
            algorithm=${algorithm},
            padding=${padding},
            epsilon=${epsilon},
            attempts=${attempts},
            threads=${threads},
            list_size=${list_size})
    callbacks:
    - barneswall.grc.set_or_warn(self.${id}.set_algorithm, ${algorithm})
    - barneswall.grc.set_or_warn(self.${id}.set_epsilon, ${epsilon})
    - barneswall.grc.set_or_warn(self.${id}.set_attempts, ${attempts})
    - barneswall.grc.set_or_warn(self.${id}.set_list_size, ${list_size})

cpp_templates:
    includes: ['#include <gnuradio/barneswall/pdu_blocks.h>', '#include <gnuradio/barneswall/setters.h>']
    declarations: 'barneswall::pdu_decoder::sptr ${id};'
    make: |-
        this->${id} = barneswall::pdu_decoder::make(
            ${code}_object(),
            ${algorithm},
            ${padding},
            ${epsilon},
            ${attempts},
            ${threads},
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
        None: 'std::nullopt'

documentation: |-
    Turns a PDU of QAM symbols into a PDU of bytes. The symbols must begin on a codeword, and have the encoder's gain and phase. The parameters are those of the BW Decoder.

    The metadata may hold "weights": a vector of floats, with each symbol's power gain. 0 erases the symbol, which is all that the paper's decoders make of it.
    The metadata that comes out has "trusted": whether the decoder believes all of the packet's codewords, and sees no sign that it was cut short. It does not replace a CRC.

file_format: 1
