id: barneswall_symbol_tx_cc
label: BW Symbol Transmitter
category: '[Barnes-Wall]'
flags: [python, cpp]

parameters:
-   id: samples_per_symbol
    label: Samples per symbol
    dtype: int
    default: '2'
-   id: frame_symbols
    label: Symbols per frame
    dtype: int
    default: '4096'
-   id: lowest_snr_db
    label: Lowest SNR (dB)
    dtype: real
    default: '2'
-   id: amplitude
    label: Amplitude
    dtype: real
    default: '1.0'
    hide: ${ 'part' if amplitude == 1 else 'none' }
-   id: length_tag
    label: Length tag
    dtype: string
    default: packet_len
    hide: part

inputs:
-   label: symbols
    domain: stream
    dtype: complex

outputs:
-   label: samples
    domain: stream
    dtype: complex

asserts:
- ${ barneswall.grc.accepts(barneswall.symbol_tx_cc, samples_per_symbol=samples_per_symbol, frame_symbols=frame_symbols, lowest_snr_db=lowest_snr_db, amplitude=amplitude) }

templates:
    imports: from gnuradio import barneswall
    make: |-
        barneswall.symbol_tx_cc(
            samples_per_symbol=${samples_per_symbol},
            frame_symbols=${frame_symbols},
            lowest_snr_db=${lowest_snr_db},
            amplitude=${amplitude},
            length_tag=${length_tag})

cpp_templates:
    includes: ['#include <gnuradio/barneswall/symbol_tx_cc.h>']
    declarations: 'barneswall::symbol_tx_cc::sptr ${id};'
    make: this->${id} = barneswall::symbol_tx_cc::make(${samples_per_symbol}, ${frame_symbols}, ${lowest_snr_db}, ${amplitude}, ${length_tag});
    packages: [gnuradio-barneswall]
    link: ['gnuradio::gnuradio-barneswall']
    translations:
        "'": '"'

documentation: |-
    Goes between a mapper and a radio. It sends any symbols of mean energy 1 in frames with a preamble and pilots, from which the BW Symbol Receiver restores their gain, phase and timing.

    Symbols per frame: 1 to 65,535. A frame leaves when it is full, so a shorter one has less delay and more overhead.
    Lowest SNR: the Es/N0 that the link must work at, from -3 dB. It picks the preamble and the pilots. At the defaults they add 13%.
    Amplitude: no sample's magnitude exceeds it. The RMS is 0.35 of it.
    Length tag: a packet with this tag is a frame of its own. Leave a USRP Sink's TSB tag name empty.

file_format: 1
