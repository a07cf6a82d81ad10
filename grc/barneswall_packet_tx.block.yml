id: barneswall_packet_tx
label: BW Packet Transmitter
category: '[Barnes-Wall]'
flags: [python, cpp]

parameters:
# settle() replaces the 0: with 2 in a new block, and with 1 in a flowgraph that names no version.
-   id: version
    label: Burst version
    dtype: ${ __import__('importlib').import_module('gnuradio.barneswall.modem.grc_defaults').settle() }
    default: '0'
    options: ['2', '1']
    option_labels: ['2 (any rate)', "1 (the paper's codes)"]
-   id: bits_per_symbol
    label: Bits per symbol
    dtype: real
    default: '3'
    hide: ${ 'none' if version == 2 else 'all' }
-   id: channel
    label: Made for
    dtype: string
    default: bursty
    options: [awgn, bursty, any, fading]
    option_labels: [Noise alone, Noise and clicks, Any channel, Rayleigh fading only]
    hide: ${ 'none' if version == 2 else 'all' }
# As text, an unused name need not be that of a variable.
-   id: code
    label: Code
    dtype: ${ 'raw' if version != 2 else 'string' }
    default: code
    hide: ${ 'none' if version != 2 else 'all' }
-   id: samples_per_symbol
    label: Samples per symbol
    dtype: int
    default: '2'
-   id: amplitude
    label: Amplitude
    dtype: real
    default: '1.0'
    hide: ${ 'part' if amplitude == 1 else 'none' }
-   id: level
    label: Level
    dtype: string
    default: rms
    options: [rms, peak]
    option_labels: [The same RMS at every rate, Peaks reach the amplitude]
    hide: part
-   id: length_tag
    label: Length tag
    dtype: string
    default: packet_len
-   id: continuous
    label: Between packets
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: [No samples, Zeros]
-   id: pad_before
    label: Zeros before
    dtype: int
    default: '0'
    hide: ${ 'none' if pad_before else 'part' }
-   id: pad_after
    label: Zeros after
    dtype: int
    default: '0'
    hide: ${ 'none' if pad_after else 'part' }
-   id: pad_multiple
    label: Pad to a multiple of
    dtype: int
    default: '1'
    hide: ${ 'part' if pad_multiple == 1 else 'none' }
-   id: when_full
    label: When the queue is full
    dtype: string
    default: 'wait'
    options: [wait, drop]
    option_labels: [Hold up the sender, Drop the PDU]
    hide: part

inputs:
-   domain: message
    id: pdus

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ barneswall.grc.accepts(barneswall.packet_tx, **(dict(code=code) if version != 2 else dict(bits_per_symbol=bits_per_symbol, channel=channel)), samples_per_symbol=samples_per_symbol, amplitude=amplitude, pad_before=pad_before, pad_after=pad_after, pad_multiple=pad_multiple, when_full=when_full) }

templates:
    imports: from gnuradio import barneswall
    make: |-
        barneswall.packet_tx(
        % if version != '2':
            code=${code},
        % else:
            bits_per_symbol=${bits_per_symbol},
            channel=${channel},
        % endif
            samples_per_symbol=${samples_per_symbol},
            amplitude=${amplitude},
            length_tag=${length_tag},
            pad_before=${pad_before},
            pad_after=${pad_after},
            pad_multiple=${pad_multiple},
            continuous=${continuous},
            when_full=${when_full},
            level=${level})
    callbacks:
    - |-
        % if version != '2':
        barneswall.grc.set_or_warn(self.${id}.set_code, ${code})\
        % else:
        barneswall.grc.set_or_warn(self.${id}.set_bits_per_symbol, ${bits_per_symbol}); \
        barneswall.grc.set_or_warn(self.${id}.set_channel, ${channel})\
        % endif

cpp_templates:
    includes: ['#include <gnuradio/barneswall/packet_tx.h>']
    declarations: 'barneswall::packet_tx::sptr ${id};'
    make: |-
        this->${id} = barneswall::packet_tx::make(
        % if version != '2':
            ${code}_object(),
        % else:
            barneswall::burst_mode(${bits_per_symbol}, ${channel}),
        % endif
            ${samples_per_symbol},
            ${amplitude},
            ${length_tag},
            ${pad_before},
            ${pad_after},
            ${pad_multiple},
            ${continuous},
            ${when_full},
            ${level});
    packages: [gnuradio-barneswall]
    link: ['gnuradio::gnuradio-barneswall']
    translations:
        "'": '"'
        'True': 'true'
        'False': 'false'

documentation: |-
    Sends each PDU of 1 to 65,535 bytes as one burst, with a preamble, a header, pilots and a CRC. Other messages are counted and dropped.

    Burst version: 2 needs less signal at any rate, and picks its own tailored codes. 1 is for studying the paper's codes. The receiver takes both.
    Bits per symbol: 0.25 to 8. As a guide, 1 needs an SNR of 2 dB, 3 needs 10 dB and 6 needs 20 dB. The header names it, so it may change while running.
    Made for: the channel that the codewords and pilots suit. Noise and clicks suits a steady radio link, and Any channel one that fades, moves or is shared. The keys bits_per_symbol and channel in a PDU's metadata change these two for one packet.
    Code: for version 1. The keys m, construction, extra_bits and shaping in a PDU's metadata change it for one packet. Use the Lattice construction, which the receiver's best decoder needs.
    Amplitude: no sample's magnitude exceeds it. The RMS is 0.35 of it.
    Level: letting the peaks reach the amplitude gives 5 dB more at the lowest rates.
    Length tag: it gives each burst's length. Leave a USRP Sink's TSB tag name empty: it then follows the tags tx_sob and tx_eob. A tx_time in the metadata becomes a tag too.
    Between packets: choose Zeros for a Soapy sink or a simulated channel, which need an unbroken stream.
    When the queue is full: it holds 64 packets.

file_format: 1
