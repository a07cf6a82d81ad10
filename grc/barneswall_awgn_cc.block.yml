id: barneswall_awgn_cc
label: AWGN Channel
category: '[Barnes-Wall]'
flags: [python, cpp]

parameters:
-   id: esn0_db
    label: Es/N0 (dB)
    dtype: real
    default: '14'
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
-   domain: stream
    dtype: complex

asserts:
- ${ barneswall.grc.accepts(barneswall.awgn_cc, esn0_db=esn0_db, seed=seed, symbol_energy=symbol_energy) }

templates:
    imports: from gnuradio import barneswall
    make: |-
        barneswall.awgn_cc(
            esn0_db=${esn0_db},
            seed=${seed},
            symbol_energy=${symbol_energy},
            snr_tag=${snr_tag})
    callbacks:
    - barneswall.grc.set_or_warn(self.${id}.set_esn0_db, ${esn0_db})
    - barneswall.grc.set_or_warn(self.${id}.set_seed, ${seed})

cpp_templates:
    includes: ['#include <gnuradio/barneswall/awgn_cc.h>', '#include <gnuradio/barneswall/setters.h>']
    declarations: 'barneswall::awgn_cc::sptr ${id};'
    make: |-
        this->${id} = barneswall::awgn_cc::make(
            ${esn0_db},
            ${seed},
            ${symbol_energy},
            ${snr_tag});
    callbacks:
    - barneswall::set_or_warn([&] { this->${id}->set_esn0_db(${esn0_db}); })
    - set_seed(${seed})
    packages: [gnuradio-barneswall]
    link: ['gnuradio::gnuradio-barneswall']
    translations:
        "'": '"'
        'True': 'true'
        'False': 'false'

documentation: |-
    Adds white Gaussian noise, with no delay and with true tails, so that very low error rates come out right. The same seed gives the same noise.

    Symbol energy: the Es of the input, which is taken on trust. It is 1 after the QAM Mapper of a unit-energy code.
    SNR tag: if set, a tag with this key carries Es/N0 wherever it changes. Give the same key to the BER Sink as its reset tag.

file_format: 1
