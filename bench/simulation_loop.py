#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole simulation loop against GNU Radio's Viterbi decoder, per CPU second.

Run it with: scripts/run python3 bench/simulation_loop.py
"""

import os
import statistics
import sys

from gnuradio import barneswall as bw
from gnuradio.barneswall.bench.peer import viterbi_rate

TARGET = 2.5
ROUNDS = 5


def sweep_rate(workers: int) -> float:
    """Information bits per CPU second of this process and its workers, start-up included."""
    before = sum(os.times()[:4])
    results = bw.sim.sweep(
        m=6, decoder="bwcd", esn0=14.5, errors=None, max_codewords=2e6, workers=workers
    )
    return results.points[0].bits / (sum(os.times()[:4]) - before)


def main() -> int:
    print(f"m = 6, BWCD at 14.5 dB, {bw.simd_target()}; median of {ROUNDS} rounds")
    # Taking turns lets a change in the machine's speed reach both sides.
    rounds = [(viterbi_rate(), sweep_rate(1), sweep_rate(2)) for _ in range(ROUNDS)]
    names = ["fec.cc_decoder", "sweep, 1 worker", "sweep, 2 workers"]
    ratios = [statistics.median(rates[i] / rates[0] for rates in rounds) for i in range(3)]
    for name, rates, ratio in zip(names, zip(*rounds, strict=True), ratios, strict=True):
        print(f"{name:<18}{statistics.median(rates) / 1e6:7.1f} Mbit/s a core {ratio:6.2f}x")
    met = min(ratios[1:]) >= TARGET
    print(f"target {TARGET}x: {'met' if met else 'MISSED'}")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
