# SPDX-License-Identifier: GPL-3.0-or-later
"""Measured curves with their intervals, over bounds."""

import itertools
import logging
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .. import theory, values
from ..fields import Field, parse_fields
from ..files import PathLike, check_writable
from . import style
from .bounds import BOUNDS, CAPACITY, Bound
from .measured import Curve, Point, Results
from .tables import Series

log = logging.getLogger(__name__)

MAX_CURVES = 60
_MOST_WIDENING_DB = 10
_GREY = "0.3"
_SNR_NAMES = {"esn0": "Es/N0", "ebn0": "Eb/N0"}

_named_rates = values.several(values.choice("cer", "ber", "both"))


def _rates(value: Any) -> tuple[str, ...]:
    named = _named_rates(value)
    return ("cer", "ber") if "both" in named else named


PARSERS: dict[str, values.Parser] = {
    "x": values.choice("esn0", "ebn0"),
    "y": _rates,
    "bounds": values.optional(values.several(values.choice(*BOUNDS))),
    "title": values.text,
}
_UPPER_BOUND: dict[str, Any] = {"marker": "v", "markerfacecolor": "white", "linestyle": "none"}


def check_plot(path: PathLike, curves: int) -> None:
    """Raises now what plotting would raise after a long run."""
    style.image_format(path)
    check_writable(path)
    _check_count(curves)


def error_rates(
    results: Sequence[Results],
    *,
    x: str = "esn0",
    y: str | Sequence[str] = ("cer", "ber"),
    bounds: str | Sequence[str] | None = None,
    title: str = "",
    names: Sequence[str] = (),
) -> Figure:
    """A panel for each rate in `y`. `names` tell apart results that hold the same curve."""
    given = {"x": x, "y": y, "bounds": bounds or None, "title": title}
    options = parse_fields(itertools.starmap(Field, given.items()), PARSERS)
    x, rates, bounds = options["x"], options["y"], options["bounds"] or ()
    for bound in bounds:
        if bound != CAPACITY and not BOUNDS[bound].of_rate.keys() & set(rates):
            raise ValueError(f"bounds: {bound!r} is for the codeword error rate; add cer to y")
    curves = _named_curves(results, names, x)
    _check_count(len(curves))
    for name, points in curves.items():
        if any(math.isnan(getattr(point, f"{x}_db")) for point in points):
            raise ValueError(f"{name}: its table gives no {_SNR_NAMES[x]} for some of its points")
    # A table may hold only one of the rates.
    drawn = {
        rate: {name: own for name, points in curves.items() if (own := _having(rate, points))}
        for rate in rates
    }
    if missing := [name for name in curves if not any(name in one for one in drawn.values())]:
        raise ValueError(f"{missing[0]}: its table gives no {rates[0].upper()}")
    rates = [rate for rate in rates if drawn[rate]]

    figure, panels = style.new_figure(1.4 + 4.5 * len(rates), 4.2, columns=len(rates))
    entries: dict[str, Any] = {}
    codes: dict[str, tuple[Curve, str]] = {}
    for axes, rate in zip(panels, rates, strict=True):
        for (name, points), (colour, marker) in zip(curves.items(), _looks(curves), strict=False):
            if name in drawn[rate]:
                entries[name] = draw_points(
                    axes, drawn[rate][name], rate, x, color=colour, marker=marker
                )
            if not isinstance(curve := points[0].curve, Series):
                codes.setdefault(_subject(curve), (curve, colour))
        frame(axes, list(itertools.chain(*drawn[rate].values())), rate, x)
    if bounds and not codes:
        log.warning("a table does not say what its code is, so no bound is drawn")
    fitting = _fitting_bounds(codes, bounds)
    for axes, rate in zip(panels, rates, strict=True):
        entries |= _draw_bounds(axes, fitting, rate, x)
    entries |= upper_bound_key(itertools.chain(*curves.values()))
    if options["title"]:
        figure.suptitle(options["title"], parse_math=False, usetex=False)
    style.legend_below(figure, list(entries.values()), list(entries))
    return figure


def draw_points(axes: Axes, points: Sequence[Point], rate: str, x: str, **look: Any) -> Line2D:
    """Draws a curve with error bars. A point with no errors is a hollow ▽, off the line."""
    xs = np.array(
        [getattr(p.curve, x) if x == "epsilon" else getattr(p, f"{x}_db") for p in points]
    )
    rates = np.array([getattr(point, rate) for point in points])
    low, high = np.array([getattr(point, f"{rate}_interval") for point in points]).T
    seen = rates > 0
    (line,) = axes.plot(xs[seen], rates[seen], markersize=4.5, linewidth=1.3, zorder=3, **look)
    axes.vlines(xs[seen], low[seen], high[seen], color=line.get_color(), linewidth=1, zorder=3)
    axes.plot(xs[~seen], high[~seen], color=line.get_color(), zorder=3, **_UPPER_BOUND)
    return line


def upper_bound_key(points: Iterable[Point]) -> dict[str, Line2D]:
    """The legend's entry for points with no errors, if there are any."""
    key = {"no errors: upper bound": Line2D([], [], color=_GREY, **_UPPER_BOUND)}
    return key if any(point.upper_bound for point in points) else {}


def frame(axes: Axes, points: Sequence[Point], rate: str, x: str) -> None:
    """Labels the axes and fixes their range to whole decades around the points."""
    shown = [getattr(point, rate) or getattr(point, f"{rate}_interval")[1] for point in points]
    axes.set_yscale("log")
    top = 10 ** math.ceil(math.log10(max(shown) * 1.1))
    axes.set_ylim(10 ** math.floor(math.log10(min(shown) / 1.3)), min(top, 1.3))
    axes.set_xlabel(style.X_LABELS[x])
    axes.set_ylabel(style.RATE_LABELS[rate])


