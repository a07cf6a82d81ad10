id: barneswall_ofdm_equalizer_vcc
label: BW OFDM Equalizer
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
-   id: length_tag
    label: Length tag
    dtype: string
    default: packet_len

inputs:
-   domain: stream
    dtype: complex
    vlen: ${ fft_len }

outputs:
-   label: symbols
    domain: stream
    dtype: complex
-   label: weights
    domain: stream
    dtype: float
    optional: true

asserts:
- ${ barneswall.grc.accepts(barneswall.ofdm_equalizer_vcc, fft_len=fft_len, cp_len=cp_len, occupied_carriers=occupied_carriers, pilot_carriers=pilot_carriers, pilot_symbols=pilot_symbols, length_tag=length_tag) }

templates:
    imports: from gnuradio import barneswall
    make: barneswall.ofdm_equalizer_vcc(${fft_len}, ${cp_len}, ${occupied_carriers}, ${pilot_carriers}, ${pilot_symbols}, ${length_tag})

documentation: |-
    Turns the FFTs of a payload into a tagged packet of symbols and their weights, for the BW Decoder. By the pilots it follows what is left of the carrier offset, slow phase noise, and a sample clock offset of up to 100 ppm. The channel must otherwise hold still for a packet.

    Give it the parameters of the BW OFDM Header Parser, whose tags it needs.

file_format: 1
