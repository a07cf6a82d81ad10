# SPDX-License-Identifier: GPL-3.0-or-later
"""Guesses the format of raw samples from their bytes."""

import numpy as np


def could_be_floats(data: bytes) -> bool:
    """Integers, when read as floats, are often NaN or of absurd size."""
    words = np.frombuffer(data, "<u4", len(data) // 4)
    exponents = (words[words << 1 != 0] >> 23) & 0xFF
    return np.count_nonzero((exponents < 127 - 100) | (exponents > 127 + 50)) <= len(exponents) / 10


def likely_format(data: bytes) -> str | None:
    """The common format in which these bytes look most like a radio's samples, if any does."""
    if could_be_floats(data):
        return "cf32"
    pairs = np.frombuffer(data, np.uint8, len(data) // 2 * 2).reshape(-1, 2)
    # Samples crowd round zero. A low byte, or a misread one, is spread widely.
    low, high = np.abs(pairs.view(np.int8) + 0.5).mean(axis=0)
    if high < 0.8 * low:
        return "ci16"
    return "ci8" if high < 58 else "cu8" if high > 70 else None
