# SPDX-License-Identifier: GPL-3.0-or-later
"""Checked conversion of arguments to arrays."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray["np.floating[Any]"]  # NumPy 1.21 cannot evaluate it

# Far beyond any channel, and keeps squares of power ratios inside a double.
MAX_DB = 300


def within(name: str, values: ArrayLike, low: float, high: float) -> Floats:
    array = np.asarray(values, dtype=float)
    outside = ~((array >= low) & (array <= high))
    if outside.any():
        raise ValueError(f"{name} must be from {low:g} to {high:g}, not {array[outside][0]:g}")
    return array


def decibels(name: str, values: ArrayLike) -> Floats:
    return within(name, values, -MAX_DB, MAX_DB)


def power_ratio(name: str, values_db: ArrayLike) -> Floats:
    return 10 ** (decibels(name, values_db) / 10)
