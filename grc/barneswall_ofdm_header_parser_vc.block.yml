id: barneswall_ofdm_header_parser_vc
label: BW OFDM Header Parser
category: '[Barnes-Wall]'
flags: [python]

parameters:
-   id: fft_len
    label: FFT length
    dtype: int
    default: fft_len
-   id: cp_len
    label: Cyclic prefix
    dtype: int
    default: cp_len
-   id: occupied_carriers
    label: Occupied carriers
    dtype: raw
    default: occupied_carriers
    hide: part
-   id: pilot_carriers
    label: Pilot carriers
    dtype: raw
    default: pilot_carriers
    hide: part
-   id: pilot_symbols
    label: Pilot symbols
    dtype: raw
    default: pilot_symbols
    hide: part

inputs:
-   domain: stream
    dtype: complex
    vlen: ${ fft_len }

outputs:
-   domain: message
    id: header_data

asserts:
- ${ barneswall.grc.accepts(barneswall.ofdm_header_parser_vc, fft_len=fft_len, cp_len=cp_len, occupied_carriers=occupied_carriers, pilot_carriers=pilot_carriers, pilot_symbols=pilot_symbols) }

templates:
    imports: from gnuradio import barneswall
    make: barneswall.ofdm_header_parser_vc(${fft_len}, ${cp_len}, ${occupied_carriers}, ${pilot_carriers}, ${pilot_symbols})

documentation: |-
    Reads the header that BW OFDM Header sent, and improves the estimate of the channel. Feed it from OFDM Channel Estimation, with one data symbol, and connect header_data to the Header/Payload Demux, whose length tag key must be "frame_len".

    Give it the OFDM Carrier Allocator's carriers and pilots. The occupied carriers and the pilot carriers must be one list each.

file_format: 1
