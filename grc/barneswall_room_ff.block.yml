id: barneswall_room_ff
label: BW Room
category: '[Barnes-Wall]'
flags: [python]

parameters:
-   id: sample_rate
    label: Sample rate
    dtype: real
    default: '48000'
-   id: metres
    label: Distance (m)
    dtype: real
    default: '0.3'
-   id: volume_db
    label: Volume (dB)
    dtype: real
    default: '0'
-   id: noise_db
    label: Noise (dBFS)
    dtype: real
    default: '-60'
-   id: seed
    label: Seed
    dtype: int
    default: '0'
    hide: part

inputs:
-   domain: stream
    dtype: float

outputs:
-   domain: stream
    dtype: float

asserts:
- ${ barneswall.grc.accepts(barneswall.room_ff, sample_rate=sample_rate, metres=metres, volume_db=volume_db, noise_db=noise_db, seed=seed) }

templates:
    imports: from gnuradio import barneswall
    make: barneswall.room_ff(sample_rate=${sample_rate}, metres=${metres}, volume_db=${volume_db}, noise_db=${noise_db}, seed=${seed})
    callbacks:
    - barneswall.grc.set_or_warn(self.${id}.set_metres, ${metres})
    - barneswall.grc.set_or_warn(self.${id}.set_volume_db, ${volume_db})
    - barneswall.grc.set_or_warn(self.${id}.set_noise_db, ${noise_db})

documentation: |-
    Stands in for a loudspeaker, an office and a microphone, between BW To Sound and BW From Sound. Put a Throttle before it.

    Distance: 0.1 to 100. At 0.1 m the direct sound keeps its level, and it falls by 6 dB each time that the distance doubles. The echoes stay the same, and equal it at 1 m.
    Volume: the loudspeaker's gain. The microphone clips at 1.
    Noise: white, at the microphone.
    Seed: chooses the echoes and the noise.

    The distance, the volume and the noise may change while running.

file_format: 1
