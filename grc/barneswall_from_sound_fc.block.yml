id: barneswall_from_sound_fc
label: BW From Sound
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
    label: Samples per symbol out
    dtype: int
    default: '2'

inputs:
-   domain: stream
    dtype: float

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ barneswall.grc.accepts(barneswall.from_sound_fc, sample_rate=sample_rate, symbol_rate=symbol_rate, carrier=carrier, samples_per_symbol=samples_per_symbol) }

templates:
    imports: from gnuradio import barneswall
    make: barneswall.from_sound_fc(sample_rate=${sample_rate}, symbol_rate=${symbol_rate}, carrier=${carrier}, samples_per_symbol=${samples_per_symbol})

documentation: |-
    Goes between an Audio Source or a Wav File Source and the BW Packet Receiver or the BW Symbol Receiver. It undoes BW To Sound.

    Sample rate: that of the sound, which need not be the sender's.
    Symbol rate, Carrier: the sender's.
    Samples per symbol out: give the receiver the same number.

file_format: 1
