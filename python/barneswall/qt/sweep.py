# SPDX-License-Identifier: GPL-3.0-or-later
"""Stepping a flowgraph's SNR, so that an Error Curve draws itself."""

import math
import time
import weakref
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

from PyQt5 import QtCore, QtWidgets

from ..sim import Point

# A point is left once it is good to about 30%, or its time is up.
_ENOUGH_ERRORS = 50
_LEAST_SECONDS, _MOST_SECONDS = 0.9, 3.0


class SnrControl:
    """The SNR of a flowgraph made by GRC: that of a variable, or else that of its channels."""

    def __init__(self, flowgraph: Any, variable: str) -> None:
        self._flowgraph, self._variable = weakref.ref(flowgraph), variable
        self._readings: deque[float | None] = deque(maxlen=3)
        self._stops: set[float] = set()

    def read(self) -> None:
        """Call it ten times a second, to learn where the slider stops."""
        self._readings.append(snr := self.of_channels())
        if snr is not None and self._readings.count(snr) == self._readings.maxlen:
            self._stops.add(round(snr, 6))

    def passed_by(self, snrs: set[float]) -> set[float]:
        """Behind a slow decoder these last as long as a stop, so the sink cannot tell them."""
        # If none was a stop, they are not the channels' SNRs.
        return snrs - self._stops if snrs & self._stops else set()

    def _channels(self) -> list[Any]:
        parts = list(getattr(self._flowgraph(), "__dict__", {}).values())
        return [part for part in parts if hasattr(type(part), "set_esn0_db")]

    def of_channels(self) -> float | None:
        """None unless there are some, and they agree."""
        values = {channel.esn0_db() for channel in self._channels()}
        return values.pop() if len(values) == 1 else None

    def get(self) -> float | None:
        value = getattr(self._flowgraph(), self._variable, None)
        return value if isinstance(value, int | float) else self.of_channels()

    def set(self, snr: float) -> None:
        slider = getattr(self._flowgraph(), f"_{self._variable}_win", None)
        if slider and (counter := slider.findChild(QtWidgets.QDoubleSpinBox)):
            counter.setValue(snr)
        elif setter := getattr(self._flowgraph(), f"set_{self._variable}", None):
            setter(snr)
        else:
            for channel in self._channels():
                channel.set_esn0_db(snr)
        if (reached := self.of_channels()) is not None:
            self._stops.add(round(reached, 6))


class Sweep:
    """While its button is down, goes down from the present SNR, up until errors cease, and back."""

    def __init__(
        self,
        control: SnrControl,
        snrs: Sequence[float],
        points: Callable[[], list[list[Point]]],
    ) -> None:
        self._control, self._snrs, self._points = control, snrs, points
        self._ahead: list[float] = []
        self._home = self._snr = self._arrived = math.nan
        self._clean: set[int] = set()  # The curves that have run out of errors.
        self.button = QtWidgets.QPushButton("Sweep", checkable=True, toggled=self._switch)
        self._timer = QtCore.QTimer(self.button, interval=100, timeout=self._look)

    def _switch(self, on: bool) -> None:
        self._timer.stop()
        snr = self._control.get()
        if snr is None:
            self.button.setChecked(False)
            self.button.setToolTip("There is no SNR to move. Name its variable in the Error Curve.")
        elif on:
            self._home, self._clean = snr, set()
            lower = [one for one in self._snrs if one <= snr]
            self._ahead = [*reversed(lower), *self._snrs[len(lower) :]]
            self._snr = math.nan
            self._timer.start()
            self._step()
        elif snr == self._snr:
            self._control.set(self._home)

    def _step(self) -> None:
        # A slider refuses what is beyond its ends.
        while self._ahead:
            self._control.set(self._ahead.pop(0))
            if (snr := self._control.get()) is not None and snr != self._snr:
                self._snr, self._arrived = snr, time.monotonic()
                return
        self.button.setChecked(False)

    def _look(self) -> None:
        if self._control.get() != self._snr:
            self.button.setChecked(False)  # The user has taken over.
            return
        curves, spent = self._points(), time.monotonic() - self._arrived
        errors = {
            port: point.codeword_errors
            for port, curve in enumerate(curves)
            for point in curve
            if math.isclose(point.esn0_db, self._snr, abs_tol=1e-5)
        }
        busy = set(range(len(curves))) - self._clean
        enough = all(errors.get(port, 0) >= _ENOUGH_ERRORS for port in busy)
        if spent >= (_LEAST_SECONDS if enough else _MOST_SECONDS):
            if self._snr > self._home:
                self._clean |= {port for port, count in errors.items() if count < 5}
            if len(self._clean) == len(curves):
                self._ahead.clear()
            self._step()
