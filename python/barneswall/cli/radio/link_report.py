# SPDX-License-Identifier: GPL-3.0-or-later
"""What `barneswall rx` says about the link, as it runs and at the end."""

import math
import os
import sys
import textwrap
import threading
import time
from contextlib import suppress
from typing import Any

from ...modem.levels import Level
from ...modem.microphone import Fault
from ...modem.rate_advice import Advice, RateAdvice
from ...modem.receiving import Listener
from ...modem.wording import counted
from .sources import Source

_MEASUREMENTS = ("snr_db", "evm", "level_db", "frequency_offset", "clock_offset_ppm", "attempts")
# After so long with no packet, the last one's figures no longer describe the link.
_STALE_SECONDS = 2.0


class StatusLine:
    """On a terminal each status replaces the last, and notes go above it."""

    def __init__(self) -> None:
        self.terminal = sys.stderr.isatty()
        self._rows = 0
        self._lock = threading.Lock()

    def write(self, text: str, stays: bool) -> None:
        # A terminal that has closed is no reason to lose the file.
        with self._lock, suppress(OSError):
            if self.terminal:
                width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
                rows = [text] if stays else textwrap.wrap(text, max(width - 1, 1))
                text = "\x1b[A" * (self._rows - 1) + "\r\x1b[J" + "\n".join(rows)
                self._rows = 0 if stays else len(rows)
            print(text, end="\n" * (stays or not self.terminal), file=sys.stderr, flush=True)


class LinkReport:
    """Means of the packets' measurements, and a line of status on standard error."""

    def __init__(self, quiet: bool, names_rate: bool) -> None:
        self._quiet, self._names_rate = quiet, names_rate
        self._line = StatusLine()
        self._packets = 0
        self._rates = RateAdvice()
        self._sums = dict.fromkeys(_MEASUREMENTS, 0.0)
        self._latest: dict[str, Any] = {}
        self._heard_at: float | None = None

    def watch(self, source: Source, listener: Listener, goal: Any) -> None:
        self._source, self._listener, self._goal = source, listener, goal
        self._began = self._shown_at = time.monotonic()

    def note(self, text: str | None) -> None:
        if text and not self._quiet:
            self._line.write(f"barneswall rx: {text}", stays=True)

    def add(self, metadata: dict[str, Any]) -> None:
        self._packets += 1
        self._rates.add(metadata)
        self._latest, self._heard_at = metadata, time.monotonic()
        for name in _MEASUREMENTS:
            self._sums[name] += metadata[name]

    def statistics(self) -> dict[str, Any]:
        seen, counts, level = self._packets, self._listener.counts(), self._listener.levels.whole
        means = {name: total / seen if seen else None for name, total in self._sums.items()}
        offset, rate = means["frequency_offset"], self._source.tuning.symbol_rate
        return {
            **counts,
            "packet_loss": _loss(counts),
            **means,
            "frequency_offset_hz": offset * rate if offset is not None and rate else None,
            "highest_bits_per_symbol": self._advice(means["snr_db"]).bits_per_symbol,
            "input_level_db": level.dbfs,
            "clipped": level.clipped_share,
            "overflows": self._source.overflows(),
        }

    def refresh(self) -> None:
        """Shows how things stand now, if that is due."""
        now = time.monotonic()
        if self._quiet or now - self._shown_at < (0.25 if self._line.terminal else 1):
            return
        self._shown_at = now
        age = now - (self._heard_at or self._began)
        if self._heard_at is None:
            parts = [f"none in {age:.0f} s"]
        elif age < _STALE_SECONDS + self._burst_seconds():
            parts = [f"last packet {age:.1f} s ago", f"SNR {self._latest['snr_db']:.1f} dB"]
            parts += self._rate_advice(self._latest["snr_db"])
        else:
            parts = [f"SILENT: last packet {age:.0f} s ago"]
        level = self._listener.levels.take_recent()
        parts += [describe_level(level), *self._troubles(level)]
        microphone = self._listener.microphone
        if microphone and (fault := microphone.take_recent_fault()):
            parts.append(f"microphone {fault.name}")
        recording = self._source.recording
        if recording and not self._packets and (misread := recording.misread(sure=True)):
            parts.append(misread)
        self._line.write(self._sentence(parts), stays=False)

    def finish(self) -> None:
        """Shows the means."""
        if self._quiet:
            return
        parts, means = [], self.statistics()
        if self._packets:
            parts.append(f"SNR {means['snr_db']:.1f} dB, {means['level_db']:.0f} dBFS")
            parts += self._rate_advice(means["snr_db"])
        parts += self._troubles(self._listener.levels.whole)
        # If nothing has arrived, the reason for the failure tells of it.
        microphone = self._listener.microphone
        if microphone and means["packets_ok"] and means["packet_loss"]:
            self.note(describe_fault(fault) if (fault := microphone.fault()) else None)
        self._line.write(self._sentence(parts), stays=True)

    def _burst_seconds(self) -> float:
        """How long the next packet will take, which as sound may be seconds."""
        symbols = self._latest["sample_count"] / self._listener.samples_per_symbol
        return float(symbols / (self._source.tuning.symbol_rate or math.inf))

    def _advice(self, snr_db: float | None) -> Advice:
        return Advice(None) if snr_db is None else self._rates.advice(snr_db, self._listener.latest)

    def _rate_advice(self, snr_db: float) -> list[str]:
        return describe_advice(self._advice(snr_db)) if self._names_rate else []

    def _troubles(self, level: Level) -> list[str]:
        parts = [describe_clipping(level)] if level.clipped else []
        if overflows := self._source.overflows():
            parts.append(counted(overflows, "overflow"))
        return parts

    def _sentence(self, measurements: list[str]) -> str:
        counts = self._listener.counts()
        parts = [counted(counts["packets_ok"], "packet")]
        if (loss := _loss(counts)) is not None:
            parts.append(f"{counts['bad_crcs'] + counts['missing']} lost ({loss:.1%})")
        return ", ".join([*parts, self._goal.progress(), *measurements])


def describe_advice(advice: Advice) -> list[str]:
    rate, parts = advice.bits_per_symbol, []
    if advice.compressed:
        parts.append("distorted by compression (lower --amplitude or the gain)")
    if advice.failing:
        parts.append(f"{advice.failing:.3g} bits a symbol fail in spite of that SNR")
        return [*parts, f"try {rate:g}"] if rate else parts
    if advice.unconfirmed:
        parts.append("if a test at that rate confirms it")
    return [*parts, f"enough for {rate:g} bits a symbol" if rate else "too weak for any rate"]


def describe_fault(fault: Fault) -> str:
    return f"the microphone is {fault.name}: {fault.cure}"


def describe_level(level: Level) -> str:
    if level.dbfs is None:
        return "only zeros" if level.samples else "no samples"
    return f"level {level.dbfs:.0f} dBFS"


def describe_clipping(level: Level) -> str:
    percent = 100 * level.clipped / level.samples
    return "under 0.1% clipped" if percent < 0.1 else f"{percent:.1f}% clipped"


def _loss(counts: dict[str, int]) -> float | None:
    lost = counts["bad_crcs"] + counts["missing"]
    return lost / (lost + counts["packets_ok"]) if lost or counts["packets_ok"] else None
