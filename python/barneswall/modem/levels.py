# SPDX-License-Identifier: GPL-3.0-or-later
"""The power of a stream of samples, and how much of it is clipped."""

import math
from dataclasses import dataclass

import numpy as np

from .sample_formats import Samples

# Drivers scale their converters' last step to a little under or over 1.
_RAIL = 127 / 128, 1.01


@dataclass
class Level:
    samples: int = 0
    energy: float = 0
    clipped: int = 0  # samples with I or Q at full scale

    @property
    def dbfs(self) -> float | None:
        """The mean power against a magnitude of 1, unless there is none."""
        return 10 * math.log10(self.energy / self.samples) if self.energy else None

    @property
    def clipped_share(self) -> float | None:
        return self.clipped / self.samples if self.samples else None


class Levels:
    def __init__(self) -> None:
        self.whole = Level()
        self._recent = Level()

    def add(self, samples: Samples) -> None:
        if not len(samples):
            return
        parts = samples.view(np.float32)
        peak = max(parts.max(), -parts.min())
        if not peak < 1e15:
            # What the front end makes zeros of.
            parts = np.where(np.abs(parts) < 1e15, parts, np.float32(0))
            peak = np.abs(parts).max()
        # Not np.dot, whose BLAS would keep threads spinning on the other cores.
        energy = float(np.einsum("i,i", parts, parts))
        clipped = 0
        # Floats that go beyond 1 have no full scale.
        if _RAIL[0] <= peak <= _RAIL[1]:
            clipped = int(np.count_nonzero((np.abs(parts) >= _RAIL[0]).view(np.uint16)))
        for level in (self.whole, self._recent):
            level.samples += len(samples)
            level.energy += energy
            level.clipped += clipped

    def take_recent(self) -> Level:
        """That of the samples since the last call."""
        recent, self._recent = self._recent, Level()
        return recent
