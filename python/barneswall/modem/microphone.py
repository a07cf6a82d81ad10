# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells a silent, a clipped and a too quiet microphone apart."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .sample_formats import Samples
from .tuning import WIDTH, Tuning

_BLOCK_SECONDS = 0.1
# A muted input has at most the dither of 16 bits, at -96 dBFS.
_SILENT_DBFS = -88
# A laptop's microphone hears about this much of a quiet room in the signal's band.
_QUIET_DBFS = -55
_FULL_SCALE = 0.98
# In one block. A knock on the desk clips less, and less does little harm.
_MUCH_CLIPPING = 0.01


class Fault(NamedTuple):
    name: str
    cure: str


SILENT = Fault(
    "silent",
    "unmute it, let this program use it in the system's settings, or choose another with --device",
)
CLIPPED = Fault("clipped", "turn down the microphone or the loudspeaker, or move them apart")
QUIET = Fault("too quiet", "turn up the loudspeaker or the microphone, or move them closer")


class _Extremes(NamedTuple):
    """Of the blocks, so that a short burst counts however long the silence round it."""

    power: float = -1  # without DC; negative until there has been a block
    band_power: float = 0
    clipped: float = 0

    @property
    def fault(self) -> Fault | None:
        if self.power < 0:
            return None
        if self.clipped > _MUCH_CLIPPING:
            return CLIPPED
        if self.power < 10 ** (_SILENT_DBFS / 10):
            return SILENT
        return QUIET if self.band_power < 10 ** (_QUIET_DBFS / 10) else None


class Microphone:
    def __init__(self, tuning: Tuning) -> None:
        rate, symbol_rate, carrier = tuning.corrected()
        size = max(round(_BLOCK_SECONDS * rate), 16)
        self._window = np.hanning(size)
        self._in_band = np.abs(np.fft.rfftfreq(size, 1 / rate) - carrier) <= WIDTH / 2 * symbol_rate
        self._pending: NDArray[np.float32] = np.zeros(0, np.float32)
        self._whole = self._recent = _Extremes()

    def add(self, samples: Samples) -> None:
        sound, size = np.concatenate([self._pending, samples.real]), len(self._window)
        whole = len(sound) - len(sound) % size
        self._pending = sound[whole:]
        if not whole:
            return
        rows = np.nan_to_num(sound[:whole]).clip(-4, 4).reshape(-1, size).astype(np.float64)
        spectra = np.fft.rfft((rows - rows.mean(axis=1, keepdims=True)) * self._window)
        band = np.square(np.abs(spectra[:, self._in_band])).sum(axis=1)
        found = (
            rows.var(axis=1).max(),
            2 * band.max() / (size * np.square(self._window).sum()),
            (np.abs(rows) >= _FULL_SCALE).mean(axis=1).max(),
        )
        self._whole = _Extremes(*map(max, self._whole, found))
        self._recent = _Extremes(*map(max, self._recent, found))

    def fault(self) -> Fault | None:
        return self._whole.fault

    def take_recent_fault(self) -> Fault | None:
        """That of the sound since the last call."""
        recent, self._recent = self._recent, _Extremes()
        return recent.fault
