# SPDX-License-Identifier: GPL-3.0-or-later
"""Error-rate curves that grow as the user moves the SNR."""

import csv
import io
import math
import threading
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from PyQt5 import QtCore, QtWidgets

from .. import theory
from .._codec import Code
from ..blocks.kept_alive import KeptAlive
from ..files import PathLike, atomic_write
from ..plots import style
from ..plots.bounds import BOUNDS, CAPACITY
from ..plots.curves import draw_points, upper_bound_key
from ..sim import Point
from ..sim.curve import Curve
from .canvas import as_list, legend, live_plot
from .statistics import read_statistics
from .sweep import SnrControl, Sweep
from .visits import Visits

_COLUMNS = ("esn0_db", "codewords", "codeword_errors", "bits", "bit_errors")
_LEAST_SECONDS = 0.5
_FILE_TYPES = {"Picture (*.png)": ".png", "Table (*.csv)": ".csv", "Drawing (*.pdf *.svg)": ".pdf"}


class error_curve(KeptAlive, gr.basic_block):
    """Plots each BER sink's rate against the SNR that its reset tag carried.

    The ports are "stats" for one label, and "stats0", "stats1" and so on for several. `code` may
    be a list, with one for each label. An empty label stands for its code's.

    With the `flowgraph`, there is a Sweep button, which moves its `snr_variable` or else its
    channels, and `sweep` presses it at the start. A sink with no reset tag then takes the
    channels' SNR, and an SNR that a slider only passes leaves no point.
    """

    def __init__(
        self,
        code: Code | Sequence[Code],
        labels: Sequence[str] = ("",),
        *,
        rate: str = "cer",
        bounds: Sequence[str] | None = None,
        low_db: float = 8,
        high_db: float = 18,
        lowest_rate: float = 1e-6,
        flowgraph: Any = None,
        snr_variable: str = "esn0_db",
        step_db: float = 0.5,
        sweep: bool = False,
    ) -> None:
        super().__init__("error_curve", None, None)
        labels = as_list(labels)
        self._rate = rate.lower()
        codes, bounds = checked(
            code, labels, self._rate, bounds, low_db, high_db, lowest_rate, step_db
        )
        self._curves = [Curve.for_code(one) for one in codes]
        self._control = None if flowgraph is None else SnrControl(flowgraph, snr_variable)
        self._visits = [
            Visits("", one.k, 0 if flowgraph is None else _LEAST_SECONDS) for one in codes
        ]
        self._lock = threading.Lock()
        self.set_labels(labels)
        self._untagged = False
        for index in range(len(labels)):
            port = pmt.intern(f"stats{index}" if len(labels) > 1 else "stats")
            self.message_port_register_in(port)
            # GNU Radio finds a handler by its name, as an attribute of the block.
            handler = self._handler(index)
            setattr(self, handler.__name__, handler)
            self.set_msg_handler(port, handler)

        self.widget, self._axes = live_plot(self.refresh)
        self._axes.set(
            yscale="log",
            xlim=(low_db, high_db),
            ylim=(lowest_rate, 1.3),
            xlabel=style.X_LABELS["esn0"],
            ylabel=style.RATE_LABELS[self._rate],
        )
        self._bounds = self._draw_bounds(codes, bounds)
        self._background = {*self._axes.lines, *self._axes.collections}
        self._hint = self._axes.text(0.5, 0.5, "", transform=self._axes.transAxes, ha="center")
        # A curve keeps the look that it first had, whatever is added later.
        self._drawn = [(port, visits.name) for port, visits in enumerate(self._visits)]
        corner = QtWidgets.QHBoxLayout(self.widget)
        corner.setAlignment(QtCore.Qt.AlignRight | QtCore.Qt.AlignBottom)
        corner.addWidget(QtWidgets.QPushButton("Save…", clicked=lambda: self._ask_and_save()))
        corner.insertWidget(0, QtWidgets.QPushButton("Clear", clicked=lambda: self.clear()))
        if self._control:
            QtCore.QTimer(self.widget, interval=100, timeout=self._control.read).start()
            snrs = np.arange(low_db, high_db + step_db / 2, step_db).round(6).tolist()
            self._sweep = Sweep(self._control, snrs, self.points)
            corner.insertWidget(0, self._sweep.button)
            if sweep:
                QtCore.QTimer.singleShot(0, self._sweep.button.click)
        # They must fit under the legend.
        corner.setContentsMargins(2, 2, 2, 2)
        corner.setSpacing(2)
        for button in self.widget.findChildren(QtWidgets.QPushButton):
            button.setFixedWidth(button.fontMetrics().horizontalAdvance(button.text()) + 14)
        self.refresh()

    def _handler(self, index: int) -> Any:
        def receive(message: Any) -> None:
            if stats := read_statistics(message):
                snr = stats["reset_value"]
                tagged = isinstance(snr, int | float)
                if not tagged:
                    snr = self._control.of_channels() if self._control else None
                self._untagged = stats["bits"] > 2**16 and snr is None
                if snr is not None and math.isfinite(snr):
                    with self._lock:
                        self._visits[index].update(round(snr, 6), stats, tagged=tagged)

        receive.__name__ = f"_receive_{index}"
        return receive

    def set_labels(self, labels: Sequence[str]) -> None:
        """From its sink's next reset on, a port with a new name draws a new curve."""
        labels = as_list(labels)
        if len(labels) != len(self._visits):
            raise ValueError(f"labels must name {len(self._visits)} curves, not {len(labels)}")
        with self._lock:
            for visits, name, curve in zip(self._visits, labels, self._curves, strict=True):
                visits.rename(name or str(curve.code))

    def clear(self) -> None:
        """Forgets every point."""
        with self._lock:
            for visits in self._visits:
                visits.clear()

    def _measured(self) -> dict[tuple[int, str], list[Point]]:
        with self._lock:
            totals = [visits.totals() for visits in self._visits]
        snrs = {snr for curves in totals for curve in curves.values() for snr in curve}
        stray = self._control.passed_by(snrs) if self._control else set()
        return {
            (port, name): [
                Point(
                    self._curves[port],
                    snr,
                    label=name,
                    codewords=counts["codewords"],
                    codeword_errors=counts["codeword_errors"],
                    bit_errors=counts["bit_errors"],
                    bit_errors_squared=counts["bit_errors_squared"],
                )
                for snr, counts in curve.items()
                if snr not in stray
            ]
            for port, curves in enumerate(totals)
            for name, curve in curves.items()
            if curve.keys() - stray
        }

    def points(self) -> list[list[Point]]:
        """What has been measured under each of the present labels."""
        measured = self._measured()
        return [measured.get((port, one.name), []) for port, one in enumerate(self._visits)]

    def _draw_bounds(self, codes: list[Code], names: list[str]) -> dict[str, Any]:
        sizes = {(code.n, code.k): code for code in codes}
        left, right = self._axes.get_xlim()
        snrs = np.linspace(left - 5, right + 10, 200)  # The axis grows to take in every point.
        lines = {}
        for shade, code in zip(np.linspace(0.2, 0.65, len(sizes)), sizes.values(), strict=True):
            for name in names:
                look = {"color": str(shade), "ls": BOUNDS[name].dashes, "lw": 1.1}
                title = _title(name) + f", k = {code.k}" * (len(sizes) > 1)
                if name == CAPACITY:
                    lines[title] = self._axes.axvline(theory.shannon_limit_db(code), **look)
                else:
                    rates = BOUNDS[name].of_rate[self._rate](code, snrs)
                    (lines[title],) = self._axes.plot(snrs, np.maximum(rates, 1e-300), **look)
        return lines

    def refresh(self) -> None:
        axes, measured = self._axes, self._measured()
        for artist in {*axes.lines, *axes.collections} - self._background:
            artist.remove()
        keys = []
        for key, points in measured.items():
            line = draw_points(axes, _telling(points), self._rate, "esn0", **self._look(*key))
            keys.append((key[1], line))
        everything = [point for points in measured.values() for point in points]
        self._make_room_for(everything)
        keys += (upper_bound_key(everything) | self._bounds).items()
        names, handles = [name for name, _ in keys], [handle for _, handle in keys]
        legend(
            axes,
            handles,
            names,
            loc="upper left",
            bbox_to_anchor=(1, 1),
            frameon=False,
            handlelength=3,
        )
        advice = "No SNR is known. Set the channel's SNR tag\nand the sink's reset tag alike."
        self._hint.set_text(advice if self._untagged else "")
        self.widget.draw_idle()

    def _look(self, port: int, name: str) -> dict[str, Any]:
        """With several codes the colour tells the port, and the line and marker its setting."""
        if (port, name) not in self._drawn:
            self._drawn.append((port, name))
        index = self._drawn.index((port, name))
        if len({curve.code for curve in self._curves}) > 1:
            colour, index = port, [one for one, _ in self._drawn[:index]].count(port)
            dashes = index
        else:
            dashes, colour = divmod(index, len(style.COLOURS))
        return {
            "color": style.COLOURS[colour],
            "marker": style.MARKERS[index % len(style.MARKERS)],
            "ls": ("-", "--", ":", "-.")[dashes % 4],
        }

    def _make_room_for(self, points: list[Point]) -> None:
        (left, right), (bottom, top) = self._axes.get_xlim(), self._axes.get_ylim()
        for point in points:
            left, right = min(left, point.esn0_db - 0.2), max(right, point.esn0_db + 0.2)
            shown = getattr(point, self._rate) or getattr(point, f"{self._rate}_interval")[1]
            bottom = min(bottom, shown / 2)
        self._axes.set(xlim=(left, right), ylim=(bottom, top))

    def save(self, path: PathLike) -> None:
        """Writes the plot as .png, .pdf or .svg, or every curve's counts and rates as .csv."""
        if Path(path).suffix.lower() != ".csv":
            self.refresh()
            style.save(self.widget.figure, path)
            return
        text = io.StringIO()
        table = csv.writer(text)
        rates = [rate + end for rate in ("cer", "ber") for end in ("", "_low", "_high")]
        table.writerow(["curve", *_COLUMNS, *rates, "ebn0_db"])
        for points in self._measured().values():
            for point in points:
                counts = [getattr(point, column) for column in _COLUMNS]
                values = point.cer, *point.cer_interval, point.ber, *point.ber_interval
                table.writerow(
                    [point.label, *counts, *(f"{value:.4e}" for value in values), point.ebn0_db]
                )
        with atomic_write(path) as file:
            file.write(text.getvalue().encode())

    def _ask_and_save(self) -> None:
        dialog = QtWidgets.QFileDialog(self.widget, "Save the curves", "", ";;".join(_FILE_TYPES))
        dialog.setAcceptMode(QtWidgets.QFileDialog.AcceptSave)
        # The dialog adds the suffix itself, so that it asks before replacing the right file.
        dialog.setDefaultSuffix(".png")
        dialog.filterSelected.connect(lambda kind: dialog.setDefaultSuffix(_FILE_TYPES[kind]))
        if dialog.exec():
            try:
                self.save(dialog.selectedFiles()[0])
            except (OSError, ValueError) as error:
                QtWidgets.QMessageBox.warning(self.widget, "Not saved", str(error))


