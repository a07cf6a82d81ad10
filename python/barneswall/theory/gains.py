# SPDX-License-Identifier: GPL-3.0-or-later
"""A channel's gain, known to the receiver, as a distribution that the formulas average over."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .arrays import Floats, power_ratio, within

MAX_K_FACTOR = 10_000


class Gains(NamedTuple):
    powers: Floats  # The values of |gain|².
    shares: Floats  # Their probabilities.
    hold: int = 1  # Symbols that meet the same gain. Each codeword starts with a new one.

    def snrs(self, esn0_db: ArrayLike) -> Floats:
        """The SNR at each gain, along a new last axis."""
        return np.multiply.outer(power_ratio("esn0_db", esn0_db), self.powers)


class EveryGain(Gains):
    """Nothing is drawn at random: every word meets all the gains, in their shares."""


STEADY = Gains(np.ones(1), np.ones(1))


def rician_gains(k_factor: float = 0, hold: int = 1) -> Gains:
    """Fading of mean power 1, whose steady path has `k_factor` times the power of the rest."""
    steady = np.sqrt(within("k_factor", k_factor, 0, MAX_K_FACTOR))
    # The amplitudes crowd towards zero, since deep fades make the errors at a high SNR.
    grid = np.arange(-16, steady + 7, 0.1)
    amplitudes = np.logaddexp(0, grid)
    density = (
        amplitudes * np.exp(-((amplitudes - steady) ** 2)) * special.i0e(2 * amplitudes * steady)
    )
    shares = density * special.expit(grid)
    return Gains(amplitudes**2 / (k_factor + 1), shares / shares.sum(), _checked(hold))


def erasure_gains(rate: float, hold: int = 1) -> Gains:
    """A share `rate` of the symbols is lost, and the rest arrive at the stated SNR."""
    if not 0 <= rate < 1:
        raise ValueError(f"rate must be at least 0 and below 1, not {rate}")
    return Gains(np.array([0.0, 1.0]), np.array([rate, 1 - rate]), _checked(hold))


def response_gains(powers: ArrayLike) -> Gains:
    """OFDM whose subcarriers have these values of |gain|², all of which every word meets."""
    levels, counts = np.unique(within("powers", powers, 0, 1e30), return_counts=True)
    return EveryGain(levels, counts / counts.sum())


def _checked(hold: int) -> int:
    if not (hold >= 1 and hold % 1 == 0):
        raise ValueError(f"hold must be a whole number from 1 up, not {hold}")
    return int(hold)
