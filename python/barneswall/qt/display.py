# SPDX-License-Identifier: GPL-3.0-or-later
"""A BER sink's statistics as text."""

import textwrap
import time
from typing import Any

import pmt
from gnuradio import gr
from PyQt5 import QtCore, QtWidgets

from ..blocks.kept_alive import KeptAlive
from .statistics import read_statistics

ROWS = ("State", "BER", "CER", "Counted")


def describe(stats: dict[str, Any] | None, age: float = 0) -> list[str]:
    """The text of each row, `age` seconds after the message came."""
    if stats is None:
        return ["not locked: nothing has arrived", "-", "-", "-"]
    state = "not locked"
    if stats["locked"]:
        state = "counting errors" if stats["fixed_delay"] else "locked, and counting errors"
        if stats["delay"] > 0:
            state += f"; the stream is {stats['delay']:,} bits late"
    if (idle := stats["idle_seconds"] + age) >= 2:
        state = f"nothing received for {idle:.0f} s"
    if stats["slips"] or stats["lost_bits"]:
        state += f"; slips {stats['slips']:,}, bits lost {stats['lost_bits']:,}"
        state += " or more" * stats["unknown_loss"]
    if stats["missed_bits"]:
        state += f"; missed the first {stats['missed_bits']:,} bits"
    saw_all = not (stats["missed_bits"] or stats["unknown_loss"])

    def rate(name: str) -> str:
        value, low, high = (stats[name + part] for part in ("", "_low", "_high"))
        if value > 0:
            return f"{value:.2e}  ({low:.1e} to {high:.1e})"
        if not stats["locked"] or not stats["bits"]:
            return "-"
        return f"< {high:.1e}  ({'no errors' if saw_all else 'not all bits were compared'})"

    lost = f" and {stats['lost_codewords']:,} lost" if stats["lost_codewords"] else ""
    counted = f"{stats['codeword_errors']:,} wrong{lost} of {stats['all_codewords']:,} codewords"
    return [state, rate("ber"), rate("cer"), counted]


def _show(label: QtWidgets.QLabel, text: str) -> None:
    # Qt's own wrapping makes GRC's window give every plot its full height, behind scroll bars.
    fits = len(text) * label.width() // max(label.fontMetrics().horizontalAdvance(text), 1)
    columns = len(text) if fits >= len(text) else max(int(0.93 * fits), 40)
    label.setText(textwrap.fill(text, max(columns, 1), break_on_hyphens=False))


class ber_display(KeptAlive, gr.basic_block):
    """Shows the messages from a BER sink's "stats" port. Its button sends to "reset"."""

    def __init__(self, label: str = "Errors") -> None:
        super().__init__("ber_display", None, None)
        self._stats: dict[str, Any] | None = None
        self._heard = time.monotonic()
        self.message_port_register_in(pmt.intern("stats"))
        self.set_msg_handler(pmt.intern("stats"), self._receive)
        self.message_port_register_out(pmt.intern("reset"))

        self.widget = QtWidgets.QGroupBox()
        self.set_label(label)
        self.widget.setSizePolicy(QtWidgets.QSizePolicy.Preferred, QtWidgets.QSizePolicy.Maximum)
        grid = QtWidgets.QGridLayout(self.widget)
        grid.setVerticalSpacing(2)
        grid.setColumnStretch(1, 1)
        self._values = [QtWidgets.QLabel() for _ in ROWS]
        for row, (name, value) in enumerate(zip(ROWS, self._values, strict=True)):
            # A long text must not widen the window.
            value.setSizePolicy(QtWidgets.QSizePolicy.Ignored, QtWidgets.QSizePolicy.Preferred)
            grid.addWidget(QtWidgets.QLabel(name), row, 0)
            grid.addWidget(value, row, 1, 1, 1 if name in ("BER", "CER") else 2)
        button = QtWidgets.QPushButton("Reset")
        button.clicked.connect(lambda: self.message_port_pub(pmt.intern("reset"), pmt.PMT_T))
        grid.addWidget(button, 1, 2, 2, 1)
        self._advice = QtWidgets.QLabel()
        self._advice.setSizePolicy(self._values[0].sizePolicy())
        grid.addWidget(self._advice, len(ROWS), 0, 1, 3)

        # Messages come on the block's thread, and only Qt's own may touch a widget.
        self._timer = QtCore.QTimer(self.widget, interval=200, timeout=self.refresh)
        self._timer.start()
        self.refresh()

    def set_label(self, label: str) -> None:
        # Qt would take an ampersand for a keyboard shortcut.
        self.widget.setTitle(label.replace("&", "&&"))

    def texts(self) -> dict[str, str]:
        """What the window now says, by row."""
        labels = zip((*ROWS, "Advice"), (*self._values, self._advice), strict=True)
        return {name: label.text().replace("\n", " ") for name, label in labels}

    def _receive(self, message: Any) -> None:
        if stats := read_statistics(message):
            self._stats, self._heard = stats, time.monotonic()

    def refresh(self) -> None:
        texts = describe(self._stats, time.monotonic() - self._heard)
        for value, text in zip(self._values, texts, strict=True):
            _show(value, text)
        healthy = texts[0].startswith(("locked", "counting"))
        self._values[0].setStyleSheet("" if healthy else "color: #c00000")
        advice = self._stats["advice"] if self._stats else ""
        self._advice.setVisible(bool(advice))
        _show(self._advice, advice)
