id: barneswall_encoder_bc
label: BW Encoder
category: '[Barnes-Wall]'
flags: [python, cpp]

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

inputs:
-   domain: stream
    dtype: byte

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ barneswall.grc.accepts(barneswall.encoder_bc, code=code, padding=padding) }

templates:
    imports: from gnuradio import barneswall
    make: |-
        barneswall.encoder_bc(
            code=${code},
            packed=${packed},
            length_tag=${length_tag},
            padding=${padding})

cpp_templates:
    includes: ['#include <gnuradio/barneswall/encoder_bc.h>']
    declarations: 'barneswall::encoder_bc::sptr ${id};'
    make: |-
        this->${id} = barneswall::encoder_bc::make(
            ${code}_object(),
            ${packed},
            ${length_tag},
            ${padding});
    packages: [gnuradio-barneswall]
    link: ['gnuradio::gnuradio-barneswall']
    translations:
        "'": '"'
        'True': 'true'
        'False': 'false'

documentation: |-
    Encodes k bits as n lattice points, which are Gaussian integers. Follow it with the QAM Mapper.

    The last codeword of a stream is padded. A tag moves to the first point of its codeword.

    Length tag: if set, each tagged packet is padded alone, and its tag becomes its length in points.
    Padding: with Exact length here and on the decoder, a packet or a file comes back as long as it was. With Zeros it comes back with zeros after it.

file_format: 1
