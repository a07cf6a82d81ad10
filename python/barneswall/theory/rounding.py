# SPDX-License-Identifier: GPL-3.0-or-later
"""The binary channel that rounding a symbol makes, at a lattice SNR of 1/σ².

That SNR comes from `esn0_to_lattice_snr`. Each part of the noise has variance σ²/2.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .arrays import Floats, power_ratio

# At this SNR and below, noise taken modulo 2 is uniform to within rounding error.
_UNIFORM_SNR = 1 / 20
# Enough even integers to cover the noise down to that SNR.
_EVENS = np.arange(0, 32, 2)


def folded_tail(distance: ArrayLike, snr: Floats) -> Floats:
    """How often one part of the noise is over `distance` (0 to 1) from every even integer."""
    t = np.asarray(distance)[..., None]
    scale = np.sqrt(np.maximum(snr, _UNIFORM_SNR))[..., None]
    return (special.erfc((_EVENS + t) * scale) - special.erfc((_EVENS + 2 - t) * scale)).sum(-1)


def folded_density(distance: ArrayLike, snr: Floats) -> Floats:
    """The density of one part's distance from the nearest even integer."""
    t = np.asarray(distance)[..., None]
    snr = np.maximum(snr, _UNIFORM_SNR)
    squares = np.concatenate([_EVENS + t, _EVENS + 2 - t], axis=-1) ** 2
    return 2 * np.sqrt(snr / np.pi) * np.exp(-squares * snr[..., None]).sum(-1)


def crossover_probability(lattice_snr_db: ArrayLike) -> Floats:
    """P_c: how often a level's hard bit is wrong, because just one part rounds to odd."""
    odd = folded_tail(0.5, power_ratio("lattice_snr_db", lattice_snr_db))
    return 2 * odd * (1 - odd)


def theta_bound(lattice_snr_db: ArrayLike) -> Floats:
    """The bound Σ exp(−(2a + ½)²/σ²) on P_c.

    It equals exp(−1/4σ²) ϑ(z, τ) with z = i/πσ² and τ = 4i/πσ². The paper swaps z and τ.
    """
    snr = power_ratio("lattice_snr_db", lattice_snr_db)
    squares = np.concatenate([_EVENS + 0.5, _EVENS + 1.5]) ** 2
    series = np.exp(-squares * np.asarray(snr)[..., None]).sum(-1)
    # Where the series would need more terms, it equals its integral.
    return np.where(snr < _UNIFORM_SNR, np.sqrt(np.pi / snr) / 2, series)[()]
