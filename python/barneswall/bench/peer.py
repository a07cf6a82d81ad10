# SPDX-License-Identifier: GPL-3.0-or-later
"""The yardstick: GNU Radio's VOLK Viterbi decoder, K = 7, rate 1/2."""

import time

import numpy as np
from gnuradio import blocks, fec, gr
from numpy.typing import NDArray

_POLYNOMIALS = [109, 79]
# The frame length and mode at which it runs fastest.
_FRAME_BITS = 2048
_MODE = fec.CC_STREAMING


def _noisy_soft_bits() -> NDArray[np.uint8]:
    rng = np.random.default_rng(0)
    encoder = fec.cc_encoder_make(_FRAME_BITS, 7, 2, _POLYNOMIALS, 0, _MODE, False)
    source = blocks.vector_source_b(rng.integers(0, 2, 16 * _FRAME_BITS).tolist())
    sink = blocks.vector_sink_b()
    graph = gr.top_block()
    graph.connect(source, fec.encoder(encoder, 1, 1), sink)
    graph.run()
    sent = 2.0 * np.array(sink.data()) - 1
    soft = 128 + 48 * (sent + 0.6 * rng.standard_normal(sent.size))
    return np.clip(soft, 0, 255).astype(np.uint8)


def viterbi_rate(bits: int = 20_000_000) -> float:
    """Information bits per CPU second of fec.cc_decoder, in a flowgraph of its own."""
    viterbi = fec.cc_decoder.make(_FRAME_BITS, 7, 2, _POLYNOMIALS, 0, -1, _MODE, False)
    decoder = fec.decoder(viterbi, 1, 1)
    source = blocks.vector_source_b(_noisy_soft_bits().tolist(), True)
    graph = gr.top_block()
    graph.connect(source, decoder, blocks.head(1, bits), blocks.null_sink(1))
    start = time.process_time()
    graph.run()
    return float(decoder.nitems_written(0) / (time.process_time() - start))
