# SPDX-License-Identifier: GPL-3.0-or-later
"""Section V: the SBWD's codeword error rate among its bounds, and Table I."""

import dataclasses
from typing import NamedTuple

import numpy as np

from .. import sim, theory
from .._codec import Code
from ..plots import style
from ..plots.bounds import BOUNDS
from ..plots.curves import draw_points, frame, upper_bound_key
from .study import SIZES, Claim, Study, by_size

_FIGURES = {m: f"fig{5 + index:02}_cer_n{2**m}" for index, m in enumerate(SIZES)}
STEMS = (*_FIGURES.values(), "table1")

# Table I's η̄, and its lower bound on the list decoder's complexity.
TABLE = {2: (0.33, 16), 4: (0.4, 256), 6: (0.48, 4096), 8: (0.56, 262144), 10: (0.67, 1.07e9)}
# Each code's SNRs, and the codewords allowed for each error asked for.
_PLAN = {
    2: ("0:0.5:9", 30_000),
    4: ("6:0.5:12", 15_000),
    6: ("11.25:0.25:15.75", 6000),
    8: ("16.5:0.25:20", 2000),
    10: ("22:0.25:24.75", 500),
}
_BOUNDS = ("sphere-upper", "effective-noise", "sphere-lower")


class _Measured(NamedTuple):
    code: Code
    points: list[sim.Point]
    first_level: list[sim.Point]
    esn0_db: float  # Where the CER is 1e-3.

    def gap_db(self, bound: str) -> float:
        return theory.required_esn0_db(BOUNDS[bound].of_rate["cer"], self.code) - self.esn0_db

    def breaches(self, bound: str, points: list[sim.Point]) -> list[sim.Point]:
        """The points whose whole interval is on the wrong side of the bound."""
        rates = BOUNDS[bound].of_rate["cer"](self.code, [point.esn0_db for point in points])
        return [
            point
            for point, rate in zip(points, rates, strict=True)
            if (point.cer_interval[1] < rate if "lower" in bound else point.cer_interval[0] > rate)
        ]


def reproduce(study: Study) -> list[Claim]:
    curves = {}
    for m in SIZES:
        curves[m] = _measure(study, m)
        _draw(study, curves[m])
    return [_inverse_mapper(study), *_bound_claims(curves), *_table(study, curves)]


def _measure(study: Study, m: int) -> _Measured:
    snrs, words_per_error = _PLAN[m]
    cap = words_per_error * study.errors
    results = study.sweep(m=m, decoder="sbwd", esn0=snrs, max_codewords=cap)
    (esn0_db,) = results.crossings(1e-3).values()
    if esn0_db is None:
        raise ValueError(f"too few errors to find the CER of 1e-3 at m = {m}; raise --errors")
    first_level = [
        dataclasses.replace(point, codeword_errors=point.first_bit_errors)
        for point in results.points
    ]
    return _Measured(Code(m), results.points, first_level, esn0_db)


