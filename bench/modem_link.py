#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""What the modem needs and bears, on the simulated channel of tests/modem/channel.py.

Run it with: scripts/run python3 bench/modem_link.py [promises] [codes] [impairments]
"""

import math
import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np
from gnuradio import barneswall as bw

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from modem.channel import CODE, PAYLOAD_BYTES, arrives, noise, share_delivered, typical

PACKETS = 1000
HIGHEST_DB = 30.0


def needed_db(trial: Callable[[float], bool]) -> float:
    """The Es/N0 at which 95% of trials succeed, or NaN if none up to 30 dB will do."""
    low, high = 0.0, HIGHEST_DB
    for _ in range(7):
        middle = (low + high) / 2
        low, high = (low, middle) if sum(trial(middle) for _ in range(20)) >= 18 else (middle, high)
    # A staircase that steps up 19 times as far as down settles where 1 trial in 20 fails.
    levels = [high]
    while len(levels) < PACKETS:
        if levels[-1] > HIGHEST_DB:
            return math.nan
        levels.append(levels[-1] + (-0.01 if trial(levels[-1]) else 0.19))
    return float(np.mean(levels[PACKETS // 5 :]))


def modem_needs(code: bw.Code = CODE, **impairments: float) -> float:
    rng, receiver = np.random.default_rng(1), bw.BurstReceiver()
    return needed_db(lambda db: arrives(receiver, typical(db, **impairments)(rng), rng, code))


def perfect_receiver_needs(code: bw.Code) -> float:
    """The same decoder and as many codewords, with nothing but noise."""
    rng, decoder = np.random.default_rng(1), bw.Decoder(code, "ensemble")
    words = math.ceil(8 * (PAYLOAD_BYTES + 4) / code.k)

    def trial(db: float) -> bool:
        bits = rng.integers(0, 2, (words, code.k), np.uint8)
        sent = code.to_qam(code.encode(bits))
        received = sent + 10 ** (-db / 20) * noise(rng, sent.size).reshape(sent.shape)
        return bool((decoder.decode(received) == bits).all())

    return needed_db(trial)


def promises() -> None:
    cases = {
        "12.5 dB": typical(12.5),
        "16 dB, echo of -10 dB up to 2 symbols late": lambda rng: typical(
            16, echo_db=-10, echo_delay=rng.uniform(0, 2)
        )(rng),
        "16 dB, DC 10 dB above the signal": typical(16, dc_db=10),
    }
    for name, choose in cases.items():
        print(f"{name}: {share_delivered(choose, 2 * PACKETS, 1):.2%} of {2 * PACKETS} arrive")


def codes() -> None:
    print("m  file bits a symbol  perfect receiver  modem  loss (dB)")
    for m in range(1, 9):
        code = bw.Code(m, "lattice")
        rate = 8 * 1024 / (len(bw.modulate_burst(bytes(PAYLOAD_BYTES), code)) / 2)
        perfect, modem = perfect_receiver_needs(code), modem_needs(code)
        print(f"{m} {rate:19.2f} {perfect:17.1f} {modem:6.1f} {modem - perfect:5.1f}", flush=True)


def impairments() -> None:
    cases: list[dict[str, float]] = [
        *({"linewidth": width} for width in (1e-6, 1e-5, 1e-4, 3e-4, 1e-3)),
        *({"iq_gain_db": g, "iq_phase_degrees": p} for g, p in ((0.5, 3), (1, 5), (3, 15))),
        *({"echo_db": db, "echo_delay": t} for db, t in ((-10, 0.5), (-10, 2), (-6, 2), (-10, 5))),
        *({"offset": offset} for offset in (0.1, 0.2)),
        *({"clock_ppm": ppm} for ppm in (200.0, 500.0)),
        {"dc_db": 30},
    ]
    for case in cases:
        print(f"{case}: needs {modem_needs(CODE, **case):.1f} dB", flush=True)


def main() -> int:
    parts = {part.__name__: part for part in (promises, codes, impairments)}
    if unknown := set(sys.argv[1:]) - set(parts):
        sys.exit(f"choose among {', '.join(parts)}, not {', '.join(unknown)}")
    for name in sys.argv[1:] or parts:
        parts[name]()
    return 0


if __name__ == "__main__":
    sys.exit(main())
