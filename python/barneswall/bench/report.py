# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the measurements in turn with the peer, and lays them out."""

import platform
import re
import statistics
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from .._codec import Code, set_simd_target, simd_target
from ..sim import needed_esn0_db
from ..sim.options import ALGORITHMS
from . import rates
from .peer import viterbi_rate


class Case(NamedTuple):
    name: str
    rate: Callable[[float], float]  # Of the seconds that it may take.


def main_cases() -> list[Case]:
    """The decoders that work harder on a noisy word are timed at more than one SNR."""
    ring, lattice, tailored = Code(6), Code(6, "lattice"), Code(8, "tailored", k=768)
    anywhere = Code(8, "tailored", k=768, channel="any")
    return [
        Case("BWCD, Decoder.decode", partial(rates.decoder_rate, ring, None, 14.5)),
        Case("BWCD in a flowgraph", partial(rates.flowgraph_rate, ring, 14.5)),
        Case("Encoder and mapper", partial(rates.encoder_rate, ring)),
        *(_decoding(lattice, "ensemble", db) for db in (11.75, 14)),
        *(_decoding(tailored, tailored.default_algorithm, db) for db in (10.1, 11.1, 13.1)),
        Case("List in a flowgraph at 11.1 dB", partial(rates.flowgraph_rate, tailored, 11.1)),
        Case("Tailored encoder and mapper", partial(rates.encoder_rate, tailored)),
        *(
            Case(
                f"'any', weighted, at {db:g} dB",
                partial(rates.decoder_rate, anywhere, None, db, weighted=True),
            )
            for db in (10.75, 11.75)
        ),
        Case("'any' encoder and mapper", partial(rates.encoder_rate, anywhere)),
    ]


def _decoding(code: Code, algorithm: str, esn0_db: float) -> Case:
    name = f"{ALGORITHMS[algorithm].title} at {esn0_db:g} dB"
    return Case(name, partial(rates.decoder_rate, code, algorithm, esn0_db))


def size_cases() -> list[Case]:
    """Each code's default decoder, near a CER of 1e-3."""
    codes = [Code(m) for m in range(2, 11)] + [Code(m, "tailored", k=3 << m) for m in range(4, 11)]
    return [
        Case(
            f"{ALGORITHMS[code.default_algorithm].title}, m = {code.m}",
            partial(rates.decoder_rate, code, None, needed_esn0_db(code) or 0),
        )
        for code in codes
    ]


def processor_name() -> str:
    info = Path("/proc/cpuinfo")
    text = info.read_text(errors="replace") if info.exists() else ""
    named = re.search(r"^(?:model name|Model)\s*:\s*(.+)$", text, re.MULTILINE)
    return named[1] if named else platform.machine()


def table(cases: Sequence[Case], target: str, seconds: float, rounds: int) -> Iterator[str]:
    """Medians over rounds. Each round times the peer too, so a drift in speed reaches both."""
    before = simd_target()
    set_simd_target(target)
    try:
        measured = [
            [viterbi_rate(int(60e6 * seconds) + 2**16), *(case.rate(seconds) for case in cases)]
            for _ in range(rounds)
        ]
        heading = simd_target()
    finally:
        set_simd_target(before)
    yield f"{heading:<31}{'Mbit/s':>9}{'ratio':>9}"
    peer = Case("fec.cc_decoder", lambda _: 0)
    for index, case in enumerate([peer, *cases]):
        rate = statistics.median(row[index] for row in measured)
        ratio = statistics.median(row[index] / row[0] for row in measured)
        yield f"{case.name:<31}{rate / 1e6:9.1f}{ratio:8.2f}x"


def thread_lines(threads: int, seconds: float, rounds: int) -> Iterator[str]:
    codes = Code(6, "lattice"), Code(8, "tailored", k=768)
    for algorithm in ALGORITHMS:
        code = next(one for one in codes if not ALGORITHMS[algorithm].misfit(one))
        esn0_db = (needed_esn0_db(code, algorithm) or 15) + 0.5
        gains = [rates.speed_up(code, algorithm, esn0_db, threads, seconds) for _ in range(rounds)]
        yield f"{algorithm} on {threads} threads: {statistics.median(gains):.2f} times as fast"