def _having(rate: str, points: list[Point]) -> list[Point]:
    return [point for point in points if not math.isnan(getattr(point, rate))]


def _check_count(curves: int) -> None:
    if not 1 <= curves <= MAX_CURVES:
        raise ValueError(f"a plot holds 1 to {MAX_CURVES} curves, and this one would have {curves}")


def _named_curves(
    results: Sequence[Results], names: Sequence[str], x: str
) -> dict[str, list[Point]]:
    found = []
    for index, one in enumerate(results):
        source = names[index] if index < len(names) else f"run {index + 1}"
        runs: dict[tuple[str, int | None], dict[Curve | Series, list[Point]]] = {}
        for point in one.points:
            runs.setdefault((point.label, point.seed), {}).setdefault(point.curve, []).append(point)
        for (label, _), curves in runs.items():
            for curve, points in curves.items():
                points.sort(key=lambda point: getattr(point, f"{x}_db"))
                name = label if label and len(curves) == 1 else f"{label}: {curve}"
                found.append((name if label else str(curve), source, points))

    uses = Counter(name for name, _, _ in found)
    named: dict[str, list[Point]] = {}
    for name, source, points in found:
        unique = name if uses[name] == 1 else f"{name} ({source})"
        named[f"{unique} #{len(named) + 1}" if unique in named else unique] = points
    return named


def _looks(curves: dict[str, list[Point]]) -> Iterable[tuple[str, str]]:
    """A colour and a marker for each curve. With several codes, each code has one colour."""
    codes = [_subject(points[0].curve) for points in curves.values()]
    uses = Counter(codes)
    if not 1 < len(uses) <= len(style.COLOURS) or max(uses.values()) > 4:
        return zip(itertools.cycle(style.COLOURS), itertools.cycle(style.MARKERS))
    colours = dict(zip(uses, style.COLOURS, strict=False))
    return [(colours[code], style.MARKERS[codes[:i].count(code)]) for i, code in enumerate(codes)]


def _subject(curve: Curve | Series, size_alone: bool = False) -> str:
    """The code and the channel, which a bound speaks of."""
    if isinstance(curve, Series):
        return curve.name
    code = f"({curve.code.n}, {curve.code.k})" if size_alone else curve.describe_code()
    return code + f", on {curve.channel}" * bool(str(curve.channel))


def _fitting_bounds(
    codes: dict[str, tuple[Curve, str]], names: Sequence[str]
) -> dict[str, tuple[Bound, Curve, str]]:
    """By its name in the legend, each bound that is to be drawn, with its curve and colour."""
    sizes = Counter(_subject(curve, size_alone=True) for curve, _ in codes.values())
    fitting: dict[str, tuple[Bound, Curve, str]] = {}
    misfits: dict[str, list[str]] = {}
    for (about, (curve, colour)), name in itertools.product(codes.items(), names):
        bound, size = BOUNDS[name], _subject(curve, size_alone=True)
        if why := bound.misfit(curve.code, curve.channel.gains):
            misfits.setdefault(why, []).append(about)
        elif not bound.of_lattice and sizes[size] > 1:  # One line serves all codes of that size.
            fitting.setdefault(
                f"{size}, {bound.title}", (bound, curve, colour if len(sizes) > 1 else _GREY)
            )
        else:
            fitting[f"{about}, {bound.title}"] = bound, curve, colour if len(codes) > 1 else _GREY
    for why, subjects in misfits.items():
        log.warning(f"{why}, so it is not drawn for {'; '.join(subjects)}")
    return fitting


def _draw_bounds(
    axes: Axes, bounds: dict[str, tuple[Bound, Curve, str]], rate: str, x: str
) -> dict[str, Line2D]:
    """Widens the SNR axis until each bound is seen falling through the middle of the plot."""
    left, right = axes.get_xlim()
    middle = min(math.sqrt(math.prod(axes.get_ylim())), 1e-2)
    wanted = []
    for name, (bound, curve, colour) in bounds.items():
        code, gains = curve.code, curve.channel.gains
        shift = float(theory.ebn0_to_esn0(code, 0)) if x == "ebn0" else 0
        function = bound.of_rate.get(rate)
        if function is None and bound.of_rate:
            continue
        anchor = theory.shannon_limit_db(code, gains)
        if function:
            function = function if bound.of_lattice else partial(function, gains=gains)
            with suppress(ValueError):  # On erasures, uncoded QAM never gets that low.
                anchor = theory.required_esn0_db(function, code, middle)
                # On fading it takes 10 dB a decade, which would squeeze the curves into a corner.
                anchor = min(anchor, right + shift + _MOST_WIDENING_DB)
        wanted.append((name, function, code, shift, anchor, {"color": colour, "ls": bound.dashes}))
    for *_, shift, anchor, _ in wanted:
        left, right = min(left, anchor - shift - 0.5), max(right, anchor - shift + 0.5)

    axes.set_xlim(left, right)
    snrs = np.linspace(left, right, 120)
    return {
        name: axes.plot(snrs, np.maximum(function(code, snrs + shift), 1e-300), lw=1.1, **look)[0]
        if function
        else axes.axvline(anchor - shift, lw=1.1, **look)
        for name, function, code, shift, anchor, look in wanted
    }
