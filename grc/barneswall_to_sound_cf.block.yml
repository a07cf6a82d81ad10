id: barneswall_to_sound_cf
label: BW To Sound
category: '[Barnes-Wall]'
flags: [python]

parameters:
-   id: sample_rate
    label: Sample rate
    dtype: real
    default: '48000'
-   id: symbol_rate
    label: Symbol rate
    dtype: real
    default: '2000'
-   id: carrier
    label: Carrier (Hz)
    dtype: real
    default: '4500'
-   id: samples_per_symbol
    label: Samples per symbol in
    dtype: int
    default: '2'

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: float

asserts:
- ${ barneswall.grc.accepts(barneswall.to_sound_cf, sample_rate=sample_rate, symbol_rate=symbol_rate, carrier=carrier, samples_per_symbol=samples_per_symbol) }

templates:
    imports: from gnuradio import barneswall
    make: barneswall.to_sound_cf(sample_rate=${sample_rate}, symbol_rate=${symbol_rate}, carrier=${carrier}, samples_per_symbol=${samples_per_symbol})

documentation: |-
    Goes between the BW Packet Transmitter or the BW Symbol Transmitter and an Audio Sink or a Wav File Sink. It puts the signal on a carrier, as real sound.

    Sample rate: that of the sound. Give the Audio Sink the same.
    Carrier: the middle of the sound, which is 1.35 times as wide as the symbol rate.
    Samples per symbol in: the transmitter's.

    A sound card needs an unbroken stream, so set the Packet Transmitter's "Between packets" to Zeros.

file_format: 1