def _draw(study: Study, curve: _Measured) -> None:
    code, points, stem = curve.code, curve.points, _FIGURES[curve.code.m]
    figure, (axes,) = style.new_figure()
    lines = {
        "SBWD": draw_points(axes, points, "cer", "esn0", color=style.COLOURS[0], marker="o"),
        f"first level, RM(0, {code.m})": draw_points(
            axes, curve.first_level, "cer", "esn0", color=style.COLOURS[1], marker="s", mfc="w"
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
    for name, colour in zip(_BOUNDS, ["black", style.COLOURS[2], "0.45"], strict=True):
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
    study.save_results(f"{stem}.json", sim.Results(points))


def _inverse_mapper(study: Study) -> Claim:
    code = Code(6, normalize=False)
    points = code.encode(study.messages(code, 10))
    sent, centre = code.to_qam(points), (code.width - 1) * (1 + 1j)
    printed, corrected = (abs(x - points).max() for x in (sent / 2 + centre, (sent + centre) / 2))
    return Claim(
        "Section V",
        "y/2 + c undoes the mapping to QAM.",
        f"At m = 6 it misses the point by {printed:.2f}; (y + c)/2 misses by {corrected:.2f}.",
        [printed == 0],
    )


def _tell(breaches: list[list[sim.Point]]) -> str:
    lowest = {wrong[0].m: min(point.cer for point in wrong) for wrong in breaches if wrong}
    if not lowest:
        return "No point is on the wrong side of the bound."
    return f"The bound fails down to a CER of {by_size(lowest, '{:.2g}')}, and holds below that."


def _bound_claims(curves: dict[int, _Measured]) -> list[Claim]:
    sphere = {m: curve.gap_db("sphere-upper") for m, curve in curves.items()}
    effective = {m: curve.gap_db("effective-noise") for m, curve in curves.items()}
    breaches = {
        bound: [one.breaches(bound, one.points) for one in curves.values()] for bound in _BOUNDS
    }
    first_level = [one.breaches("effective-noise", one.first_level) for one in curves.values()]
    shares = {}
    for m, curve in curves.items():
        near = [point for point in curve.points if abs(point.esn0_db - curve.esn0_db) <= 0.5]
        shares[m] = sum(p.first_bit_errors for p in near) / sum(p.codeword_errors for p in near)
    margin = "At a CER of 1e-3 the bound needs this much more SNR than the SBWD, in dB:"
    return [
        Claim(
            "Figs. 5 to 9",
            "The sphere upper bound holds but is not tight, and the gap grows with N.",
            f"{_tell(breaches['sphere-upper'])} {margin} {by_size(sphere, '{:.2f}')}.",
            [not wrong for wrong in breaches["sphere-upper"]]
            + list(np.diff(list(sphere.values())) > 0),
        ),
        Claim(
            "Proposition 3",
            "Pr(|n_eff|² > N/4) bounds the first level's error rate.",
            _tell(first_level),
            [not wrong for wrong in first_level],
        ),
        Claim(
            "Figs. 5 to 9",
            "It also bounds the SBWD's CER, and more tightly than the sphere upper bound.",
            f"{_tell(breaches['effective-noise'])} {margin} {by_size(effective, '{:.2f}')}.",
            [not wrong for wrong in breaches["effective-noise"]]
            + [effective[m] < sphere[m] for m in curves],
        ),
        Claim(
            "Figs. 5 to 9",
            "The sphere lower bound lies below the SBWD's CER.",
            _tell(breaches["sphere-lower"])
            + " It counts wrong lattice points, and one that is off by a multiple of (1+i)^m "
            "still gives the right bits.",
            [not wrong for wrong in breaches["sphere-lower"]],
        ),
        Claim(
            "Figs. 5 to 9",
            "The first level's error rate is a tight lower bound on the CER (taken here as half "
            "of it or more).",
            f"Near a CER of 1e-3 its share of the errors is {by_size(shares, '{:.0%}')}.",
            [share >= 0.5 for share in shares.values()],
        ),
    ]


def _table(study: Study, curves: dict[int, _Measured]) -> list[Claim]:
    etas = {m: float(theory.effective_radius(one.code, one.esn0_db)) for m, one in curves.items()}
    printed = {m: eta for m, (eta, _) in TABLE.items()}
    costs = {m: 2**m * m**2 for m in SIZES}
    ratios = {m: TABLE[m][1] / cost for m, cost in costs.items()}
    study.save_table(
        "table1",
        n=[2**m for m in SIZES],
        eta=[round(eta, 4) for eta in etas.values()],
        list_decoder_bound_from_paper=[int(bound) for _, bound in TABLE.values()],
        sbwd_complexity=costs.values(),
        eta_from_paper=printed.values(),
        esn0_db=[round(curve.esn0_db, 3) for curve in curves.values()],
    )
    return [
        Claim(
            "Table I",
            f"The SBWD's effective squared radius over N is {by_size(printed, '{:.2f}')} "
            "(taken here as within 0.02), well beyond the packing radius's 0.25.",
            by_size(etas, "{:.3f}") + ".",
            [abs(eta - printed[m]) <= 0.02 for m, eta in etas.items()],
        ),
        Claim(
            "Table I",
            "A list decoder of that radius costs more than the SBWD.",
            "Not simulated. The paper's own lower bound, over N log²N, is "
            f"{by_size(ratios, '{:.1f}')}.",
            [ratio > 1 for ratio in ratios.values()],
        ),
    ]
