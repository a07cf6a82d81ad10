id: barneswall_ofdm_header_cc
label: BW OFDM Header
category: '[Barnes-Wall]'
flags: [python]

parameters:
-   id: occupied_carriers
    label: Occupied carriers
    dtype: raw
    default: occupied_carriers
-   id: length_tag
    label: Length tag
    dtype: string
    default: packet_len

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ barneswall.grc.accepts(barneswall.ofdm_header_cc, occupied_carriers=occupied_carriers, length_tag=length_tag) }

templates:
    imports: from gnuradio import barneswall
    make: barneswall.ofdm_header_cc(${occupied_carriers}, ${length_tag})

documentation: |-
    Prepares each tagged packet of up to 65,535 symbols for the OFDM Carrier Allocator. It puts a coded header before it, scrambles it, and adds one spare OFDM symbol. examples/ofdm_qt.grc shows the whole link.

    Occupied carriers: the allocator's. It must be one list of 32 or more, as in [[-24, ..., 24]].

file_format: 1
