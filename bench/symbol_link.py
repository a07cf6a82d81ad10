#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""What symbol_tx_cc and symbol_rx_cc cost in dB, on the simulated channel of tests/modem.

Run it with: scripts/run python3 bench/symbol_link.py [losses] [frames]
"""

import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np
from gnuradio import barneswall as bw
from numpy.typing import NDArray
from scipy import optimize, special

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from modem.channel import noise, typical
from modem.symbol_link import cross, error_db, qam16

TARGET_DB = 0.4
BATCH = 200 * 4096
Symbols = NDArray[np.complex128]
rng = np.random.default_rng(1)


def plain(sent: Symbols, esn0_db: float) -> Symbols:
    return sent + noise(rng, len(sent)) * 10 ** (-esn0_db / 20)


def framed(sent: Symbols, esn0_db: float) -> Symbols:
    return cross(sent, typical(esn0_db), rng).symbols


def needed_db(
    decoder: bw.Decoder, link: Callable[[Symbols, float], Symbols], guess: float
) -> float:
    """For a CER of 1e-3: a line through two points, each of 100 wrong words or more."""
    code, levels, rates = decoder.code, (guess - 0.3, guess), []
    for esn0_db in levels:
        wrong = words = 0
        while wrong < 100 and words < 10**6:
            bits = rng.integers(0, 2, (BATCH // code.n, code.k), np.uint8)
            received = link(code.to_qam(code.encode(bits)).ravel(), esn0_db)
            decoded = decoder.decode(received.astype("F").reshape(-1, code.n))
            wrong, words = wrong + (decoded != bits).any(axis=1).sum(), words + len(bits)
        rates.append(np.log10(wrong / words))
    return float(np.polyval(np.polyfit(rates, levels, 1), -3))


def uncoded_loss(esn0_db: float) -> float:
    """By the share of wrong parts of 16-QAM symbols, which theory gives as 0.75 erfc."""
    sent = qam16(rng, BATCH)
    parts = framed(sent, esn0_db).astype(complex).view(float) * np.sqrt(10)
    decided = np.clip(2 * np.floor(parts / 2) + 1, -3, 3)
    wrong = np.mean(np.abs(decided - sent.view(float) * np.sqrt(10)) > 1)
    theory = optimize.brentq(
        lambda db: 0.75 * special.erfc(np.sqrt(10 ** (db / 10) / 10)) - wrong, 0, 25
    )
    return float(esn0_db - theory)


def losses() -> bool:
    found = []
    for decoder, guess in (
        (bw.Decoder(bw.Code(6), "bwcd"), 14.55),
        (bw.Decoder(bw.Code(6, "lattice"), "ensemble"), 11.15),
        (bw.Decoder(bw.Code(8, "tailored", k=768)), 9.95),
    ):
        alone, linked = (needed_db(decoder, link, guess) for link in (plain, framed))
        print(f"{decoder.algorithm}: {alone:.2f} dB alone, {linked:.2f} in frames", flush=True)
        found.append(linked - alone)
    for esn0_db in (12, 16.5, 19):
        found.append(uncoded_loss(esn0_db))
        print(f"Uncoded 16-QAM at {esn0_db} dB: {found[-1]:.2f} dB from theory", flush=True)
    print(f"The target of {TARGET_DB} dB: {'met' if max(found) <= TARGET_DB else 'MISSED'}")
    return max(found) <= TARGET_DB


def frames() -> bool:
    for lowest in (6, 2, 0, -3):
        sent = qam16(rng, 1000 * 4096)
        got = cross(sent, typical(lowest), rng, lowest_snr_db=lowest)
        kept = got.weights > 0
        print(
            f"At its lowest SNR of {lowest} dB: {1000 - got.block.frames()} frames of 1000 lost, "
            f"the rest have {error_db(got.symbols[kept], sent[kept]) + lowest:.2f} dB more noise",
            flush=True,
        )
    return True


def main() -> int:
    parts = {part.__name__: part for part in (losses, frames)}
    if unknown := set(sys.argv[1:]) - set(parts):
        sys.exit(f"choose among {', '.join(parts)}, not {', '.join(unknown)}")
    met = [parts[name]() for name in sys.argv[1:] or parts]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
