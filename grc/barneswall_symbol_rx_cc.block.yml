id: barneswall_symbol_rx_cc
label: BW Symbol Receiver
category: '[Barnes-Wall]'
flags: [python, cpp]

parameters:
-   id: samples_per_symbol
    label: Samples per symbol
    dtype: int
    default: '2'
-   id: length_tag
    label: Length tag
    dtype: string
    default: packet_len
    hide: part

inputs:
-   label: samples
    domain: stream
    dtype: complex

outputs:
-   label: symbols
    domain: stream
    dtype: complex
-   label: weights
    domain: stream
    dtype: float
    optional: true

asserts:
- ${ barneswall.grc.accepts(barneswall.symbol_rx_cc, samples_per_symbol=samples_per_symbol) }

templates:
    imports: from gnuradio import barneswall
    make: barneswall.symbol_rx_cc(samples_per_symbol=${samples_per_symbol}, length_tag=${length_tag})

cpp_templates:
    includes: ['#include <gnuradio/barneswall/symbol_rx_cc.h>']
    declarations: 'barneswall::symbol_rx_cc::sptr ${id};'
    make: this->${id} = barneswall::symbol_rx_cc::make(${samples_per_symbol}, ${length_tag});
    packages: [gnuradio-barneswall]
    link: ['gnuradio::gnuradio-barneswall']
    translations:
        "'": '"'

documentation: |-
    Goes between a radio and a decoder. It gives back the symbols of the BW Symbol Transmitter at the right gain, phase and timing, and needs no AGC, filter or carrier loop.

    symbols: each frame's first has the tag snr_db. Lost symbols come out as 0, so the decoder stays aligned.
    weights: each symbol's SNR as a ratio, and 0 for a lost one. Connect it to the Weights input of a decoder for a tailored code.
    Length tag: the name under which packets get their lengths back.
    A Function Probe can call snr_db, frames and erased_symbols.

file_format: 1
