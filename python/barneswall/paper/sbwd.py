# SPDX-License-Identifier: GPL-3.0-or-later
"""Section V: the SBWD's codeword error rate among its bounds."""

import dataclasses

import numpy as np

from .. import theory
from .._codec import Code
from ..plots import style
from ..plots.bounds import BOUNDS
from ..plots.curves import draw_points, frame, upper_bound_key
from .sbwd_claims import SHOWN_BOUNDS, Measured, judge
from .study import SIZES, Claim, Study

_FIGURES = {m: f"fig{5 + index:02}_cer_n{2**m}" for index, m in enumerate(SIZES)}
STEMS = (*_FIGURES.values(), "table1")

# Each code's SNRs, and the codewords allowed for each error asked for.
_PLAN = {
    2: ("0:0.5:9", 30_000),
    4: ("6:0.5:12", 15_000),
    6: ("11.25:0.25:15.75", 6000),
    8: ("16.5:0.25:20", 2000),
    10: ("22:0.25:24.75", 500),
}


def reproduce(study: Study) -> list[Claim]:
    curves = {}
    for m in SIZES:
        curves[m] = _measure(study, m)
        _draw(study, curves[m])
    return judge(study, curves)


def _measure(study: Study, m: int) -> Measured:
    snrs, words_per_error = _PLAN[m]
    cap = words_per_error * study.errors
    results = study.sweep(m=m, decoder="sbwd", esn0=snrs, max_codewords=cap)
    study.save_results(f"{_FIGURES[m]}.json", results)
    (esn0_db,) = results.crossings(1e-3).values()
    if esn0_db is None:
        raise ValueError(f"too few errors to find the CER of 1e-3 at m = {m}; raise --errors")
    first_level = [
        dataclasses.replace(point, codeword_errors=point.first_bit_errors)
        for point in results.points
    ]
    return Measured(Code(m), results.points, first_level, esn0_db)


def _draw(study: Study, curve: Measured) -> None:
    code, points, stem = curve.code, curve.points, _FIGURES[curve.code.m]
    figure, (axes,) = style.new_figure()
    lines = {
        "SBWD": draw_points(axes, points, "cer", "esn0", color=style.COLOURS[0], marker="o"),
        f"first level, RM(0, {code.m})": draw_points(
            axes, curve.first_level, "cer", "esn0", color=style.COLOURS[1], marker="x"
        ),
    }
    frame(axes, points, "cer", "esn0")
    bottom = axes.get_ylim()[0]
    left = min(points[0].esn0_db, theory.required_esn0_db(theory.sphere_lower_bound, code, 0.1))
    right = theory.required_esn0_db(theory.sphere_upper_bound, code, bottom)
    axes.set(xlim=(left - 0.5, right + 0.3), ylim=(bottom, 1.3))
    axes.set_title(f"$BW_{{{code.n}}}$ ($m = {code.m}$)")

    # A grid that holds the simulated SNRs, so that one table has all five curves.
    snrs = np.arange(np.floor(left - 0.5), right + 0.4, 0.125)
    columns = {}
    for name, colour in zip(SHOWN_BOUNDS, ["black", style.COLOURS[2], "0.45"], strict=True):
        bound = BOUNDS[name]
        rates = columns[name.replace("-", "_")] = bound.of_rate["cer"](code, snrs)
        look = {"color": colour, "linestyle": bound.dashes, "linewidth": 1.3}
        lines[bound.title] = axes.plot(snrs, np.maximum(rates, 1e-300), **look)[0]
    lines |= upper_bound_key(curve.first_level)
    style.legend_below(figure, list(lines.values()), list(lines))
    study.save_figure(stem, figure)

    simulated = {}
    for name, own, attribute in [
        ("codewords", points, "codewords"),
        ("sbwd_errors", points, "codeword_errors"),
        ("sbwd_cer", points, "cer"),
        ("first_level_errors", curve.first_level, "codeword_errors"),
        ("first_level_cer", curve.first_level, "cer"),
    ]:
        at_snr = {point.esn0_db: getattr(point, attribute) for point in own}
        simulated[name] = [at_snr.get(db) for db in snrs]
    study.save_table(stem, esn0_db=snrs, **simulated, **columns)
