# SPDX-License-Identifier: GPL-3.0-or-later
"""Exact error rates of uncoded QAM, as Gray-labelled PAM on each axis."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._codec import Code
from .arrays import Floats
from .gains import STEADY, EveryGain, Gains

_ORDERS = {2**bits: bits for bits in range(1, 17)}


def qam_ber(order: int, esn0_db: ArrayLike, gains: Gains = STEADY) -> Floats:
    """The bit error rate of square or 2:1 QAM with `order` points. Order 2 is BPSK."""
    return _ber(_qam_axes(order), esn0_db, gains)


def qam_ser(order: int, esn0_db: ArrayLike, gains: Gains = STEADY) -> Floats:
    """The symbol error rate of the same constellation."""
    return _block_error_rate(_qam_axes(order), esn0_db, gains)


def uncoded_ber(code: Code, esn0_db: ArrayLike, gains: Gains = STEADY) -> Floats:
    """The bit error rate of uncoded QAM at the code's rate.

    Where that rate is not whole, constellations of equal spacing share the word.
    """
    return _ber(uncoded_axes(code), esn0_db, gains)


def uncoded_cer(code: Code, esn0_db: ArrayLike, gains: Gains = STEADY) -> Floats:
    """How often n symbols of that uncoded QAM hold an error."""
    axes = uncoded_axes(code)
    return _block_error_rate(axes * (2 * code.n // len(axes)), esn0_db, gains)


def uncoded_axes(code: Code) -> list[int]:
    """The bits on each axis of the fewest pairs of symbols that have the code's rate."""
    repeats = math.gcd(code.k, code.n // 2)
    return _spread(code.k // repeats, 2 * code.n // repeats)


def mean_energy(axes: Sequence[int]) -> float:
    """Of a symbol, when neighbouring points are 2 apart."""
    return 2 * sum(4**bits - 1 for bits in axes) / (3 * len(axes))


def _spread(bits: int, axes: int) -> list[int]:
    return [(bits + axis) // axes for axis in reversed(range(axes))]


def _qam_axes(order: int) -> list[int]:
    if order not in _ORDERS:
        raise ValueError(f"order must be a power of two from 2 to {max(_ORDERS)}, not {order}")
    return _spread(_ORDERS[order], 2)


def _crossing(axes: Sequence[int], snrs: Floats, distance: ArrayLike) -> Floats:
    """How often the noise on an axis exceeds each `distance`."""
    scale = np.sqrt(snrs / mean_energy(axes))
    return special.erfc(np.multiply.outer(scale, np.asarray(distance))) / 2


def _block_error_rate(axes: Sequence[int], esn0_db: ArrayLike, gains: Gains) -> Floats:
    crossing = _crossing(axes, gains.snrs(esn0_db), 1)
    axis_right = {bits: np.log1p(-2 * (1 - 2.0**-bits) * crossing) for bits in set(axes)}
    if isinstance(gains, EveryGain):
        return -np.expm1(sum(axes.count(bits) * r for bits, r in axis_right.items()) @ gains.shares)
    held = 2 * gains.hold
    holds = Counter(tuple(axes[first : first + held]) for first in range(0, len(axes), held))
    log_right = np.zeros(crossing.shape[:-1])
    for own, repeats in holds.items():
        wrong = -np.expm1(sum(own.count(bits) * right for bits, right in axis_right.items()))
        with np.errstate(divide="ignore"):
            log_right += repeats * np.log1p(-np.minimum(wrong @ gains.shares, 1))
    return -np.expm1(log_right)


def _ber(axes: Sequence[int], esn0_db: ArrayLike, gains: Gains) -> Floats:
    weights = np.zeros(2 ** max(axes))
    for bits, count in Counter(axes).items():
        weights[: 2**bits - 1] += count * _boundary_weights(bits)
    crossing = _crossing(axes, gains.snrs(esn0_db), 2 * np.arange(weights.size) + 1)
    return crossing @ weights @ gains.shares / sum(axes)


def _boundary_weights(bits: int) -> Floats:
    """The mean bit errors gained by crossing the first, second, ... boundary from a level."""
    levels = 2**bits
    labels = [level ^ (level >> 1) for level in range(levels)]
    weights = np.zeros(levels - 1)
    for sent, label in enumerate(labels):
        wrong = [(label ^ other).bit_count() for other in labels[sent:]]
        weights[: levels - 1 - sent] += np.diff(wrong)
    # Crossing downwards gains as much, by symmetry.
    return 2 * weights / levels
