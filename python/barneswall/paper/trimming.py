# SPDX-License-Identifier: GPL-3.0-or-later
"""Section VI: what trimming gains, and the best ε."""

import math

from .. import sim, theory
from .._codec import Code, Decoder, GaussianNoise
from ..plots import style
from ..plots.curves import draw_points, frame, upper_bound_key
from .study import Claim, Study, by_size

STEMS = COMPARISON, EPSILON_SWEEP = ("fig10_ber_bwcd", "epsilon_sweep")

PAPER_EPSILON = 1 / (2 * math.sqrt(2))
# For each m, the SNRs of each decoder.
_SNRS = {
    2: {"sbwd": "1:0.5:8.5", "bwcd": "1:0.5:8"},
    4: {"sbwd": "6.5:0.5:12", "bwcd": "6.5:0.5:11.5"},
    6: {"sbwd": "11.25:0.5:15.75", "bwcd": "11.25:0.5:15.25"},
}
# For each m, an SNR at which BWCD's CER is near 1e-3.
_WORKING_DB = {2: 6.0, 4: 10.5, 6: 14.5}
_EPSILONS = sorted([PAPER_EPSILON, *(step / 10 for step in range(11))])
_BER = 1e-4


def reproduce(study: Study) -> list[Claim]:
    return [_gain(study), _forcing(study), _best_epsilon(study)]


def _gain(study: Study) -> Claim:
    figure, (axes,) = style.new_figure()
    points, lines, gains = [], {}, {}
    for m, colour in zip(_SNRS, style.COLOURS, strict=False):
        results, cap = sim.Results([]), 16_000 * study.errors // (m // 2)
        for decoder, snrs in _SNRS[m].items():
            results.points += study.sweep(m=m, decoder=decoder, esn0=snrs, max_codewords=cap).points
        points += results.points
        untrimmed, trimmed = results.crossings(_BER, "ber").values()
        if untrimmed is None or trimmed is None:
            raise ValueError(f"too few errors to find the BER of 1e-4 at m = {m}; raise --errors")
        gains[m] = untrimmed - trimmed
        looks = [{"marker": "o", "linestyle": "--", "mfc": "white"}, {"marker": "s"}]
        for (curve, own), look in zip(results.curves().items(), looks, strict=True):
            lines[str(curve)] = draw_points(axes, own, "ber", "esn0", color=colour, **look)
    frame(axes, points, "ber", "esn0")
    lines |= upper_bound_key(points)
    style.legend_below(figure, list(lines.values()), list(lines))
    study.save_figure(COMPARISON, figure)
    study.save_results(f"{COMPARISON}.csv", sim.Results(points))
    return Claim(
        "Fig. 10",
        "Trimming gains 0.5 dB (taken here as within 0.25 dB).",
        f"At a BER of 1e-4 the gain in dB is {by_size(gains, '{:.2f}')}.",
        [abs(gain - 0.5) <= 0.25 for gain in gains.values()],
    )


def _forcing(study: Study) -> Claim:
    outside = {}
    for m, esn0_db in _WORKING_DB.items():
        code = Code(m)
        bits = study.messages(code, 50 * min(max(study.errors, 200), 1000))
        voltage = float(theory.esn0_to_noise_voltage(code, esn0_db - 1.5))
        received = GaussianNoise(study.seed).add(code.to_qam(code.encode(bits)), voltage)
        decoded = Decoder(code, "bwcd").decode_details(received)
        wrong = (decoded.bits != bits).any(axis=1)
        outside[m] = 1 - decoded.in_box[wrong].mean()
    return Claim(
        "Section VI",
        "Trimming forces the decision to be a codeword.",
        f"Of BWCD's wrong decisions, these lie outside the box: {by_size(outside, '{:.0%}')}.",
        [share == 0 for share in outside.values()],
    )


def _best_epsilon(study: Study) -> Claim:
    figure, panels = style.new_figure(8.4, 3.8, columns=2)
    everything, lines, best, ratios, unbeaten = [], {}, {}, {}, []
    for index, (m, esn0_db) in enumerate(_WORKING_DB.items()):
        # The same codewords and noise for every ε, so that the curve is smooth.
        points = study.sweep(
            m=m, esn0=esn0_db, epsilon=_EPSILONS, errors=None, max_codewords=1000 * study.errors
        ).points
        everything += points
        for axes, rate in zip(panels, style.RATE_LABELS, strict=True):
            look = {"color": style.COLOURS[index], "marker": style.MARKERS[index]}
            lines[f"m = {m}, {esn0_db:g} dB"] = draw_points(axes, points, rate, "epsilon", **look)
        papers = points[_EPSILONS.index(PAPER_EPSILON)]
        winner = min(points, key=lambda point: point.ber)
        best[m], ratios[m] = winner.curve.epsilon, winner.ber / papers.ber
        unbeaten.append(winner.ber_interval[1] >= papers.ber_interval[0])
    for axes, rate in zip(panels, style.RATE_LABELS, strict=True):
        frame(axes, everything, rate, "epsilon")
        lines["the paper's ε"] = axes.axvline(PAPER_EPSILON, color="0.3", ls="--", lw=1)
    style.legend_below(figure, list(lines.values()), list(lines))
    study.save_figure(EPSILON_SWEEP, figure)
    study.save_results(f"{EPSILON_SWEEP}.csv", sim.Results(everything))
    return Claim(
        "Section VI",
        "ε = 1/(2√2) gives the lowest BER (taken here as within the confidence intervals).",
        f"The best ε is {by_size(best, '{:.2f}')}. Its BER over that of the paper's ε is "
        f"{', '.join(f'{ratio:.2f}' for ratio in ratios.values())}.",
        unbeaten,
    )
