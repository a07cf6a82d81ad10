# SPDX-License-Identifier: GPL-3.0-or-later
"""Which rate of version 2 bursts an SNR will carry."""

import math

import numpy as np

_RATES = (0.25, 0.5, 1, 1.5, 2, 2.25, 3, 4, 6, 8)
# The Es/N0 at which 95% of 1024-byte packets arrive, from `bench/modem_link.py rates`.
_MEASURED_DB = {
    "awgn": (-5.1, -2.2, 1.4, 3.9, 5.9, 6.9, 9.5, 12.7, 19.0, 25.1),
    "any": (-5.1, -2.2, 1.4, 4.2, 6.1, 7.6, 10.5, 13.6, 19.7, 25.8),
    "bursty": (-5.1, -2.2, 1.4, 4.0, 6.0, 7.3, 10.0, 13.4, 19.6, 25.9),
    "fading": (-4.0, -1.4, 3.5, 7.9, 9.5, 10.1, 13.8, 16.4, 22.6, 28.9),
}
# For the rates between those measured, and for the error of a measured SNR.
# The fading codes' needs rise in steps.
_MARGIN_DB = {"awgn": 0.3, "bursty": 0.3, "fading": 1.0, "any": 0.4}


def needed_snr_db(bits_per_symbol: float, channel: str = "bursty") -> float:
    """The steady Es/N0 in dB at which 95% or more of 1024-byte packets arrive."""
    if not _RATES[0] <= bits_per_symbol <= _RATES[-1]:
        raise ValueError(f"bits_per_symbol must be from 0.25 to 8, not {bits_per_symbol}")
    name = str(channel).lower()
    measured = _MEASURED_DB.get(name)
    if measured is None:
        allowed = ", ".join(map(repr, _MEASURED_DB))
        raise ValueError(f"channel must be one of {allowed}, not {channel!r}")
    # The gap to Shannon's limit changes slowly, unlike the SNR itself.
    gaps = [db - _shannon_db(rate) for rate, db in zip(_RATES, measured, strict=True)]
    gap = float(np.interp(bits_per_symbol, _RATES, gaps))
    return _shannon_db(bits_per_symbol) + gap + _MARGIN_DB[name]


def highest_bits_per_symbol(snr_db: float, channel: str = "bursty") -> float | None:
    """The highest multiple of 1/8 that `snr_db` carries, or None if even 0.25 is too much."""
    rates = (eighths / 8 for eighths in range(2, 65))
    return max((rate for rate in rates if needed_snr_db(rate, channel) <= snr_db), default=None)


def _shannon_db(rate: float) -> float:
    return 10 * math.log10(2**rate - 1)
