# SPDX-License-Identifier: GPL-3.0-or-later
"""Section V's claims and Table I, held against the SBWD's measured curves."""

from typing import NamedTuple

import numpy as np

from .. import sim, theory
from .._codec import Code
from ..plots.bounds import BOUNDS
from .study import SIZES, Claim, Study, by_size

# Table I's η̄, and its lower bound on the list decoder's complexity.
TABLE = {2: (0.33, 16), 4: (0.4, 256), 6: (0.48, 4096), 8: (0.56, 262144), 10: (0.67, 1.07e9)}
SHOWN_BOUNDS = ("sphere-upper", "effective-noise", "sphere-lower")


class Measured(NamedTuple):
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


def judge(study: Study, curves: dict[int, Measured]) -> list[Claim]:
    return [_inverse_mapper(study), *_bound_claims(curves), *_table(study, curves)]


def _inverse_mapper(study: Study) -> Claim:
    code = Code(6, normalize=False)
    points = code.encode(study.messages(code, 10))
    sent, centre = code.to_qam(points), (code.width - 1) * (1 + 1j)
    inverses = (sent / 2 + centre, (sent + centre) / 2)
    printed, corrected = (np.abs(x - points).max() for x in inverses)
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


def _bound_claims(curves: dict[int, Measured]) -> list[Claim]:
    sphere = {m: curve.gap_db("sphere-upper") for m, curve in curves.items()}
    effective = {m: curve.gap_db("effective-noise") for m, curve in curves.items()}
    breaches = {
        bound: [one.breaches(bound, one.points) for one in curves.values()]
        for bound in SHOWN_BOUNDS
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


def _table(study: Study, curves: dict[int, Measured]) -> list[Claim]:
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
