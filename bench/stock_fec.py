#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Our polar definitions beside GNU Radio's own codes, all in its FEC blocks, on BPSK at rate 1/2.

Run it with: scripts/run python3 bench/stock_fec.py
"""

import math
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from gnuradio import barneswall as bw
from gnuradio import blocks, fec, gr
from gnuradio.barneswall.bench.peer import viterbi_rate
from gnuradio.fec import polar
from numpy.typing import NDArray

FRAME_ERROR_RATE = 1e-2
ERRORS = 25
POLYNOMIALS = [109, 79]
LDPC = str(Path(gr.prefix(), "share/gnuradio/fec/ldpc/n_1800_k_0902_gap_28.alist"))


class Contender(NamedTuple):
    name: str
    encoder: Any
    decoder: Callable[[float], Any]  # Of the noise's deviation.
    first_ebn0_db: float
    takes_llrs: bool = False


def contenders() -> list[Contender]:
    design = polar.load_frozen_bits_info(False, polar.CHANNEL_TYPE_BEC, 2048, 1024, 0.0, 16)
    frozen = 2048, 1024, design["positions"], design["values"]
    convolutional = 1024, 7, 2, POLYNOMIALS, 0
    return [
        Contender(
            "Ours, list of 32", bw.polar_encoder_def(), lambda _: bw.polar_decoder_def(), 1.3
        ),
        Contender(
            "Convolutional, K = 7",
            fec.cc_encoder_make(*convolutional, fec.CC_TERMINATED, False),
            lambda _: fec.cc_decoder.make(*convolutional, -1, fec.CC_TERMINATED, False),
            4,
        ),
        Contender(
            "LDPC, 50 iterations",
            fec.ldpc_encoder_make(LDPC),
            # It does best when told half the deviation, and does not converge when told all of it.
            lambda deviation: fec.ldpc_decoder.make(LDPC, deviation / 2, 50),
            1.55,
        ),
        Contender(
            "Polar, no list",
            fec.polar_encoder.make(*frozen, False),
            lambda _: fec.polar_decoder_sc.make(*frozen),
            2.4,
            takes_llrs=True,
        ),
        Contender(
            "Polar, list of 8",
            fec.polar_encoder.make(*frozen, False),
            lambda _: fec.polar_decoder_sc_list.make(8, *frozen),
            1.9,
            takes_llrs=True,
        ),
    ]


def through(source: Any, block: Any) -> tuple[NDArray[np.uint8], float]:
    """The block's output, and the CPU seconds that the flowgraph took."""
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(source, block, sink)
    began = time.process_time()
    graph.run()
    seconds = time.process_time() - began
    return np.array(sink.data(), np.uint8), seconds


def measure(code: Contender, frames: int = 250) -> str:
    rng = np.random.default_rng(1)
    k, n = fec.get_encoder_input_size(code.encoder), fec.get_encoder_output_size(code.encoder)
    bits = rng.integers(0, 2, (frames, k), dtype=np.uint8)
    encoder = fec.extended_encoder(code.encoder, None, "11")
    sent = 2.0 * through(blocks.vector_source_b(bits.ravel().tolist()), encoder)[0] - 1

    def trial(ebn0_db: float) -> tuple[float, float]:
        """The frame error rate, and the bits decoded in a second."""
        deviation = math.sqrt(n / (2 * k * 10 ** (ebn0_db / 10)))
        errors, done, seconds = 0, 0, 0.0
        while errors < ERRORS and done < ERRORS / FRAME_ERROR_RATE:
            soft = sent + rng.normal(0, deviation, sent.size)
            soft *= 2 / deviation**2 if code.takes_llrs else 1
            decoder = fec.extended_decoder(code.decoder(deviation), None)
            decoded, spent = through(blocks.vector_source_f(soft.tolist()), decoder)
            got = decoded.reshape(-1, k)
            errors += int((got != bits[: len(got)]).any(axis=1).sum())
            done, seconds = done + len(got), seconds + spent
        return max(errors, 0.5) / done, done * k / seconds

    # Step up until the rate is passed, and interpolate its logarithm.
    step, ebn0_db, before = 0.25, code.first_ebn0_db, None
    while (found := trial(ebn0_db))[0] > FRAME_ERROR_RATE and ebn0_db < 10:
        ebn0_db, before = ebn0_db + step, found[0]
    if before is None or found[0] > FRAME_ERROR_RATE:
        return f"{code.name}: no crossing between {code.first_ebn0_db} and 10 dB"
    ebn0_db -= step * math.log(FRAME_ERROR_RATE / found[0]) / math.log(before / found[0])
    return f"{code.name:22} ({n}, {k}): Eb/N0 {ebn0_db:.2f} dB, {found[1] / 1e6:.3g} Mbit/s"


if __name__ == "__main__":
    print(f"Frame error rate {FRAME_ERROR_RATE:g}. The peer: {viterbi_rate() / 1e6:.0f} Mbit/s")
    for contender in contenders():
        print(measure(contender), flush=True)
