#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""What the modem needs and bears, on the simulated channels of tests/modem.

Run it with: scripts/run python3 bench/modem_link.py [PART ...]
The parts are promises, rates, version1, impairments and faults; by default, all.
"""

import math
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import barneswall as bw

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from modem.channel import CODE, PAYLOAD_BYTES, PROMISES, arrives, share_delivered, typical
from modem.faults import CHANGING_CHANNELS, OUTAGES, RADIO_FAULTS

PACKETS = 300
LOWEST_DB, HIGHEST_DB = -15.0, 34.0
RATES = (0.25, 0.5, 1, 1.5, 2, 2.25, 3, 4, 6, 8)


def needed_db(trial: Callable[[float], bool], guess: float) -> float:
    """The Es/N0 at which 95% of trials succeed, or NaN if none up to 34 dB will do."""
    level = guess
    while level < HIGHEST_DB and not all(trial(level) for _ in range(8)):
        level += 0.5
    while level > LOWEST_DB and all(trial(level) for _ in range(8)):
        level -= 0.25
    # A staircase that steps up 19 times as far as down settles where 1 trial in 20 fails.
    levels = [level + 0.125]
    while len(levels) < PACKETS:
        if levels[-1] > HIGHEST_DB:
            return math.nan
        levels.append(levels[-1] + (-0.01 if trial(levels[-1]) else 0.19))
    return float(np.mean(levels[PACKETS // 5 :]))


def modem_needs(guess: float, impairments: dict[str, float] | None = None, **mode: Any) -> float:
    rng, receiver = np.random.default_rng(1), bw.BurstReceiver()
    more = impairments or {}
    return needed_db(lambda db: arrives(receiver, typical(db, **more)(rng), rng, **mode), guess)


def bits_a_symbol(size: int, counted: int, **mode: Any) -> float:
    return 8 * counted / (len(bw.modulate_burst(bytes(size), **mode)) / 2)


def promises() -> None:
    for rate, (db, least) in PROMISES.items():
        share = share_delivered(typical(db), PACKETS, 1, bits_per_symbol=rate)
        carried = bits_a_symbol(PAYLOAD_BYTES, 1024, bits_per_symbol=rate)
        print(
            f"{rate} bits a symbol at {db} dB: {share:.1%} of {PACKETS} arrive; "
            f"{carried:.3f} file bits a symbol, where {least} are promised",
            flush=True,
        )


def rates() -> None:
    print(
        "rate, then file bits a symbol and dB for: awgn, bursty, any, fading, 32 bytes with bursty"
    )
    columns = [(name, PAYLOAD_BYTES, 1024) for name in ("awgn", "bursty", "any", "fading")]
    for rate in reversed(RATES):
        print(f"{rate:4}", end="")
        for channel, size, counted in [*columns, ("bursty", 32, 32)]:
            mode: dict[str, Any] = {"bits_per_symbol": rate, "channel": channel}
            db = modem_needs(bw.needed_snr_db(rate, channel), size=size, **mode)
            print(f"{bits_a_symbol(size, counted, **mode):9.3f}{db:6.1f}", end="", flush=True)
        print()


def version1() -> None:
    print("m, file bits a symbol, dB")
    for m in range(1, 9):
        code = bw.Code(m, "lattice")
        carried = bits_a_symbol(PAYLOAD_BYTES, 1024, code=code)
        print(f"{m} {carried:5.2f} {modem_needs(6.0 + m, code=code):5.1f}", flush=True)


def impairments() -> None:
    cases: list[dict[str, float]] = [
        *({"linewidth": width} for width in (1e-5, 1e-4, 3e-4)),
        {"iq_gain_db": 3, "iq_phase_degrees": 15},
        *({"echo_db": db, "echo_delay": t} for db, t in ((-10, 0.5), (-6, 2), (-10, 5))),
        {"offset": 0.3},
        {"clock_ppm": 500},
        {"dc_db": 30},
    ]
    print("dB needed by version 2 at 3 bits a symbol, and by version 1")
    for case in cases:
        needs = modem_needs(11, case, bits_per_symbol=3), modem_needs(12, case, code=CODE)
        print(f"{case}: {needs[0]:.1f} {needs[1]:.1f}", flush=True)


def faults() -> None:
    print("Of 100 at 25 dB and 3 bits a symbol: any, fading, bursty, version 1")
    modes: list[dict[str, Any]] = [
        *({"bits_per_symbol": 3, "channel": name} for name in ("any", "fading", "bursty")),
        {"code": CODE},
    ]
    for name, case in (RADIO_FAULTS | CHANGING_CHANNELS | OUTAGES).items():
        counts = "".join(f"{case.count_arrived(100, 1, **mode):5}" for mode in modes)
        print(f"{name:<48}{counts}", flush=True)


def main() -> int:
    parts = {part.__name__: part for part in (promises, rates, version1, impairments, faults)}
    if unknown := set(sys.argv[1:]) - set(parts):
        sys.exit(f"choose among {', '.join(parts)}, not {', '.join(unknown)}")
    for name in sys.argv[1:] or parts:
        parts[name]()
    return 0


if __name__ == "__main__":
    sys.exit(main())
