# SPDX-License-Identifier: GPL-3.0-or-later
"""Which rate a link carries, by its SNR and by what became of the packets that were sent.

The SNR is measured on the pilots, which are QPSK. An amplifier that compresses leaves them almost
whole, and squeezes the outer points of a larger constellation.
"""

import math
from collections import deque
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._codec import Code
from .._modem import BurstReceiver, ReceivedPacket, modulate_burst
from .rates import highest_bits_per_symbol
from .sample_formats import Samples

_REMEMBERED_PACKETS = 100
# A rate that is advised loses 5% at most.
_FAILING_SHARE = 0.1
# Version 1 needs more than version 2 at any rate. Above this, noise cannot be why it fails.
_AMPLE_FOR_VERSION_1_DB = 18
# From here up a rate needs a linear amplifier, and the test of a much lower one does not show it.
_HIGH_RATE = 4
# The kurtosis of fewer symbols is too unsure. With these it is within about 0.01.
_LEAST_SYMBOLS = 2000
_COMPRESSED_KURTOSIS_LOSS = 0.05
_CODE_KEYS = "m", "construction", "extra_bits", "shaping"


class Advice(NamedTuple):
    bits_per_symbol: float | None  # None if even the lowest is too much
    failing: float | None = None  # the rate that was sent, if it fails in spite of its SNR
    compressed: bool = False
    unconfirmed: bool = False  # too far above the rate that was sent


class RateAdvice:
    """It judges by the latest packets of the rate that was heard last."""

    def __init__(self) -> None:
        self._mode: dict[str, Any] = {}
        self._failed: deque[bool] = deque(maxlen=_REMEMBERED_PACKETS)
        self._clean_kurtosis: float | None = None

    def add(self, metadata: dict[str, Any]) -> None:
        mode = _mode(metadata)
        if mode != self._mode:
            self._mode, self._clean_kurtosis = mode, None
            self._failed.clear()
        self._failed.append(not metadata["crc_ok"])

    def advice(self, snr_db: float, latest: Sequence[ReceivedPacket]) -> Advice:
        highest = highest_bits_per_symbol(snr_db, self._mode.get("channel", "bursty"))
        packets = [packet for packet in latest if _mode(packet.metadata) == self._mode]
        if not packets or highest is None:
            return Advice(highest)
        last = packets[-1]
        sent = self._mode.get("bits_per_symbol") or 8 * len(last.payload) / max(
            len(last.symbols), 1
        )
        fails = sum(self._failed) > _FAILING_SHARE * len(self._failed)
        # It is worth measuring only where the SNR promises as much as was sent, or more.
        compressed = highest >= sent and self._is_compressed(packets)
        comparable = "channel" in self._mode or compressed or snr_db > _AMPLE_FOR_VERSION_1_DB
        if fails and comparable and highest >= sent:
            lower = math.floor(8 * max(sent - 1, 0.75 * sent)) / 8
            return Advice(lower if lower >= 0.25 else None, sent, compressed)
        return Advice(highest, None, compressed, highest > max(_HIGH_RATE, sent + 1))

    def _is_compressed(self, packets: list[ReceivedPacket]) -> bool:
        """Noise and echoes can only raise the symbols' kurtosis, and compression lowers it."""
        symbols = np.concatenate([packet.symbols[: 2 * _LEAST_SYMBOLS] for packet in packets])
        if len(symbols) < _LEAST_SYMBOLS:
            return False
        if self._clean_kurtosis is None:
            self._clean_kurtosis = _kurtosis(
                self._clean_symbols(min(len(packets[-1].payload), 4096))
            )
        return _kurtosis(symbols) < self._clean_kurtosis - _COMPRESSED_KURTOSIS_LOSS

    def _clean_symbols(self, payload_bytes: int) -> Samples:
        """Of packets as long as those heard, since the length bears on the constellation."""
        mode = self._mode if "channel" in self._mode else {"code": Code(**self._mode)}
        random = np.random.default_rng(0)
        parts: list[Samples] = []
        while sum(map(len, parts)) < 4 * _LEAST_SYMBOLS:
            receiver = BurstReceiver()
            burst = np.pad(modulate_burst(random.bytes(payload_bytes), **mode), 200)
            parts.append((receiver.process(burst) + receiver.flush())[0].symbols)
        return np.concatenate(parts)


def _mode(metadata: dict[str, Any]) -> dict[str, Any]:
    keys = ("bits_per_symbol", "channel") if metadata["version"] == 2 else _CODE_KEYS
    return {key: metadata[key] for key in keys}


def _kurtosis(symbols: Samples) -> float:
    power = np.square(np.abs(symbols), dtype=np.float64)
    return float(np.square(power).mean() / max(power.mean() ** 2, 1e-30))