def _telling(points: list[Point]) -> list[Point]:
    """Leaves out a point with no errors if a lower SNR has said about as much."""
    kept, clean_words = [], 0
    for point in points:
        if not point.upper_bound or point.codewords > 3 * clean_words:
            kept.append(point)
            clean_words = point.codewords if point.upper_bound else 0
    return kept


def _title(bound: str) -> str:
    # Unexplained, a lower bound above a measured curve looks like a fault.
    return BOUNDS[bound].title + "\n(for the endless lattice)" * (bound == "sphere-lower")


def checked(
    codes: Code | Sequence[Code],
    labels: Sequence[str],
    rate: str,
    bounds: Sequence[str] | None,
    low_db: float,
    high_db: float,
    lowest_rate: float,
    step_db: float = 0.5,
) -> tuple[list[Code], list[str]]:
    """Each label's code and the bounds to draw, or a ValueError."""
    count = len(as_list(labels))
    if not 1 <= count <= len(style.COLOURS):
        raise ValueError(f"labels must name 1 to {len(style.COLOURS)} curves, not {count}")
    codes = list(codes) if isinstance(codes, Sequence) else [codes] * count
    if len(codes) != count or not all(isinstance(one, Code) for one in codes):
        raise ValueError(f"code must be a Code, or a list of {count} with one for each label")
    if rate not in style.RATE_LABELS:
        raise ValueError(f"rate must be 'cer' or 'ber', not {rate!r}")
    allowed = [name for name, bound in BOUNDS.items() if rate in bound.of_rate or name == CAPACITY]
    if bounds is None:
        usual = (
            ["normal"] if any(one.tailored for one in codes) else ["sphere-upper", "sphere-lower"]
        )
        bounds = usual if rate == "cer" else [CAPACITY]
    names = [name.lower() for name in as_list(bounds)]
    for name in names:
        if name not in allowed:
            raise ValueError(f"bounds for {rate} must be among {allowed}, not {name!r}")
        for one in codes:
            if reason := BOUNDS[name].misfit(one):
                raise ValueError(reason)
    if not -100 <= low_db < high_db <= 100:
        raise ValueError(f"low_db and high_db must rise within ±100, not {low_db} and {high_db}")
    if not 0 < lowest_rate < 1:
        raise ValueError(f"lowest_rate must be between 0 and 1, not {lowest_rate}")
    if not 0.01 <= step_db <= 100:
        raise ValueError(f"step_db must be from 0.01 to 100, not {step_db}")
    return codes, names
