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
from gnuradio.fec.polar import channel_construction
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
    frozen = 2048, 1024, channel_construction.frozen_bit_positions(2048, 1024), [0] * 1024
    convolutional = 1024, 7, 2, POLYNOMIALS, 0
    return [
        Contender(
            "Ours, list of 32", bw.polar_encoder_def(), lambda _: bw.polar_decoder_def(), 1.3
        ),
        Contender(
            "Convolutional, K = 7",
            fec.cc_encoder_make(*convolutional, fec.CC_TERMINATED, False),
            lambda _: fec.cc_decoder.make(*convolutional, -1, fec.CC_TERMINATED, False),
            3.9,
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
            2.3,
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


def through(source: Any, block: Any) -> NDArray[np.uint8]:
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(source, block, sink)
    graph.run()
    return np.array(sink.data(), np.uint8)


class Trial:
    def __init__(self, code: Contender, frames: int = 250) -> None:
        self.code, self.rng = code, np.random.default_rng(1)
        self.k = fec.get_encoder_input_size(code.encoder)
        self.n = fec.get_encoder_output_size(code.encoder)
        self.bits = self.rng.integers(0, 2, (frames, self.k), dtype=np.uint8)
        source = blocks.vector_source_b(self.bits.ravel().tolist())
        self.sent = 2.0 * through(source, fec.extended_encoder(code.encoder, None, "11")) - 1

    def receiver(self, ebn0_db: float, repeat: bool) -> tuple[Any, Any]:
        """A source of noisy frames, and their decoder."""
        deviation = math.sqrt(self.n / (2 * self.k * 10 ** (ebn0_db / 10)))
        soft = self.sent + self.rng.normal(0, deviation, self.sent.size)
        soft *= 2 / deviation**2 if self.code.takes_llrs else 1
        decoder = fec.extended_decoder(self.code.decoder(deviation), None)
        return blocks.vector_source_f(soft.tolist(), repeat), decoder

    def frame_error_rate(self, ebn0_db: float) -> float:
        errors, done = 0, 0
        while errors < ERRORS and done < ERRORS / FRAME_ERROR_RATE:
            got = through(*self.receiver(ebn0_db, False)).reshape(-1, self.k)
            errors += int((got != self.bits[: len(got)]).any(axis=1).sum())
            done += len(got)
        return max(errors, 0.5) / done

    def needed_db(self, step: float = 0.25) -> float:
        """Steps up until the rate is passed, and interpolates its logarithm."""
        ebn0_db = self.code.first_ebn0_db
        before = self.frame_error_rate(ebn0_db)
        while (after := self.frame_error_rate(ebn0_db + step)) > FRAME_ERROR_RATE and ebn0_db < 10:
            ebn0_db, before = ebn0_db + step, after
        return ebn0_db + step * math.log(before / FRAME_ERROR_RATE) / math.log(before / after)

    def mbit_per_second(self, ebn0_db: float, seconds: float = 0.7) -> float:
        graph, sink = gr.top_block(), blocks.null_sink(1)
        graph.connect(*self.receiver(ebn0_db, True), sink)
        began = time.process_time()
        graph.start()
        while time.process_time() - began < seconds:
            time.sleep(0.02)
        graph.stop()
        graph.wait()
        return float(sink.nitems_read(0) / (time.process_time() - began) / 1e6)


if __name__ == "__main__":
    print(f"Frame error rate {FRAME_ERROR_RATE:g}. The peer: {viterbi_rate() / 1e6:.0f} Mbit/s")
    for contender in contenders():
        trial = Trial(contender)
        needed = trial.needed_db()
        speeds = " and ".join(f"{trial.mbit_per_second(needed + more):.3g}" for more in (0, 1))
        size = f"{contender.name:22} ({trial.n}, {trial.k})"
        print(f"{size}: Eb/N0 {needed:.2f} dB; {speeds} Mbit/s there and 1 dB up", flush=True)
