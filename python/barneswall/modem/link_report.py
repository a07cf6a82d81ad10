# SPDX-License-Identifier: GPL-3.0-or-later
"""What `barneswall rx` says about the link, as it runs and at the end."""

import sys
import time
from typing import Any

from .wording import counted

_MEASUREMENTS = ("snr_db", "evm", "level_db", "frequency_offset", "clock_offset_ppm", "attempts")


class LinkReport:
    """Means of the packets' measurements, and a line of status on standard error."""

    def __init__(self, symbol_rate: float | None, quiet: bool) -> None:
        self._symbol_rate = symbol_rate
        self._quiet = quiet
        self._packets = 0
        self._sums = dict.fromkeys(_MEASUREMENTS, 0.0)
        self._latest: dict[str, Any] = {}
        self._terminal = sys.stderr.isatty()
        self._shown_at = time.monotonic()

    def add(self, metadata: dict[str, Any]) -> None:
        self._packets += 1
        self._latest = metadata
        for name in _MEASUREMENTS:
            self._sums[name] += metadata[name]

    def statistics(self, counts: dict[str, int]) -> dict[str, Any]:
        seen = self._packets
        means = {name: total / seen if seen else None for name, total in self._sums.items()}
        offset, rate = means["frequency_offset"], self._symbol_rate
        hertz = offset * rate if offset is not None and rate else None
        return {**counts, "packet_loss": _loss(counts), **means, "frequency_offset_hz": hertz}

    def is_due(self) -> bool:
        return time.monotonic() - self._shown_at >= (0.25 if self._terminal else 1)

    def show(self, counts: dict[str, int], progress: str, final: bool = False) -> None:
        """Shows the latest packet's measurements, or in the final line their means."""
        self._shown_at = time.monotonic()
        if self._quiet:
            return
        parts = [counted(counts["packets_ok"], "packet")]
        if (loss := _loss(counts)) is not None:
            parts.append(f"{counts['bad_crcs'] + counts['missing']} lost ({loss:.1%})")
        parts.append(progress)
        if self._packets:
            measured = self.statistics(counts) if final else self._latest
            parts.append(f"SNR {measured['snr_db']:.1f} dB, {measured['level_db']:.0f} dBFS")
        line = ", ".join(parts)
        if self._terminal:
            print(f"\r{line}\x1b[K", end="\n" * final, file=sys.stderr, flush=True)
        else:
            print(line, file=sys.stderr, flush=True)


def _loss(counts: dict[str, int]) -> float | None:
    lost = counts["bad_crcs"] + counts["missing"]
    return lost / (lost + counts["packets_ok"]) if lost or counts["packets_ok"] else None
