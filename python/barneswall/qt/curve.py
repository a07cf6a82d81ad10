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
from .visits import Visits

_COLUMNS = ("esn0_db", "codewords", "codeword_errors", "bits", "bit_errors")
_FILE_TYPES = {"Picture (*.png)": ".png", "Table (*.csv)": ".csv", "Drawing (*.pdf *.svg)": ".pdf"}


class error_curve(KeptAlive, gr.basic_block):
    """Plots each BER sink's rate against the SNR that its reset tag carried.

    The ports are "stats" for one label, and "stats0", "stats1" and so on for several. `code` may
    be a list, with one for each label.
    """

    def __init__(
        self,
        code: Code | Sequence[Code],
        labels: Sequence[str] = ("BWCD",),
        *,
        rate: str = "cer",
        bounds: Sequence[str] | None = None,
        low_db: float = 8,
        high_db: float = 18,
        lowest_rate: float = 1e-6,
    ) -> None:
        super().__init__("error_curve", None, None)
        labels = as_list(labels)
        self._rate = rate.lower()
        codes, bounds = checked(code, labels, self._rate, bounds, low_db, high_db, lowest_rate)
        self._curves = [Curve.for_code(one) for one in codes]
        self._visits = [Visits(name, one.k) for name, one in zip(labels, codes, strict=True)]
        self._lock = threading.Lock()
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
        self._looks = {key: _look(key[0]) for key in enumerate(labels)}
        corner = QtWidgets.QHBoxLayout(self.widget)
        corner.setAlignment(QtCore.Qt.AlignRight | QtCore.Qt.AlignBottom)
        corner.addWidget(QtWidgets.QPushButton("Save…", clicked=lambda: self._ask_and_save()))
        self.refresh()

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

    def set_labels(self, labels: Sequence[str]) -> None:
        """From its sink's next reset on, a port with a new name draws a new curve."""
        labels = as_list(labels)
        if len(labels) != len(self._visits):
            raise ValueError(f"labels must name {len(self._visits)} curves, not {len(labels)}")
        with self._lock:
            for visits, name in zip(self._visits, labels, strict=True):
                visits.name = name

    def _measured(self) -> dict[tuple[int, str], list[Point]]:
        with self._lock:
            totals = [visits.totals() for visits in self._visits]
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
            ]
            for port, curves in enumerate(totals)
            for name, curve in curves.items()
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
            look = self._looks.setdefault(key, _look(len(self._looks)))
            keys.append((key[1], draw_points(axes, points, self._rate, "esn0", **look)))
        everything = [point for points in measured.values() for point in points]
        self._make_room_for(everything)
        keys += (upper_bound_key(everything) | self._bounds).items()
        names, handles = [name for name, _ in keys], [handle for _, handle in keys]
        legend(axes, handles, names, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
        advice = "No SNR is known. Set the channel's SNR tag\nand the sink's reset tag alike."
        self._hint.set_text(advice if self._untagged else "")
        self.widget.draw_idle()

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
        table.writerow(["curve", *_COLUMNS, *rates])
        for points in self._measured().values():
            for point in points:
                counts = [getattr(point, column) for column in _COLUMNS]
                values = point.cer, *point.cer_interval, point.ber, *point.ber_interval
                table.writerow([point.label, *counts, *(f"{value:.4e}" for value in values)])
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


def _look(index: int) -> dict[str, Any]:
    lap, colour = divmod(index, len(style.COLOURS))
    marker = style.MARKERS[index % len(style.MARKERS)]
    return {"color": style.COLOURS[colour], "marker": marker, "ls": ("-", "--", ":")[lap % 3]}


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
    return codes, names
