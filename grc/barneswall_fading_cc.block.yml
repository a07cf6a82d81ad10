id: barneswall_fading_cc
label: BW Fading Channel
category: '[Barnes-Wall]'
flags: [python, cpp]

parameters:
-   id: esn0_db
    label: Mean Es/N0 (dB)
    dtype: real
    default: '14'
-   id: k_factor
    label: Rician factor K
    dtype: real
    default: '0'
-   id: hold
    label: Fade length (symbols)
    dtype: int
    default: '1'
-   id: seed
    label: Seed
    dtype: int
    default: '0'
-   id: symbol_energy
    label: Symbol energy
    dtype: real
    default: '1'
    hide: part
-   id: snr_tag
    label: SNR tag
    dtype: string
    default: ''
    hide: ${ 'none' if snr_tag else 'part' }

inputs:
-   domain: stream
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
- ${ barneswall.grc.accepts(barneswall.fading_cc, esn0_db=esn0_db, seed=seed, k_factor=k_factor, hold=hold, symbol_energy=symbol_energy) }

templates:
    imports: from gnuradio import barneswall
    make: |-
        barneswall.fading_cc(
            esn0_db=${esn0_db},
            seed=${seed},
            k_factor=${k_factor},
            hold=${hold},
            symbol_energy=${symbol_energy},
            snr_tag=${snr_tag})
    callbacks:
    - barneswall.grc.set_or_warn(self.${id}.set_esn0_db, ${esn0_db})
    - barneswall.grc.set_or_warn(self.${id}.set_seed, ${seed})
    - barneswall.grc.set_or_warn(self.${id}.set_k_factor, ${k_factor})
    - barneswall.grc.set_or_warn(self.${id}.set_hold, ${hold})

cpp_templates:
    includes: ['#include <gnuradio/barneswall/fading_cc.h>', '#include <gnuradio/barneswall/setters.h>']
    declarations: 'barneswall::fading_cc::sptr ${id};'
    make: |-
        this->${id} = barneswall::fading_cc::make(
            ${esn0_db},
            ${seed},
            ${k_factor},
            ${hold},
            ${symbol_energy},
            ${snr_tag});
    callbacks:
    - barneswall::set_or_warn([&] { this->${id}->set_esn0_db(${esn0_db}); })
    - set_seed(${seed})
    - barneswall::set_or_warn([&] { this->${id}->set_k_factor(${k_factor}); })
    - barneswall::set_or_warn([&] { this->${id}->set_hold(${hold}); })
    packages: [gnuradio-barneswall]
    link: ['gnuradio::gnuradio-barneswall']
    translations:
        "'": '"'
        'True': 'true'
        'False': 'false'

documentation: |-
    Multiplies each symbol by a random gain, adds noise, and divides by the gain again, as a receiver that knows it would. The same seed gives the same gains and noise.

    weights: each symbol's power gain, whose mean is 1. Connect it to the BW Decoder's weights input.
    Rician factor K: the power of the direct path over that of the scattered ones, as a ratio and not in dB. 0 is Rayleigh fading.
    Fade length: for how many symbols each gain holds.
    Symbol energy: the Es of the input, which is taken on trust. It is 1 after the QAM Mapper of a unit-energy code.
    SNR tag: if set, a tag with this key carries Es/N0 wherever it changes. Give the same key to the BER Sink as its reset tag.

file_format: 1
