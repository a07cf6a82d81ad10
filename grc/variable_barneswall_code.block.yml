id: variable_barneswall_code
label: Barnes-Wall Code
category: '[Barnes-Wall]'
flags: [show_id, python, cpp]

parameters:
-   id: construction
    label: Construction
    dtype: string
    default: 'ring'
    options: [ring, lattice, tailored]
    option_labels: [Ring (the paper's), Lattice, Tailored (any rate)]
-   id: m
    label: ${ 'm' if m not in range(1, 11) else 'm (N = %d)' % 2**m if construction == 'tailored' else 'm (N = %d, k = %d)' % (2**m, 2**m * (m / 2 + (extra_bits or 0))) }
    dtype: int
    default: '6'
-   id: k
    label: k (bits per codeword)
    dtype: int
    default: '192'
    hide: ${ 'none' if construction == 'tailored' else 'all' }
-   id: channel
    label: Made for
    dtype: string
    default: 'awgn'
    options: [awgn, any, bursty, fading]
    option_labels: [Noise alone, Any channel, Rare erasures only, Rayleigh fading only]
    hide: ${ 'none' if construction == 'tailored' else 'all' }
-   id: normalize
    label: Unit energy
    dtype: bool
    default: 'True'
    hide: part
-   id: extra_bits
    label: Extra bits per symbol
    dtype: int
    default: '0'
    hide: ${ 'all' if construction == 'tailored' else 'none' if extra_bits else 'part' }
-   id: shaping
    label: Shaping
    dtype: string
    default: 'auto'
    options: [auto, box, square, voronoi]
    option_labels: [Default, Box, Square (ring and lattice), Voronoi (tailored)]
    hide: ${ 'part' if shaping == 'auto' or (shaping == 'box' and construction != 'tailored') else 'none' }
-   id: value
    dtype: int
    default: '0'
    hide: all

value: ${ barneswall.blocks.code_variable.named(barneswall.grc.code(m, construction, normalize, extra_bits, shaping, k, channel)) }

asserts:
- ${ barneswall.grc.accepts(barneswall.grc.code, m=m, construction=construction, normalize=normalize, extra_bits=extra_bits, shaping=shaping, k=k, channel=channel) }

templates:
    imports: from gnuradio import barneswall
    var_make: self.${id} = ${id} = barneswall.grc.code(${m}, ${construction}, ${normalize}, ${extra_bits}, ${shaping}, ${k}, ${channel})
    callbacks:
    - 'barneswall.grc.set_or_warn(lambda: self.set_${id}(barneswall.grc.code(${m}, ${construction}, ${normalize}, ${extra_bits}, ${shaping}, ${k}, ${channel})))'

# A C++ variable can only have the type of the parameter "value". So the variable is a dummy,
# and the blocks call the function that follows it.
cpp_templates:
    includes: ['#include <gnuradio/barneswall/code.h>']
    var_make: |-
        <%
            cpp = lambda text: {'True': 'true', 'False': 'false', "'auto'": '{}'}.get(text, text.replace("'", '"'))
            tailored = 'tailored' in construction.lower()
            rest = ['0', shaping, k, channel] if tailored else [extra_bits, shaping]
        %>\
        ${id} = 0;
            barneswall::code ${id}_object() const { return barneswall::code(barneswall::code_options{ ${', '.join(map(cpp, [m, construction, normalize, *rest]))} }); }
    packages: [gnuradio-barneswall]
    link: ['gnuradio::gnuradio-barneswall']

documentation: |-
    A code that sends k bits in N = 2^m symbols. Give this block's ID to every Barnes-Wall block, so that both ends agree. They look for the ID "code", which the first such block takes by itself. Only the Packet Transmitter follows a change while running; other blocks keep the code that they were made with.

    Construction: Tailored needs the least SNR, and takes m from 3 to 10 and any k up to 8 N. Ring is the paper's, with m/2 bits a symbol plus the extra bits. The ensemble decoder needs Lattice from m = 6 on.
    Made for: Noise alone suits a cable or a simulation. Any channel suits all else: echoes, OFDM, fading and erasures. Connect the decoder's weights input where the gain varies.
    Shaping: Default is Box for Ring and Lattice, and the better one for Tailored. Square saves almost 1 dB when m plus the extra bits is odd. Box in place of Voronoi costs up to 0.8 dB, but has lower peaks and encodes faster.
    Unit energy: off, the symbols are odd integers.

file_format: 1
