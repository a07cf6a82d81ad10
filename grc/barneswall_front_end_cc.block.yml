id: barneswall_front_end_cc
label: BW Front End
category: '[Barnes-Wall]'
flags: [python, cpp]

parameters:
-   id: sample_rate
    label: Sample rate
    dtype: real
    default: samp_rate
-   id: symbol_rate
    label: Symbol rate
    dtype: real
    default: samp_rate / 2
-   id: offset
    label: Offset (Hz)
    dtype: real
    default: '0'
-   id: samples_per_symbol
    label: Samples per symbol out
    dtype: int
    default: '3'

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ barneswall.grc.accepts(barneswall.front_end_cc, sample_rate=sample_rate, symbol_rate=symbol_rate, offset=offset, samples_per_symbol=samples_per_symbol) }

templates:
    imports: from gnuradio import barneswall
    make: barneswall.front_end_cc(sample_rate=${sample_rate}, symbol_rate=${symbol_rate}, offset=${offset}, samples_per_symbol=${samples_per_symbol})
    callbacks:
    - barneswall.grc.set_or_warn(self.${id}.set_offset, ${offset})

cpp_templates:
    includes: ['#include <gnuradio/barneswall/front_end_cc.h>']
    declarations: 'barneswall::front_end_cc::sptr ${id};'
    make: this->${id} = barneswall::front_end_cc::make(${sample_rate}, ${symbol_rate}, ${offset}, ${samples_per_symbol});
    callbacks:
    - set_offset(${offset})
    packages: [gnuradio-barneswall]
    link: ['gnuradio::gnuradio-barneswall']

documentation: |-
    Goes between a radio or a recording and the BW Packet Receiver. It moves the signal to 0 Hz, filters out its neighbours, and resamples it.

    Sample rate: the input's, from 2 to 1000 times the symbol rate. It need not be a whole multiple.
    Offset: how far the signal is above the input's centre. It may change while running.
    Samples per symbol out: give the BW Packet Receiver the same number. 3 leaves room for a carrier that is off by half the symbol rate.

file_format: 1
