# SPDX-License-Identifier: GPL-3.0-or-later
"""Bounds from the chance that the noise leaves a ball. They speak of the infinite lattice."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._codec import Code
from .arrays import Floats, within
from .snr import esn0_to_lattice_snr


def sphere_upper_bound(code: Code, esn0_db: ArrayLike) -> Floats:
    """Pr(|n|² > N/4): a CER that no decoder which reaches the packing radius exceeds."""
    return special.gammaincc(code.n, code.n / 4 / _variance(code, esn0_db))


def sphere_lower_bound(code: Code, esn0_db: ArrayLike) -> Floats:
    """The CER if each decision region were a ball. A decoder that uses the box can beat it."""
    squared_radius = 2 ** (code.m / 2) * np.exp(special.gammaln(code.n + 1) / code.n) / np.pi
    return special.gammaincc(code.n, squared_radius / _variance(code, esn0_db))


def effective_radius(code: Code, esn0_db: ArrayLike, cer: ArrayLike = 1e-3) -> Floats:
    """η̄, which solves Pr(|n|² > η̄N) = `cer`, for a decoder with that CER at `esn0_db`.

    The packing radius is at η̄ = 1/4.
    """
    quantile = special.gammainccinv(code.n, within("cer", cer, 0, 1))
    return quantile * _variance(code, esn0_db) / code.n


def _variance(code: Code, esn0_db: ArrayLike) -> Floats:
    return 10 ** (-esn0_to_lattice_snr(code, esn0_db) / 10)
