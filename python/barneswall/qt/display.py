# SPDX-License-Identifier: GPL-3.0-or-later
"""A BER sink's statistics as text."""

import time
from typing import Any

import pmt
from gnuradio import gr
from PyQt5 import QtCore, QtWidgets

from .statistics import read_statistics

ROWS = ("State", "BER", "CER", "Counted")


def describe(stats: dict[str, Any] | None, age: float = 0) -> list[str]:
    """The text of each row, `age` seconds after the message came."""
    if stats is None:
        return ["not locked: nothing has arrived", "-", "-", "-"]
    state = f"locked, delay {stats['delay']} bits" if stats["locked"] else "not locked"
    if (idle := stats["idle_seconds"] + age) >= 2:
        state = f"nothing received for {idle:.0f} s"
    if stats["slips"] or stats["lost_bits"]:
        state += f"; slips {stats['slips']:,}, bits lost {stats['lost_bits']:,}"

    def rate(name: str) -> str:
        value, low, high = (stats[name + part] for part in ("", "_low", "_high"))
        if not stats["locked"] or not stats["bits"]:
            return "-"
        return f"{value:.2e}  ({low:.1e} to {high:.1e})" if value else f"< {high:.1e}  (no errors)"

    counted = f"{stats['codeword_errors']:,} wrong of {stats['codewords']:,} codewords"
    return [state, rate("ber"), rate("cer"), counted]


class ber_display(gr.basic_block):
    """Shows the messages from a BER sink's "stats" port. Its button sends to "reset"."""

    def __init__(self, label: str = "Errors") -> None:
        super().__init__("ber_display", None, None)
        self._stats: dict[str, Any] | None = None
        self._heard = time.monotonic()
        self.message_port_register_in(pmt.intern("stats"))
        self.set_msg_handler(pmt.intern("stats"), self._receive)
        self.message_port_register_out(pmt.intern("reset"))

        # Qt would take an ampersand for a keyboard shortcut.
        self.widget = QtWidgets.QGroupBox(label.replace("&", "&&"))
        self.widget.setSizePolicy(QtWidgets.QSizePolicy.Preferred, QtWidgets.QSizePolicy.Maximum)
        form = QtWidgets.QFormLayout(self.widget)
        self._values = [QtWidgets.QLabel() for _ in ROWS]
        for name, value in zip(ROWS, self._values, strict=True):
            form.addRow(name, value)
        button = QtWidgets.QPushButton("Reset")
        button.clicked.connect(lambda: self.message_port_pub(pmt.intern("reset"), pmt.PMT_T))
        form.addRow(button)

        # Messages come on the block's thread, and only Qt's own may touch a widget.
        self._timer = QtCore.QTimer(self.widget, interval=200, timeout=self.refresh)
        self._timer.start()
        self.refresh()

    def _receive(self, message: Any) -> None:
        if stats := read_statistics(message):
            self._stats, self._heard = stats, time.monotonic()

    def refresh(self) -> None:
        texts = describe(self._stats, time.monotonic() - self._heard)
        for value, text in zip(self._values, texts, strict=True):
            value.setText(text)
        self._values[0].setStyleSheet("" if texts[0].startswith("locked") else "color: #c00000")
