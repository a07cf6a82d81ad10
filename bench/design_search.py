#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""The search behind lib/codec/tailored/design_v1.cc, and a start for a better design.

Run it with: scripts/run python3 bench/design_search.py COMMAND ...

  scan M K NAME=A,B,C [NAME=X ...]   the Es/N0 needed as one of design_trial.cc's settings varies
  short M                            the best shaping and late frozen rows for each short k
  variances                          the shaped points' variances, which set the mapper's scale
  needed CHANNEL ...                 the table behind Code.needed_esn0_db
"""

import itertools
import json
import math
import os
import subprocess
import sys
from pathlib import Path

TRIAL = os.environ.get(
    "DESIGN_TRIAL", Path(__file__).resolve().parents[1] / "build/bench/design_trial"
)
FADING, ANY = 2, 3
# For about 0.025 dB at every length, since longer codes have steeper curves.
ERRORS = {3: 300, 4: 250, 5: 200, 6: 120, 7: 80, 8: 60, 9: 40, 10: 30}

Settings = dict[str, float]


class Trials:
    def __init__(self) -> None:
        self._program = subprocess.Popen(
            [TRIAL], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )

    def run(self, settings: Settings) -> Settings:
        assert self._program.stdin and self._program.stdout
        print(
            *(f"{key}={value}" for key, value in settings.items()),
            file=self._program.stdin,
            flush=True,
        )
        return dict(json.loads(self._program.stdout.readline()))

    def cer(self, settings: Settings, errors: float, expected: float) -> float:
        got = self.run({**settings, "errors": errors, "words": 1.6 * errors / expected})
        return max(got["errors"], 0.5) / got["words"]

    def working_db(self, settings: Settings) -> float:
        return self.run({**settings, "words": 1, "pool": 14})["working"]

    def needed_db(self, settings: Settings, guess: float | None = None, effort: float = 1) -> float:
        """For a CER of 1e-3: measured within a factor of 2 of it, and then along the slope."""
        n = 2 ** settings["m"]
        decades_a_db = min(5, 1.3 * (n / 16) ** 0.33) * min(1, 0.55 + settings["k"] / n / 4)
        decades_a_db *= 0.55 if settings.get("on", 0) >= FADING else 1
        fading_margin = (
            1 + 1.1 * (settings["k"] / n) ** 0.7 if settings.get("on", 0) >= FADING else 0
        )
        esn0 = self.working_db(settings) - 0.4 + fading_margin if guess is None else guess
        for _ in range(12):
            cer = self.cer({**settings, "esn0": esn0}, effort * ERRORS[int(settings["m"])], 1e-3)
            excess = math.log10(cer / 1e-3)
            esn0 += max(-1, min(1.2, excess / decades_a_db))
            if abs(excess) < 0.33:
                break
        return float(esn0)


def scan(trials: Trials, m: str, k: str, varied: str, *fixed: str) -> None:
    settings = {
        key: float(value) for key, value in (w.split("=") for w in (f"m={m}", f"k={k}", *fixed))
    }
    name, values = varied.split("=")
    best, found = None, []
    for value in values.split(","):
        esn0 = trials.needed_db({**settings, name: float(value)}, best)
        best = min(best or esn0, esn0)
        found.append(f"{value}: {esn0:.2f}")
    print(m, k, *fixed, name, " | ".join(found), flush=True)


def short_candidates(m: int, k: int) -> list[Settings]:
    """With no shaping rows a code is plain QPSK. Otherwise they count in 1/32 of a level."""
    rate, rows = k / 2**m, 2 ** (m + 1)
    found: list[Settings] = []
    if rate <= 1.625:
        found += [
            {"levels": 1, "shaping": 0, "late": t}
            for t in range(10)
            if k + t <= rows and (m < 6 or k <= 8 or t >= 4)
        ]
    if rate > 1:
        shares = {3: (6, 8, 10, 12), 4: (6, 8, 10, 12), 5: (8, 10, 11, 12), 6: (8, 10, 11)}[m]
        late = {3: (0, 2, 3, 4), 4: (0, 3, 4, 5, 6), 5: (3, 4, 5, 6, 7), 6: (4, 5, 6, 7)}[m]
        found += [
            {"levels": 3, "shaping": s * rows // 32, "late": t}
            for s, t in itertools.product(shares, late)
        ]
    return found


def short(trials: Trials, size: str) -> None:
    """Short codes gain or lose half a dB by where k falls among rows of equal length."""
    m = int(size)
    esn0 = None
    for k in range(1, 4 * 2**m + 1):
        code: Settings = {"m": m, "k": k, "pool": m + 9}
        if esn0 is None or k <= 8:
            esn0 = trials.needed_db(code, effort=0.1)
        else:
            esn0 += 10 * math.log10((2 ** (k / 2**m) - 1) / (2 ** ((k - 1) / 2**m) - 1)) * 0.75
        # All run briefly where errors are frequent, and the best few again at 1e-3.
        rough = {**code, "esn0": esn0 - 1.6 / 2 ** (m / 3)}
        ranked = sorted(short_candidates(m, k), key=lambda c: trials.cer(rough | c, 50, 6e-3))
        finals = [
            (trials.cer({**code, **c, "esn0": esn0, "seed": 2}, ERRORS[m] * 0.7, 1e-3), i)
            for i, c in enumerate(ranked[: 4 if m < 6 else 3])
        ]
        cer, winner = min(finals)
        esn0 += math.log10(cer / 1e-3) / (0.55 * 2 ** (m / 3))
        choice = ranked[winner]
        print(
            m,
            k,
            32 * choice["shaping"] // 2 ** (m + 1),
            choice["late"],
            f"{esn0:.2f}",
            flush=True,
        )


def variances(trials: Trials) -> None:
    for m in range(3, 11):
        code: Settings = {"m": m, "k": 3 * 2**m, "levels": 3, "words": 1, "pool": 20}
        found = [trials.run({**code, "shaping": share * 2**m // 16}) for share in range(6, 13)]
        print("{", ", ".join(f"{1e4 * each['variance']:.0f}" for each in found), "},")


def needed(trials: Trials, *channels: str) -> None:
    """In 1/100 dB over the baseline of needed_snr.cc, at its knots."""
    for channel, box, m in itertools.product(map(int, channels), (0, 1), range(3, 11)):
        if box and channel == ANY:
            continue
        code: Settings = {
            "m": m,
            "channel": channel,
            "box": box,
            "on": FADING if channel == FADING else 0,
            "pool": 14,
        }
        gaps: list[float] = []
        sizes = [round(rate * 2**m) for rate in (1, 1.5, 2, 3, 5, 8)]
        for k in sizes if box else [1, max(2**m // 32, 2), max(2**m // 8, 3), 2**m // 2, *sizes]:
            baseline = 10 * math.log10(2 ** (k / 2**m) - 1)
            if channel == ANY:
                baseline = trials.working_db({**code, "k": k})
            guess = baseline + gaps[-1] if gaps and k > 2**m else None
            gaps.append(trials.needed_db({**code, "k": k}, guess, effort=0.35) - baseline)
        print(channel, box, m, "{", ", ".join(f"{100 * gap:.0f}" for gap in gaps), "},", flush=True)


if __name__ == "__main__":
    commands = {"scan": scan, "short": short, "variances": variances, "needed": needed}
    if len(sys.argv) < 2 or sys.argv[1] not in commands:
        sys.exit(__doc__)
    commands[sys.argv[1]](Trials(), *sys.argv[2:])  # type: ignore[operator]
