# SPDX-License-Identifier: GPL-3.0-or-later
"""Two-sided confidence intervals for error rates."""

from scipy import special


def cer_interval(errors: float, codewords: float, confidence: float = 0.95) -> tuple[float, float]:
    """The Clopper-Pearson interval of a count of independent errors."""
    if not 0 < confidence < 1:
        raise ValueError(f"confidence must be between 0 and 1, not {confidence}")
    if not 0 <= errors <= codewords:
        raise ValueError(f"errors must be from 0 to {codewords}, not {errors}")
    tail = (1 - confidence) / 2
    right = codewords - errors
    low = special.betaincinv(errors, right + 1, tail) if errors else 0
    high = special.betaincinv(errors + 1, right, 1 - tail) if right else 1
    return float(low), float(high)


def ber_interval(
    bit_errors: int, bit_errors_squared: int, codewords: int, k: int, confidence: float = 0.95
) -> tuple[float, float]:
    """Korn and Graubard's interval, which takes codewords as independent but not their bits.

    `bit_errors_squared` sums the square of each codeword's number of bit errors. The spread
    that it shows gives the number of independent trials that the run is worth.
    """
    bits = codewords * k
    spread = codewords * bit_errors_squared - bit_errors**2
    trials = float(codewords)
    # With no spread to go by, a codeword is one trial: all its bits might fail together.
    if spread > 0:
        level = (1 + confidence) / 2
        few_words = (special.ndtri(level) / special.stdtrit(codewords - 1, level)) ** 2
        worth = (codewords - 1) * bit_errors * (bits - bit_errors) / spread * few_words
        trials = min(max(worth, trials), bits)
    return cer_interval(bit_errors / max(bits, 1) * trials, trials, confidence)
