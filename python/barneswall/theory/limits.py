# SPDX-License-Identifier: GPL-3.0-or-later
"""What the best possible code could do on the complex Gaussian channel."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._codec import Code
from .arrays import Floats, power_ratio


def capacity(esn0_db: ArrayLike) -> Floats:
    """Shannon's capacity, in bits a symbol."""
    return np.log1p(power_ratio("esn0_db", esn0_db)) / np.log(2)


def shannon_limit_db(code: Code) -> float:
    """The Es/N0 at which the capacity equals the code's rate."""
    return float(10 * np.log10(2**code.rate - 1))


def normal_approximation(code: Code, esn0_db: ArrayLike) -> Floats:
    """Roughly the least CER of any code with this n and k (Polyanskiy, Poor and Verdú).

    It solves k = nC − √(nV) Q⁻¹(CER) + ½ log₂ 2n, and is poor for n below about 16.
    """
    snr = power_ratio("esn0_db", esn0_db)
    dispersion = snr * (snr + 2) / ((snr + 1) * np.log(2)) ** 2
    margin = code.n * capacity(esn0_db) - code.k + np.log2(2 * code.n) / 2
    return special.ndtr(-margin / np.sqrt(code.n * dispersion))
