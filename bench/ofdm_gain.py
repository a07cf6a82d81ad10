#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""The Es/N0 at which 95% of OFDM packets arrive: examples/ofdm_qt.grc against the stock pair.

Both carry 2 bits a data carrier, through the same channel, with a carrier offset of 0.3 spacings.
"""

import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from gnuradio import analog, blocks, channels, digital, fft, gr
from gnuradio import barneswall as bw
from gnuradio.digital import ofdm_txrx as stock

FFT, PREFIX, LENGTH = 64, 16, "packet_len"
CARRIERS = stock._def_occupied_carriers, stock._def_pilot_carriers, stock._def_pilot_symbols
SYNC = [make(FFT, *CARRIERS[:2]) for make in (stock._make_sync_word1, stock._make_sync_word2)]
CODE = bw.Code(8, "tailored", k=512, channel="any")
ECHOES: dict[str, list[complex]] = {
    "flat": [1],
    "one echo": [1, 0, 0, 0.5j],
    "four echoes": [1, 0, -0.5j, 0, 0.4, 0.3j, 0, -0.2],
}
Link = Callable[[Any, Any, Sequence[Any], Any], None]


def roomy(block: Any, items: int) -> Any:
    block.set_min_output_buffer(items)
    return block


def coded(graph: Any, source: Any, channel: Sequence[Any], sink: Any) -> None:
    def transform(forward: bool) -> Any:
        return roomy(fft.fft_vcc(FFT, forward, [FFT**-0.5] * FFT, True), 512)

    options: dict[str, Any] = {"packed": True, "length_tag": LENGTH, "padding": "exact"}
    sync, mixer = digital.ofdm_sync_sc_cfb(FFT, PREFIX, False, 0.6), blocks.multiply_cc()
    demux = digital.header_payload_demux(3, FFT, PREFIX, "frame_len", "", True, 8)
    parser = bw.ofdm_header_parser_vc(FFT, PREFIX, *CARRIERS)
    equalizer, decoder = (
        bw.ofdm_equalizer_vcc(FFT, PREFIX, *CARRIERS),
        bw.decoder_cb(CODE, **options),
    )
    graph.connect(
        source,
        digital.crc32_bb(False, LENGTH),
        bw.encoder_bc(CODE, **options),
        bw.qam_mapper_cc(CODE),
        roomy(bw.ofdm_header_cc(CARRIERS[0]), 2**15),
        roomy(digital.ofdm_carrier_allocator_cvc(FFT, *CARRIERS, SYNC, LENGTH), 512),
        transform(False),
        roomy(digital.ofdm_cyclic_prefixer(FFT, FFT + PREFIX, 0, LENGTH), 2**15),
        *channel,
        sync,
        analog.frequency_modulator_fc(-2 / FFT),
        roomy(mixer, 2**15),
        roomy(demux, 384),
        transform(True),
        digital.ofdm_chanest_vcvc(*SYNC, 1),
        parser,
    )
    graph.connect(channel[-1], blocks.delay(8, FFT + PREFIX), (mixer, 1))
    graph.connect((sync, 1), (demux, 1))
    graph.msg_connect(parser, "header_data", demux, "header_data")
    graph.connect(
        (demux, 1), transform(True), equalizer, decoder, digital.crc32_bb(True, LENGTH), sink
    )
    graph.connect((equalizer, 1), (decoder, 1))


def uncoded(graph: Any, source: Any, channel: Sequence[Any], sink: Any) -> None:
    graph.connect(
        source,
        digital.ofdm_tx(FFT, PREFIX, LENGTH, bps_payload=2),
        blocks.multiply_const_cc(FFT**-0.5),
        *channel,
        digital.ofdm_rx(FFT, PREFIX, packet_length_tag_key=LENGTH, bps_payload=2),
        sink,
    )


def delivered(
    link: Link,
    esn0_db: float,
    echoes: str = "flat",
    size: int = 250,
    packets: int = 200,
    offset: float = 0.3,
    ppm: float = 0,
) -> float:
    """The share of packets that arrive. More follow them, to push them through the buffers."""
    sent = np.random.default_rng(size).integers(0, 256, (packets + 2 + 1000 // size, size))
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    source, taps = blocks.stream_to_tagged_stream(1, 1, size, LENGTH), np.array(ECHOES[echoes])
    graph.connect(blocks.vector_source_b(sent.ravel().tolist()), source)
    model = channels.channel_model(0, offset / FFT, 1 + ppm / 1e6, taps / np.linalg.norm(taps))
    link(
        graph, source, [blocks.tag_gate(8), blocks.delay(8, 200), model, bw.awgn_cc(esn0_db)], sink
    )
    graph.start()
    # The stock demultiplexer may never see its stream end, so the end is when work has ceased.
    before = -1.0
    while time.process_time() - before > 0.01:
        before = time.process_time()
        time.sleep(0.5)
    graph.stop()
    graph.wait()
    arrived = {bytes(row) for row in np.array(sink.data(), np.uint8).reshape(-1, size)}
    return sum(bytes(row.astype(np.uint8)) in arrived for row in sent[:packets]) / packets


def needed_db(link: Link, echoes: str, size: int) -> float:
    """To a half dB, by bisection."""
    low, high = 4.0, 36.0
    while high - low > 0.5:
        middle = (low + high) / 2
        low, high = (
            (low, middle) if delivered(link, middle, echoes, size) >= 0.95 else (middle, high)
        )
    return high


if __name__ == "__main__":
    for name in ECHOES:
        ours = ", ".join(f"{needed_db(coded, name, size)} dB at {size}" for size in (250, 1500))
        print(f"{name}: stock {needed_db(uncoded, name, 250)} dB at 250 bytes; coded {ours}")
