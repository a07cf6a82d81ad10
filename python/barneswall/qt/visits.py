# SPDX-License-Identifier: GPL-3.0-or-later
"""Adding up what a BER sink measured at each SNR."""

import time
from collections import Counter, defaultdict
from typing import Any, NamedTuple


class _Visit(NamedTuple):
    name: str
    snr: float
    resets: int
    began: float
    latest: Counter[str]
    stale: Counter[str]  # The part of that which is from another SNR, or has been cleared.

    @property
    def counts(self) -> Counter[str]:
        return self.latest - self.stale


class Visits:
    """One sink's counts by curve and SNR. It starts afresh on each visit; here they add up.

    A visit shorter than `least_seconds` is a slider passing by, and is left out.
    """

    def __init__(self, name: str, k: int, least_seconds: float = 0) -> None:
        self.name = name  # Of the curve that the next visit will belong to.
        self._k = k
        self._least_seconds = least_seconds
        self._earlier: defaultdict[tuple[str, float], Counter[str]] = defaultdict(Counter)
        self._now: _Visit | None = None
        self._dropped: Counter[str] = Counter()

    def update(self, snr: float, stats: dict[str, Any], *, tagged: bool = True) -> None:
        """Unless it is `tagged`, a new SNR has not reset the sink."""
        counts, last = self._counts(stats), self._now
        visit = _Visit(self.name, snr, stats["resets"], time.monotonic(), counts, Counter())
        if last is None:
            self._now = visit if counts else None
            return
        goes_on = visit.resets == last.resets and counts["codewords"] >= last.latest["codewords"]
        if goes_on and snr == last.snr:
            # Without a tag, the first moments' words may have met the last SNR's noise.
            settled = tagged or self._has_lasted(last)
            self._now = last._replace(latest=counts, stale=last.stale if settled else counts)
        elif counts or snr != last.snr:
            self._dropped = Counter()
            if (visit.name, snr) == (last.name, last.snr):
                # The user has reset the sink, unless a new name follows at once.
                lasted = last.counts if self._has_lasted(last) else Counter()
                self._dropped = self._earlier.pop((visit.name, snr), Counter()) + lasted
            elif self._has_lasted(last):
                self._earlier[last.name, last.snr] += last.counts
            self._now = visit if tagged or not goes_on else visit._replace(stale=counts)

    def rename(self, name: str) -> None:
        """A chooser resets the sink and renames the curve in either order."""
        self.name = name
        if self._now and name != self._now.name and not self._has_lasted(self._now):
            self._earlier[self._now.name, self._now.snr] += self._dropped
            self._dropped = Counter()
            self._now = self._now._replace(name=name)

    def clear(self) -> None:
        self._earlier.clear()
        self._dropped = Counter()
        if self._now:
            self._now = self._now._replace(stale=self._now.latest)

    def _has_lasted(self, visit: _Visit) -> bool:
        return time.monotonic() - visit.began >= self._least_seconds

    def _counts(self, stats: dict[str, Any]) -> Counter[str]:
        """As in the sink's own rates, a lost codeword is wrong, and so are half of its bits."""
        lost_errors = stats["lost_bits"] // 2
        return +Counter(
            codewords=max(stats["codewords"], stats["all_codewords"]),
            codeword_errors=stats["codeword_errors"] + stats["lost_codewords"],
            bit_errors=stats["bit_errors"] + lost_errors,
            bit_errors_squared=int(stats["bit_errors_squared"]) + lost_errors * (self._k // 2),
        )

    def totals(self) -> dict[str, dict[float, Counter[str]]]:
        found = dict(self._earlier)
        if (now := self._now) and self._has_lasted(now):
            found[now.name, now.snr] = found.get((now.name, now.snr), Counter()) + now.counts
        curves: dict[str, dict[float, Counter[str]]] = {}
        for (name, snr), counts in found.items():
            if counts["codewords"] >= max(counts["codeword_errors"], 1):
                curves.setdefault(name, {})[snr] = counts
        return {name: dict(sorted(curve.items())) for name, curve in curves.items()}
