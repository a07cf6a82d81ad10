# SPDX-License-Identifier: GPL-3.0-or-later
"""Chooses the rate that should deliver most, from the peer's SNR and from the losses.

A burst is lost for one of three reasons, whose sizes are unknown:

- Its rate needs more than the reported SNR less a *shortfall*, as under fading.
- Its rate is over a *ceiling* that no SNR lifts, as behind a compressing amplifier.
- By *chance*, whatever its rate, as under interference. Slowing down would only cost more.

A Bayesian filter keeps the probability of each combination on a grid. It forgets slowly, so a rate
that once failed is tried again.
"""

import numpy as np
from numpy.typing import NDArray

from ..modem.rates import needed_snr_db
from .packets import OVERHEAD, SEGMENT_OVERHEAD

LOWEST_RATE = 0.25
_MAX_BURST_BYTES = 4096
_FORGETTING = 0.004  # for each burst
# Half of the bursts arrive this far under `needed_snr_db`, and the loss falls e-fold in each width.
_HALF_LOSS_DB, _EDGE_WIDTH_DB, _CEILING_WIDTH_DB = 0.6, 0.15, 0.3


def burst_bytes(rate: float) -> int:
    """A full burst: long beside its preamble and header, yet short for what waits behind it."""
    return min(int(512 + 768 * rate), _MAX_BURST_BYTES)


def burst_symbols(payload_bytes: int, rate: float) -> int:
    """Roughly the length of a burst on the air."""
    known = 256 if rate >= 1.5 else 384 if rate >= 1 else 768 if rate >= 0.5 else 1536
    return int(known + 32 + 1.05 * 8 * (payload_bytes + 4) / rate)


def _edge(margin_db: NDArray[np.float64], width_db: float) -> NDArray[np.float64]:
    return 0.5 + 0.5 * np.tanh(margin_db / (2 * width_db))


_RATES = np.r_[8:64, 64:128:2, 128:257:4] / 32
_NEEDS_DB = np.array([needed_snr_db(rate) for rate in _RATES]) - _HALF_LOSS_DB
_GOODPUTS = np.array(
    [
        (burst_bytes(rate) - OVERHEAD - SEGMENT_OVERHEAD) / burst_symbols(burst_bytes(rate), rate)
        for rate in _RATES
    ]
)

_SHORTFALLS_DB = np.r_[-1:2:0.25, 2:6:0.5, 6:13]
_CEILINGS_DB = np.r_[-4:27, np.inf]
_CHANCES = np.array([0.002, 0.03, 0.12, 0.3, 0.6])
_UNDER_CEILING = _edge(_CEILINGS_DB - _NEEDS_DB[:, None], _CEILING_WIDTH_DB)
_PRIOR = np.einsum(
    "s,c,p->scp",
    np.exp(-np.abs(_SHORTFALLS_DB) / 0.6) + 0.01,
    np.where(np.isinf(_CEILINGS_DB), 200, 1),
    [1, 0.2, 0.1, 0.05, 0.02],
)
_PRIOR /= _PRIOR.sum()


class RateControl:
    def __init__(self) -> None:
        self.rate = LOWEST_RATE
        self.snr_db: float | None = None  # ours, as the peer hears it
        self._belief = _PRIOR.copy()

    def rate_for(self, payload_bytes: int) -> float:
        """A short burst is mostly preamble, so a safer rate costs it little."""
        if payload_bytes > burst_bytes(self.rate) / 8:
            return self.rate
        return min(self.rate, max(round(24 * self.rate) / 32, 0.5))

    def learn(self, rate: float, snr_then_db: float | None, arrived: bool) -> None:
        """Takes in the fate of one burst."""
        # If the SNR has fallen since, that explains a loss; if it has risen, an arrival.
        known = [snr for snr in (snr_then_db, self.snr_db) if snr is not None]
        snr_db = (max if arrived else min)(known, default=None)
        index = np.searchsorted(_RATES, rate)
        above_noise = self._above_noise(snr_db, _NEEDS_DB[index : index + 1])[0]
        arrives = np.multiply.outer(np.outer(above_noise, _UNDER_CEILING[index]), 1 - _CHANCES)
        self._belief *= arrives + 0.01 if arrived else 1 - arrives
        self._belief *= (1 - _FORGETTING) / self._belief.sum()
        self._belief += _FORGETTING * _PRIOR

    def choose(self) -> None:
        spared = self._belief @ (1 - _CHANCES)
        arrives = (self._above_noise(self.snr_db, _NEEDS_DB) @ spared * _UNDER_CEILING).sum(axis=1)
        # The power is for the delay that a loss also brings. With no hope, the lowest wins.
        self.rate = float(_RATES[np.argmax(np.round(arrives**1.5 * _GOODPUTS, 6))])

    @staticmethod
    def _above_noise(snr_db: float | None, needs_db: NDArray[np.float64]) -> NDArray[np.float64]:
        """With no report of the SNR, the ceiling alone has to find the rate."""
        margins_db = (np.inf if snr_db is None else snr_db) - needs_db[:, None] - _SHORTFALLS_DB
        return _edge(margins_db, _EDGE_WIDTH_DB)
