# SPDX-License-Identifier: GPL-3.0-or-later
"""Exact error rates of uncoded QAM, as Gray-labelled PAM on each axis."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._codec import Code
from .arrays import Floats, power_ratio

_ORDERS = {2**bits: bits for bits in range(1, 17)}


def qam_ber(order: int, esn0_db: ArrayLike) -> Floats:
    """The bit error rate of square or 2:1 QAM with `order` points. Order 2 is BPSK."""
    return _ber(_qam_axes(order), esn0_db)


def qam_ser(order: int, esn0_db: ArrayLike) -> Floats:
    """The symbol error rate of the same constellation."""
    return _block_error_rate(_qam_axes(order), 1, esn0_db)


def uncoded_ber(code: Code, esn0_db: ArrayLike) -> Floats:
    """The bit error rate of uncoded QAM at the code's rate.

    Where that rate ends in a half, two constellations of equal spacing take turns.
    """
    return _ber(uncoded_axes(code), esn0_db)


def uncoded_cer(code: Code, esn0_db: ArrayLike) -> Floats:
    """How often n symbols of that uncoded QAM hold an error."""
    return _block_error_rate(uncoded_axes(code), code.n // 2, esn0_db)


def uncoded_axes(code: Code) -> list[int]:
    """The bits on the four axes of two uncoded symbols at the code's rate."""
    return _spread(2 * code.k // code.n, 4)


def mean_energy(axes: Sequence[int]) -> float:
    """Of a symbol, when neighbouring points are 2 apart."""
    return 2 * sum(4**bits - 1 for bits in axes) / (3 * len(axes))


def _spread(bits: int, axes: int) -> list[int]:
    return [(bits + axis) // axes for axis in reversed(range(axes))]


def _qam_axes(order: int) -> list[int]:
    if order not in _ORDERS:
        raise ValueError(f"order must be a power of two from 2 to {max(_ORDERS)}, not {order}")
    return _spread(_ORDERS[order], 2)


def _crossing(axes: Sequence[int], esn0_db: ArrayLike, distance: ArrayLike) -> Floats:
    """How often the noise on an axis exceeds each `distance`."""
    scale = np.sqrt(power_ratio("esn0_db", esn0_db) / mean_energy(axes))
    return special.erfc(np.multiply.outer(scale, np.asarray(distance))) / 2


def _block_error_rate(axes: Sequence[int], repeats: int, esn0_db: ArrayLike) -> Floats:
    crossing = _crossing(axes, esn0_db, 1)
    log_right = sum(np.log1p(-2 * (1 - 2.0**-bits) * crossing) for bits in axes)
    return -np.expm1(repeats * log_right)


def _ber(axes: Sequence[int], esn0_db: ArrayLike) -> Floats:
    weights = np.zeros(2 ** max(axes))
    for bits in axes:
        weights[: 2**bits - 1] += _boundary_weights(bits)
    return _crossing(axes, esn0_db, 2 * np.arange(weights.size) + 1) @ weights / sum(axes)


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
