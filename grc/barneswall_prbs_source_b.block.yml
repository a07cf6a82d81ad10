id: barneswall_prbs_source_b
label: PRBS Source
category: '[Barnes-Wall]'
flags: [python, cpp]

parameters:
-   id: order
    label: Sequence
    dtype: int
    default: '23'
    options: ['7', '9', '11', '15', '23', '31']
    option_labels: [PRBS-7, PRBS-9, PRBS-11, PRBS-15, PRBS-23, PRBS-31]
-   id: packed
    label: Bits
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: [Unpacked (1 bit per byte), Packed (8 bits per byte)]

outputs:
-   domain: stream
    dtype: byte

asserts:
- ${ barneswall.grc.accepts(barneswall.prbs_source_b, order=order) }

templates:
    imports: from gnuradio import barneswall
    make: |-
        barneswall.prbs_source_b(
            order=${order},
            packed=${packed})

cpp_templates:
    includes: ['#include <gnuradio/barneswall/prbs_source_b.h>']
    declarations: 'barneswall::prbs_source_b::sptr ${id};'
    make: |-
        this->${id} = barneswall::prbs_source_b::make(
            ${order},
            ${packed});
    packages: [gnuradio-barneswall]
    link: ['gnuradio::gnuradio-barneswall']
    translations:
        "'": '"'
        'True': 'true'
        'False': 'false'

documentation: |-
    An endless pseudo-random test sequence. A PRBS BER Sink set to the same sequence needs no copy of the sent bits, so it can be on another machine.

file_format: 1
