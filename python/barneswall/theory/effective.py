# SPDX-License-Identifier: GPL-3.0-or-later
"""The effective noise that the first Reed-Muller decoder sees, and the bound built on it.

A symbol's effective noise is its larger rounding distance d if its hard bit is right, and
1 − d if not. With u and v the distances of the noise's two parts from the even integers,
that is min(max(u, v), max(1 − u, 1 − v)), from which its distribution follows.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, optimize, special

from .._codec import Code
from .arrays import Floats, power_ratio
from .rounding import folded_density, folded_tail
from .snr import esn0_to_lattice_snr


def effective_noise(noise: ArrayLike) -> Floats:
    """The effective noise, from 0 to 1, of complex `noise` on the lattice's grid."""
    u, v = (np.abs(part - 2 * np.round(part / 2)) for part in (np.real(noise), np.imag(noise)))
    return np.minimum(np.maximum(u, v), 1 - np.minimum(u, v))


def effective_noise_density(value: ArrayLike, lattice_snr_db: ArrayLike) -> Floats:
    """The probability density of one symbol's effective noise."""
    snr = power_ratio("lattice_snr_db", lattice_snr_db)
    given = np.asarray(value, dtype=float)
    t = np.clip(given, 0, 1)
    near = np.minimum(t, 1 - t)
    density = 2 * (
        folded_density(t, snr) * (1 - folded_tail(near, snr))
        + folded_density(1 - t, snr) * folded_tail(1 - near, snr)
    )
    return np.maximum(density, 0) * (t == given)


def effective_noise_bound(code: Code, esn0_db: ArrayLike) -> Floats:
    """Pr(|n_eff|² > N/4): the paper's bound on the error rate of the SBWD's first level.

    The paper simulates it. Here it is a numerical convolution, good to about 1%.
    """
    snr = np.asarray(power_ratio("esn0_db", esn0_to_lattice_snr(code, esn0_db)))
    # A short code's tail is small only where the density is steep, which takes finer bins.
    bins = 4096 if code.n <= 32 else 1024
    tails = [_tail_of_sum(_masses_of_square(np.asarray(one), bins), code.n) for one in snr.flat]
    return np.reshape(tails, snr.shape)[()]


def _masses_of_square(snr: Floats, bins: int) -> Floats:
    """The probability that the squared effective noise falls in each bin from 0 to 1."""
    t = np.sqrt(np.linspace(0, 1, bins + 1))
    beyond, opposite = folded_tail(t, snr), folded_tail(1 - t, snr)
    tail = np.where(t < 0.5, beyond * (2 - beyond) - opposite**2, 2 * beyond * (1 - opposite))
    return np.maximum(-np.diff(tail), 0)


def _tail_of_sum(masses: Floats, n: int) -> float:
    """How often the sum of n draws exceeds n/4.

    An FFT's rounding error would swamp a small tail, so the distribution is first tilted by
    exp(θx) to put its mean on the threshold, and the tilt is taken out afterwards.
    """
    bins = masses.size
    excess = (np.arange(bins) + 0.5) / bins - 0.25
    if not masses[excess > 0].any():
        return 0.0
    with np.errstate(divide="ignore"):
        log_masses = np.log(masses)

    def tilted_mean(theta: float) -> float:
        return special.softmax(log_masses + theta * excess) @ excess

    theta = 0.0 if tilted_mean(0) >= 0 else optimize.brentq(tilted_mean, 0, 1e7)
    tilted = log_masses + theta * excess

    # The sum stays within many deviations of its mean, so the FFT may wrap around.
    size = bins * min(n, 8 * int(np.sqrt(n)))
    sums = fft.irfft(fft.rfft(special.softmax(tilted), size) ** n, size)
    first = max(0, round(n * bins * (tilted_mean(theta) + 0.25)) - size // 2) if n > 64 else 0
    above = (first + np.arange(size) + n / 2) / bins - n / 4
    weights = np.heaviside(above, 0.5) * np.exp(-theta * np.abs(above))
    tail = np.roll(sums, -first) @ weights * np.exp(n * special.logsumexp(tilted))
    return float(np.clip(tail, 0, 1))
