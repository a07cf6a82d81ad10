#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""The tailored codes' error rates in docs/performance.md, through the public interface.

Run it with: scripts/run python3 bench/tailored_errors.py COMMAND

  table      the sizes that are compared with 5G, on Gaussian noise
  anywhere [FILE ...]   channel="any" on made-up channels, and on these frequency responses
  channels   each channel's code on the others, the box, and other list sizes
  sample     sizes between those, with odd k
  deep       down to a CER of 1e-6, with the trusted flag
  picture    draws docs/distance-from-limit.png from the page's table
"""

import math
import re
import sys
from collections import Counter
from pathlib import Path

import numpy as np
from gnuradio import barneswall as bw
from gnuradio.barneswall import sim
from gnuradio.barneswall.plots import style

DOCS = Path(__file__).resolve().parents[1] / "docs"
SIZES = {
    4: (16, 32),
    5: (80,),
    6: (32, 64, 128, 192, 256, 384),
    7: (448,),
    8: (128, 256, 512, 768, 1024),
    10: (512, 1024, 2048, 3072, 5120),
}
ANY_SIZES = {6: (192,), 8: (256, 512, 768, 1024, 1536), 10: (3072,)}
NOISE, RAYLEIGH = sim.GaussianChannel(), sim.FadingChannel()


def count(
    code: bw.Code,
    channel: sim.Channel,
    esn0_db: float,
    errors: float,
    words: float,
    list_size: int = 32,
) -> Counter[str]:
    """The same words meet fresh noise again and again, since shaping is slower than decoding."""
    rng = np.random.default_rng(abs(round(1000 * esn0_db)))
    decoder = bw.Decoder(code, list_size=list_size)
    bits = rng.integers(0, 2, (4, 2**15 // code.n, code.k), dtype=np.uint8)
    sent, voltage = code.to_qam(code.encode(bits)), 10 ** (-esn0_db / 20)
    total: Counter[str] = Counter()
    while total["errors"] < errors and total["words"] < words:
        which = total["words"] // len(bits[0]) % len(bits)
        received, weights = channel.carry(sent[which], voltage, int(rng.integers(2**63)))
        differs = decoder.decode(received, weights) != bits[which]
        total["words"] += len(received)
        if differs.any():
            wrong = differs.any(axis=1)
            again = decoder.decode_details(
                received[wrong], None if weights is None else weights[wrong]
            )
            total.update(errors=int(wrong.sum()), caught=int((~again.trusted).sum()))
    return total


def needed_db(
    code: bw.Code,
    channel: sim.Channel = NOISE,
    effort: float = 1,
    list_size: int = 32,
    cer: float = 1e-3,
) -> float:
    """Measured within a factor of 2 of `cer`, and then along the slope."""
    errors = effort * 2400 / code.n**0.55
    decades_a_db = 0.55 * code.n**0.33 * min(1, 0.55 + code.rate / 4)
    decades_a_db *= (1 if channel == NOISE else 0.65) * (1 if cer <= 1e-3 else 0.85)
    esn0 = code.needed_esn0_db or 0
    if code.channel == "any":
        limits = [bw.theory.shannon_limit_db(code, each.gains) for each in (channel, NOISE)]
        esn0 += limits[0] - limits[1] - math.log10(cer / 1e-3) / decades_a_db
    for _ in range(12):
        got = count(code, channel, esn0, errors, 1.6 * errors / cer, list_size)
        excess = math.log10(max(got["errors"], 0.5) / got["words"] / cer)
        esn0 += excess / decades_a_db
        if abs(excess) < 0.3:
            return esn0
    return math.inf


def limit_db(code: bw.Code) -> float:
    return float(bw.theory.required_esn0_db(bw.theory.normal_approximation, code))


def show_gap(m: int, k: int, effort: float) -> None:
    code = bw.Code(m, "tailored", k=k)
    esn0, limit = needed_db(code, effort=effort), limit_db(code)
    found = f"{esn0:6.2f} dB, limit {limit:6.2f}, gap {esn0 - limit:5.2f}"
    print(f"{code!s:22} {found}, stated {code.needed_esn0_db}", flush=True)


def table() -> None:
    for m, sizes in SIZES.items():
        for k in sizes:
            show_gap(m, k, effort=1.5)


def sample() -> None:
    rng = np.random.default_rng(1)
    for m in range(5, 11):
        for rate in np.geomspace(0.26, 7.7, 14) * rng.uniform(0.97, 1.03, 14):
            show_gap(m, int(rate * 2**m) | 1, effort=0.3)


def anywhere(*files: str) -> None:
    made_up = [NOISE, RAYLEIGH, sim.ErasureChannel(0.1)]
    for m, sizes in ANY_SIZES.items():
        for k in sizes:
            code = bw.Code(m, "tailored", k=k, channel="any")
            on = [*made_up, *map(sim.ResponseChannel, files)]
            print(code, *(f"{needed_db(code, one, 0.6, cer=1e-2):.2f}" for one in on), flush=True)


def channels() -> None:
    for made_for, on in (
        ("bursty", NOISE),
        ("bursty", sim.ErasureChannel(0.01)),
        ("fading", RAYLEIGH),
    ):
        code = bw.Code(8, "tailored", k=768, channel=made_for)
        print(f"{code} on {on.name}: {needed_db(code, on, 0.6):.2f} dB", flush=True)
    print(f"With the box: {needed_db(bw.Code(8, 'tailored', k=768, shaping='box')):.2f} dB")
    for size in (1, 2, 8, 256):
        esn0 = needed_db(bw.Code(8, "tailored", k=768), effort=0.6, list_size=size)
        print(f"List of {size}: {esn0:.2f} dB", flush=True)


def deep() -> None:
    for m, made_for, on, snrs in (
        (6, "awgn", NOISE, (10.7, 11.5, 12.4)),
        (8, "awgn", NOISE, (9.95, 10.6, 11.3)),
        (8, "any", NOISE, (10.75, 11.25, 11.45)),
        (8, "any", RAYLEIGH, (13.4, 14.3, 14.6)),
    ):
        code = bw.Code(m, "tailored", k=3 << m, channel=made_for)
        for esn0 in snrs:
            got = count(code, on, esn0, 200 if esn0 == snrs[0] else 20, 2**32 / code.n)
            print(code, on, esn0, dict(got), f"CER {got['errors'] / got['words']:.1e}", flush=True)


def distances_by_rate(m: int) -> dict[str, list[tuple[float, float]]]:
    """The first two come from the manual's table, and the rest from what `info` knows."""
    page = (DOCS / "performance.md").read_text().replace("\N{MINUS SIGN}", "-").replace("*", "")
    rows = re.findall(
        rf"^\| \({2**m}, (\d+)\)" + r" \| (-?[\d.]+)" * 3 + r"(?: L)? \|$", page, re.M
    )
    table = np.array(rows, float)
    found = {
        name: [(row[0] / 2**m, row[column] - row[1]) for row in table]
        for column, name in ((2, "Tailored, list decoder"), (3, "5G, polar or LDPC"))
    }
    codes = [bw.Code(m, "lattice", extra_bits=bits, shaping="square") for bits in range(5)]
    for decoder, name in (
        ("ensemble", "Barnes-Wall, ensemble"),
        ("bwcd", "Barnes-Wall, the paper's BWCD"),
    ):
        found[name] = [
            (code.rate, bw.sim.needed_esn0_db(code, decoder) - limit_db(code))
            for code in codes
            if code.rate <= 6
        ]
    return found


def picture() -> None:
    figure, panels = style.new_figure(9.4, 3.8, columns=4, sharey=True)
    lines = {}
    for axes, m in zip(panels, (4, 6, 8, 10), strict=True):
        for index, (name, points) in enumerate(distances_by_rate(m).items()):
            look = {"color": style.COLOURS[index], "marker": style.MARKERS[index]}
            (lines[name],) = axes.plot(*zip(*points, strict=True), **look)
        axes.axhline(0, color="black", linewidth=0.8)
        axes.set(title=f"{2**m} symbols", xlabel="Bits a symbol", xlim=(0, 6.4), xticks=range(7))
    panels[0].set_ylabel("dB from the limit (lower is better)")
    style.legend_below(figure, list(lines.values()), list(lines))
    figure.savefig(DOCS / "distance-from-limit.png", dpi=110)


if __name__ == "__main__":
    commands = {f.__name__: f for f in (table, anywhere, channels, sample, deep, picture)}
    if len(sys.argv) < 2 or sys.argv[1] not in commands:
        sys.exit(__doc__)
    commands[sys.argv[1]](*sys.argv[2:])
