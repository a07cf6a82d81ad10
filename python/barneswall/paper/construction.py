# SPDX-License-Identifier: GPL-3.0-or-later
"""Section III: the tile, its shaping, and what Construction A′ makes."""

import math
from typing import TypeAlias

import numpy as np
from matplotlib.patches import Patch
from numpy.typing import NDArray

from .._codec import Code
from ..plots import style
from .study import SIZES, Claim, Study, by_size

STEMS = TILING, SHAPING = ("fig01_tiling", "fig02_shaping")

_CODE = Code(10)
_PERIOD = 32j  # (1+i)^10
_SHIFTS = {
    "the tile": 0,
    "shifted by (1+i)¹⁰": _PERIOD,
    "shifted by i(1+i)¹⁰": 1j * _PERIOD,
    "shifted by (1+i)¹¹": (1 + 1j) * _PERIOD,
}
_DOTS = {"linestyle": "none", "marker": "s", "markeredgewidth": 0}

Points: TypeAlias = NDArray[np.complexfloating]


def reproduce(study: Study) -> list[Claim]:
    tile, shaped = _tile()
    _draw_tiling(study, tile)
    _draw_shaping(study, tile, shaped)

    rates = {m: Code(m).rate for m in SIZES}
    residues = len({(z.real % 32, z.imag % 32) for z in tile})
    in_box = len({z for z in shaped if 0 <= z.real < 32 and 0 <= z.imag < 32})
    inside = {
        m: in_lattice(Code(m).encode(study.messages(Code(m), 500))).mean()
        for m in (2, 4, 5, 6, 7, 8)
    }
    return [
        Claim(
            "Proposition 1",
            "The code carries m/2 bits a symbol.",
            by_size(rates, "{:g}") + ".",
            [rate == m / 2 for m, rate in rates.items()],
        ),
        Claim(
            "Fig. 1",
            "Shifts of the tile by multiples of (1+i)^m fill the plane.",
            f"At m = 10 the tile's {tile.size} points fall in {residues} of the 1024 cosets.",
            [residues == tile.size == 1024],
        ),
        Claim(
            "Proposition 2, Fig. 2",
            "Shaping maps the tile one to one into the box, and saves energy.",
            f"At m = 10 it gives {in_box} different points of the 32 by 32 box. The energy about "
            f"the mean falls from {tile.var():.1f} to {shaped.var():.1f}.",
            [in_box == 1024, shaped.var() < tile.var()],
        ),
        Claim(
            "Theorems 1 and 2",
            "Construction A' gives the Barnes-Wall lattice for any m.",
            f"Of 500 random codewords, the lattice holds {by_size(inside, '{:.0%}')}.",
            [share == 1 for share in inside.values()],
        ),
    ]


def in_lattice(points: Points) -> NDArray[np.bool_]:
    """Whether each row is an integer combination of the rows of [[1, 1], [0, 1+i]]^⊗m."""
    words, n = points.shape
    weights = points.astype(complex)
    for stage in range(n.bit_length() - 1):
        halves = weights.reshape(words, -1, 2, 2**stage)
        halves[:, :, 1] = (halves[:, :, 1] - halves[:, :, 0]) * (0.5 - 0.5j)
    return (weights == weights.round()).all(axis=1)


def _tile() -> tuple[Points, Points]:
    """Every Σ (1+i)^r b_r, and what the encoder makes of it."""
    m = _CODE.m
    digits = (np.arange(2**m)[:, None] >> np.arange(m)) & 1
    # Each level's first bit is added to every symbol.
    level_bits = np.cumsum([math.comb(m, weight) for weight in range(m)])
    bits = np.zeros((2**m, _CODE.k), np.uint8)
    bits[:, level_bits.cumsum() - level_bits] = digits
    tile = (digits @ (1 + 1j) ** np.arange(m)).round()
    return tile, _CODE.encode(bits)[:, 0].astype(complex)


def _draw_tiling(study: Study, tile: Points) -> None:
    figure, (axes,) = style.new_figure(5.2, 4.8)
    copies = [tile + shift for shift in _SHIFTS.values()]
    lines = [
        axes.plot(copy.real, copy.imag, color=colour, markersize=3, **_DOTS)[0]
        for copy, colour in zip(
            copies, ["black", *style.COLOURS[4:6], style.COLOURS[2]], strict=True
        )
    ]
    axes.set(xlabel="Real part", ylabel="Imaginary part", aspect="equal")
    axes.set_title("The tile $\\Sigma_r\\, (1+i)^r b_r$ and its shifts, $m = 10$")
    style.legend_below(figure, [Patch(color=line.get_color()) for line in lines], list(_SHIFTS))
    study.save_figure(TILING, figure)
    points = np.concatenate(copies)
    study.save_table(
        TILING,
        copy=np.repeat(range(len(copies)), tile.size),
        re=points.real.astype(int),
        im=points.imag.astype(int),
    )


def _draw_shaping(study: Study, tile: Points, shaped: Points) -> None:
    figure, panels = style.new_figure(7.2, 3.8, columns=2, sharex=True, sharey=True)
    for axes, points, title in zip(panels, [tile, shaped], ["Before", "After"], strict=True):
        colour = style.COLOURS[0] if points is shaped else "black"
        axes.plot(points.real, points.imag, color=colour, markersize=2.2, **_DOTS)
        axes.set(xlabel="Real part", aspect="equal", title=f"{title} shaping, $m = 10$")
    panels[0].set_ylabel("Imaginary part")
    study.save_figure(SHAPING, figure)
    parts = {"re": tile.real, "im": tile.imag, "shaped_re": shaped.real, "shaped_im": shaped.imag}
    study.save_table(SHAPING, **{name: part.astype(int) for name, part in parts.items()})
