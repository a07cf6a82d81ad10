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
# settle() replaces the 0: with the receivers' 2 in a new block, and with 3 in a flowgraph that names none.
-   id: samples_per_symbol
    label: Samples per symbol out
    dtype: ${ __import__('importlib').import_module('gnuradio.barneswall.modem.grc_defaults').settle() }
    default: '0'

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
    Goes between a radio or a recording and the BW Packet Receiver or Symbol Receiver. It moves the signal to 0 Hz, filters out its neighbours, and resamples it.

    Sample rate: the input's, from 2 to 1000 times the symbol rate. It need not be a whole multiple.
    Offset: how far the signal is above the input's centre. It may change while running.
    Samples per symbol out: give the receiver the same number. With 2 the carrier may be off by a third of the symbol rate, and with 3 by half of it.

file_format: 1
