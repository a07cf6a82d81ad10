# SPDX-License-Identifier: GPL-3.0-or-later
"""A link's rate and throughput against time."""

import math
import time
from collections import deque
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

from ..blocks.kept_alive import KeptAlive
from ..link import summary
from ..plots import style
from .canvas import legend, live_plot

_SECONDS = 30
_REPORTS_A_SECOND = 4
_KEYS = "peer_snr_db", "bits_per_symbol", "delivered_bytes", "connected"
_NAMES = "Capacity at the measured SNR", "Rate", "Throughput"


class link_display(KeptAlive, gr.basic_block):
    """Plots the "stats" of a reliable_link, for the direction in which that end sends."""

    def __init__(self, symbol_rate: float = 250e3, title: str = "") -> None:
        check(symbol_rate)
        super().__init__("link_display", None, None)
        self._symbol_rate = symbol_rate
        self._rows: deque[list[float]] = deque(maxlen=_REPORTS_A_SECOND * (_SECONDS + 2))
        self._status = "Waiting for the link"
        self.widget, axes = live_plot(self.refresh)
        self._lines = [
            axes.plot([], [], color=colour, linestyle=dashes)[0]
            for colour, dashes in zip(["0.3", *style.COLOURS[:2]], ["--", "-", "-"], strict=True)
        ]
        axes.set(xlim=(-_SECONDS, 0), ylim=(0, 11), xlabel="Time (s)", ylabel="Bits a symbol")
        kilo = symbol_rate / 1e3
        speeds = axes.secondary_yaxis("right", functions=(lambda y: y * kilo, lambda y: y / kilo))
        speeds.set_ylabel("kbit/s")
        axes.set_title(title, loc="left", fontsize=11, parse_math=False)
        legend(axes, self._lines, _NAMES, loc="upper left", ncol=3)
        self._axes = axes
        self.message_port_register_in(pmt.intern("stats"))
        self.set_msg_handler(pmt.intern("stats"), self._take)

    def curves(self) -> tuple[NDArray[Any], ...]:
        """Times, and then capacity, rate and half a second's throughput in bits a symbol."""
        times, snr_db, rate, delivered, connected = np.reshape(list(self._rows), (-1, 5)).T
        earlier = np.maximum(np.arange(len(times)) - _REPORTS_A_SECOND // 2, 0)
        symbols = np.maximum(times - times[earlier], 1e-3) * self._symbol_rate
        capacity = np.log2(1 + 10 ** (snr_db / 10))
        shown = (np.where(connected > 0, curve, np.nan) for curve in (capacity, rate))
        return times - time.monotonic(), *shown, 8 * (delivered - delivered[earlier]) / symbols

    def refresh(self) -> None:
        times, *curves = self.curves()
        for line, curve in zip(self._lines, curves, strict=True):
            line.set_data(times, curve)
        self._axes.set_ylim(0, max(11, math.ceil(1.1 * np.nanmax(curves[0], initial=0))))
        self._axes.set_title(self._status, loc="right", fontsize=10)
        self.widget.draw_idle()

    def _take(self, message: Any) -> None:
        try:
            stats = pmt.to_python(message)
            row = [time.monotonic(), *(float(stats[key]) for key in _KEYS)]
            self._status = summary(stats)
        except (KeyError, TypeError, ValueError, IndexError):
            self._status = 'These messages are not a Reliable Link\'s "stats"'
            return
        self._rows.append(row)


def check(symbol_rate: float) -> None:
    if not 0 < symbol_rate < math.inf:
        raise ValueError(f"symbol_rate must be above 0, not {symbol_rate!r}")
