id: variable_barneswall_code
label: Barnes-Wall Code
category: '[Barnes-Wall]'
flags: [show_id, python, cpp]

parameters:
-   id: m
    label: m (2^m symbols)
    dtype: int
    default: '6'
-   id: construction
    label: Construction
    dtype: string
    default: 'ring'
    options: [ring, lattice]
    option_labels: [Ring (the paper's), Lattice]
-   id: normalize
    label: Unit energy
    dtype: bool
    default: 'True'
    hide: part
-   id: extra_bits
    label: Extra bits a symbol
    dtype: int
    default: '0'
    hide: ${ 'none' if extra_bits else 'part' }
-   id: shaping
    label: Shaping
    dtype: string
    default: 'box'
    options: [box, square]
    option_labels: [Box (the paper's), Square]
    hide: ${ 'part' if shaping == 'box' else 'none' }
-   id: value
    dtype: int
    default: '0'
    hide: all

value: ${ barneswall.Code(m, construction, normalize=normalize, extra_bits=extra_bits, shaping=shaping) }

asserts:
- ${ 1 <= m <= 10 }
- ${ 0 <= extra_bits <= 4 }

templates:
    imports: from gnuradio import barneswall
    var_make: self.${id} = ${id} = barneswall.Code(${m}, ${construction}, normalize=${normalize}, extra_bits=${extra_bits}, shaping=${shaping})
    callbacks:
    - self.set_${id}(barneswall.Code(${m}, ${construction}, normalize=${normalize}, extra_bits=${extra_bits}, shaping=${shaping}))

# A C++ variable can only have the type of the parameter "value". So the variable is a dummy,
# and the blocks call the function that follows it.
cpp_templates:
    includes: ['#include <gnuradio/barneswall/code.h>']
    var_make: |-
        <% cpp = lambda text: {'True': 'true', 'False': 'false'}.get(text, text.replace("'", '"')) %>\
        ${id} = 0;
            barneswall::code ${id}_object() const { return barneswall::code(${m}, ${cpp(construction)}, ${cpp(normalize)}, ${extra_bits}, ${cpp(shaping)}); }
    packages: [gnuradio-barneswall]
    link: ['gnuradio::gnuradio-barneswall']

documentation: |-
    A lattice code of 2^m symbols, each carrying m/2 bits plus the extra bits. Give this block's ID to every Barnes-Wall block, so that both ends agree. Only the Packet Transmitter follows a change while running; other blocks keep the code that they were made with.

    Construction: Ring is the paper's. The ensemble decoder needs Lattice from m = 6 on.
    Shaping: Square saves almost 1 dB when m plus the extra bits is odd, and is the same as Box otherwise.
    Unit energy: off, the symbols are odd integers.

file_format: 1
