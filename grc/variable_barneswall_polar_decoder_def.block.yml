id: variable_barneswall_polar_decoder_def
label: Barnes-Wall Polar Decoder Definition
category: '[Barnes-Wall]'
flags: [show_id, python]

parameters:
-   id: frame_size
    label: Frame bits
    dtype: int
    default: '1024'
-   id: rate
    label: Code rate
    dtype: real
    default: 1/2
-   id: list_size
    label: List size
    dtype: int
    default: '32'
    hide: part
-   id: threads
    label: Threads
    dtype: int
    default: '1'
    hide: ${ 'part' if threads == 1 else 'none' }
-   id: value
    dtype: raw
    default: '"polar decoder"'
    hide: all

value: ${ value }

asserts:
- ${ barneswall.grc.accepts(barneswall.polar_decoder_def, frame_size=frame_size, rate=rate, list_size=list_size) }
- ${ barneswall.grc.require(threads in range(1, 257), 'Threads must be from 1 to 256') }

templates:
    imports: from gnuradio import barneswall
    var_make: |-
        % if threads.strip() == '1':
        self.${id} = ${id} = barneswall.polar_decoder_def(${frame_size}, ${rate}, ${list_size})
        % else:
        self.${id} = ${id} = [barneswall.polar_decoder_def(${frame_size}, ${rate}, ${list_size}) for _ in range(${threads})]
        % endif

documentation: |-
    A binary polar code for any modulator. Give this block's ID to one of GNU Radio's FEC Decoder blocks: Extended, Tagged or Async. Each of those needs a definition of its own.

    The input is a float for each coded bit, on any scale. A positive one means 1, and 0 is an erasure.

    Frame bits: the message bits in a frame. Tagged and Async blocks use each packet's length instead; above a rate of 1/2 that must be whole bytes, and an Async Decoder needs packed output and Frame bits that the rate divides exactly. Each new length takes a few milliseconds to prepare.
    Code rate: from 1/16 to 15/16. Both ends must agree on it, and on the frame bits. Leave the FEC block's puncture pattern at '11'.
    List size: 1 to 256. A longer list needs a little less SNR, and is used only on frames in doubt.
    Threads: more than 1 makes a list of definitions, for the FEC Extended Decoder's threading.

file_format: 1
