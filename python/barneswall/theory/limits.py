# SPDX-License-Identifier: GPL-3.0-or-later
"""What the best possible code could do, in Gaussian noise and through the given gains."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from .._codec import Code
from .arrays import MAX_DB, Floats
from .gains import STEADY, EveryGain, Gains


def capacity(esn0_db: ArrayLike, gains: Gains = STEADY) -> Floats:
    """Shannon's capacity in bits a symbol. With fading, it is the mean over the gains."""
    return np.log1p(gains.snrs(esn0_db)) @ gains.shares / np.log(2)


def shannon_limit_db(code: Code, gains: Gains = STEADY) -> float:
    """The Es/N0 at which the capacity equals the code's rate."""
    if gains is STEADY:
        return float(10 * np.log10(2**code.rate - 1))
    return optimize.brentq(lambda db: capacity(db, gains) - code.rate, -MAX_DB, MAX_DB)


def normal_approximation(code: Code, esn0_db: ArrayLike, gains: Gains = STEADY) -> Floats:
    """Roughly the least CER of any code with this n and k (Polyanskiy, Poor and Verdú).

    It solves k = nC − √(nV) Q⁻¹(CER) + ½ log₂ 2n, and is poor below about 16 symbols, or 16
    gains, in a word. With gains, V = hold · Var ln(1 + SNR) + 1 − E²[1/(1 + SNR)] in nats².
    """
    snrs = gains.snrs(esn0_db)
    nats = np.log1p(snrs)
    mean = nats @ gains.shares
    spread = (nats - mean[..., None]) ** 2 @ gains.shares
    signal = (snrs / (1 + snrs)) @ gains.shares
    hold = 0 if isinstance(gains, EveryGain) else min(gains.hold, code.n)
    dispersion = hold * spread + signal * (2 - signal)
    margin = code.n * mean - code.k * np.log(2) + np.log(2 * code.n) / 2
    return special.ndtr(-margin / np.sqrt(code.n * dispersion))
