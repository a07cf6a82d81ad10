# SPDX-License-Identifier: GPL-3.0-or-later
"""Error-rate curves that grow as the user moves the SNR."""

import math
import threading
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from PyQt5 import QtCore

# isort: split
# Matplotlib binds to whichever Qt is already loaded.
from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg

from .. import theory
from .._codec import Code
from ..plots import style
from ..plots.bounds import BOUNDS, CAPACITY
from ..plots.curves import draw_points
from ..sim import Point
from ..sim.curve import Curve
from .statistics import read_statistics

_COUNTS = ("codewords", "codeword_errors", "bit_errors", "bit_errors_squared")


class _Visits:
    """One sink's counts at each SNR. The sink starts afresh on every visit; here they add up."""

    def __init__(self) -> None:
        self._earlier: defaultdict[float, Counter[str]] = defaultdict(Counter)
        self._snr = math.nan
        self._now: Counter[str] = Counter()

    def update(self, snr: float, stats: dict[str, Any]) -> None:
        if snr != self._snr and self._now:
            self._earlier[self._snr] += self._now
        elif stats["codewords"] < self._now["codewords"]:
            self._earlier.pop(snr, None)  # The user has reset the sink.
        self._snr, self._now = snr, +Counter({name: int(stats[name]) for name in _COUNTS})

    def totals(self) -> dict[float, Counter[str]]:
        latest = (
            {self._snr: self._earlier.get(self._snr, Counter()) + self._now} if self._now else {}
        )
        return dict(sorted((self._earlier | latest).items()))


class error_curve(gr.basic_block):
    """Plots each BER sink's rate against the SNR that its reset tag carried.

    The ports are "stats" for one label, and "stats0", "stats1" and so on for several.
    """

    def __init__(
        self,
        code: Code,
        labels: Sequence[str] = ("BWCD",),
        *,
        rate: str = "cer",
        bounds: Sequence[str] = ("sphere-upper", "sphere-lower"),
        low_db: float = 8,
        high_db: float = 18,
        lowest_rate: float = 1e-6,
    ) -> None:
        super().__init__("error_curve", None, None)
        labels = [labels] if isinstance(labels, str) else list(labels)
        bounds = [name.lower() for name in ([bounds] if isinstance(bounds, str) else bounds)]
        self._rate = rate.lower()
        _check(labels, self._rate, bounds, low_db, high_db, lowest_rate)
        self._curve = Curve.of(code.m, "sbwd", extra_bits=code.extra_bits)
        self._visits = [_Visits() for _ in labels]
        self._lock = threading.Lock()
        self._untagged = False
        for index in range(len(labels)):
            port = pmt.intern(f"stats{index}" if len(labels) > 1 else "stats")
            self.message_port_register_in(port)
            # GNU Radio finds a handler by its name, as an attribute of the block.
            handler = self._handler(index)
            setattr(self, handler.__name__, handler)
            self.set_msg_handler(port, handler)

        figure, (self._axes,) = style.new_figure(5, 3.6)
        self._axes.set(
            yscale="log",
            xlim=(low_db, high_db),
            ylim=(lowest_rate, 1.3),
            xlabel=style.X_LABELS["esn0"],
            ylabel=style.RATE_LABELS[self._rate],
        )
        self._draw_background(code, labels, bounds)
        self._background = {*self._axes.lines, *self._axes.collections}
        self._hint = self._axes.text(0.5, 0.5, "", transform=self._axes.transAxes, ha="center")
        self.widget = FigureCanvasQTAgg(figure)
        self.widget.setMinimumSize(440, 320)
        self._timer = QtCore.QTimer(self.widget, interval=500, timeout=self.refresh)
        self._timer.start()

    def _handler(self, index: int) -> Any:
        def receive(message: Any) -> None:
            if stats := read_statistics(message):
                snr = stats["reset_value"]
                self._untagged = stats["bits"] > 2**16 and not isinstance(snr, int | float)
                if isinstance(snr, int | float) and math.isfinite(snr):
                    with self._lock:
                        self._visits[index].update(round(snr, 6), stats)

        receive.__name__ = f"_receive_{index}"
        return receive

    def _draw_background(self, code: Code, labels: list[str], bounds: list[str]) -> None:
        axes = self._axes
        left, right = axes.get_xlim()
        snrs = np.linspace(left, right, 100)
        lines = [axes.plot([], [], **_look(index))[0] for index in range(len(labels))]
        for name in bounds:
            look = {"color": "0.3", "ls": BOUNDS[name].dashes, "lw": 1.1}
            if name == CAPACITY:
                lines.append(axes.axvline(theory.shannon_limit_db(code), **look))
            else:
                rates = BOUNDS[name].of_rate[self._rate](code, snrs)
                lines += axes.plot(snrs, np.maximum(rates, 1e-300), **look)
        legend = axes.legend(
            lines, ["-"] * len(lines), loc="upper right", fontsize=8, handlelength=4
        )
        names = labels + [BOUNDS[name].title for name in bounds]
        for text, name in zip(legend.get_texts(), names, strict=True):
            text.set(text=name, parse_math=False)

    def points(self) -> list[list[Point]]:
        """What has been measured, for each label."""
        with self._lock:
            totals = [visits.totals() for visits in self._visits]
        return [[self._point(snr, counts) for snr, counts in one.items()] for one in totals]

    def _point(self, snr: float, counts: Counter[str]) -> Point:
        return Point(
            self._curve,
            snr,
            codewords=counts["codewords"],
            codeword_errors=counts["codeword_errors"],
            bit_errors=counts["bit_errors"],
            bit_errors_squared=counts["bit_errors_squared"],
        )

    def refresh(self) -> None:
        for artist in {*self._axes.lines, *self._axes.collections} - self._background:
            artist.remove()
        for index, points in enumerate(self.points()):
            if points:
                draw_points(self._axes, points, self._rate, "esn0", **_look(index))
        advice = "No SNR is known. Set the AWGN Channel's SNR tag\nand the sink's reset tag alike."
        self._hint.set_text(advice if self._untagged else "")
        self.widget.draw_idle()


def _look(index: int) -> dict[str, Any]:
    return {"color": style.COLOURS[index], "marker": style.MARKERS[index]}


def _check(
    labels: list[str], rate: str, bounds: list[str], low: float, high: float, lowest: float
) -> None:
    if not 1 <= len(labels) <= len(style.COLOURS):
        raise ValueError(f"labels must name 1 to {len(style.COLOURS)} curves, not {len(labels)}")
    if rate not in style.RATE_LABELS:
        raise ValueError(f"rate must be 'cer' or 'ber', not {rate!r}")
    allowed = [name for name, bound in BOUNDS.items() if rate in bound.of_rate or name == CAPACITY]
    for name in bounds:
        if name not in allowed:
            raise ValueError(f"bounds for {rate} must be among {allowed}, not {name!r}")
    if not -100 <= low < high <= 100:
        raise ValueError(f"low_db and high_db must rise within ±100, not {low} and {high}")
    if not 0 < lowest < 1:
        raise ValueError(f"lowest_rate must be between 0 and 1, not {lowest}")
