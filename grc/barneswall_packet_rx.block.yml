id: barneswall_packet_rx
label: BW Packet Receiver
category: '[Barnes-Wall]'
flags: [python, cpp]

parameters:
-   id: samples_per_symbol
    label: Samples per symbol
    dtype: int
    default: '2'
-   id: algorithm
    label: Algorithm
    dtype: string
    default: 'ensemble'
    options: [sbwd, bwcd, ensemble]
    option_labels: [SBWD, BWCD (trim + SBWD), Ensemble]
-   id: attempts
    label: Attempts
    dtype: int
    default: '256'
    hide: ${ 'none' if algorithm == 'ensemble' else 'part' }

inputs:
-   domain: stream
    dtype: complex

outputs:
-   label: symbols
    domain: stream
    dtype: complex
    optional: true
-   domain: message
    id: pdus
    optional: true
-   domain: message
    id: failed
    optional: true
-   domain: message
    id: stats
    optional: true

asserts:
- ${ barneswall.grc.accepts(barneswall.packet_rx, samples_per_symbol=samples_per_symbol, algorithm=algorithm, attempts=attempts) }

templates:
    imports: from gnuradio import barneswall
    make: barneswall.packet_rx(samples_per_symbol=${samples_per_symbol}, algorithm=${algorithm}, attempts=${attempts})

cpp_templates:
    includes: ['#include <gnuradio/barneswall/packet_rx.h>']
    declarations: 'barneswall::packet_rx::sptr ${id};'
    make: this->${id} = barneswall::packet_rx::make(${samples_per_symbol}, ${algorithm}, ${attempts});
    packages: [gnuradio-barneswall]
    link: ['gnuradio::gnuradio-barneswall']
    translations:
        "'": '"'

documentation: |-
    Finds the bursts of the BW Packet Transmitter and gives their payloads as PDUs. Connect it straight to the radio: it needs no AGC, filter or carrier loop, and it reads the version and the rate from each burst.

    pdus: payloads that pass the CRC. The metadata has sequence, snr_db, evm, level_db, frequency_offset, inverted and more, and rx_time if the source tags its stream.
    failed: payloads that do not, for counting bit errors.
    stats: a dictionary of bursts, bad_headers, bad_crcs, packets_ok and missing, whenever they change. A Function Probe can call methods of the same names, and snr_db.
    symbols: each payload's equalised symbols, for a constellation display.
    Algorithm: for version 1 bursts only. Ensemble gives way to BWCD for a Ring code with m of 6 or more.

file_format: 1
