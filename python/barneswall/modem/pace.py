# SPDX-License-Identifier: GPL-3.0-or-later
"""Works out from the clock what a radio has sent, since few drivers tell of running dry."""

# A radio's clock may be this much slower than the computer's.
_CLOCK_DOUBT = 3e-4
# No driver holds more.
_MOST_QUEUE = 1 << 23


class Pace:
    def __init__(self, sample_rate: float) -> None:
        self.due = 0.0  # the time at which all the samples so far will have been sent
        self.dry_seconds = 0.0  # for which there were surely none to send
        self._period = (1 + _CLOCK_DOUBT) / sample_rate
        self._samples = 0
        self._looked_at = 0.0

    def update(self, samples: int, now: float) -> None:
        """`samples` have been handed over in all. Looking seldom only hides dry spells."""
        fresh = (samples - self._samples) * self._period
        if self._samples:
            due = max(self.due, self._looked_at) + fresh
            self.dry_seconds += max(now - due, 0)
        else:
            due = now + fresh
        self.due = min(max(due, now), now + _MOST_QUEUE * self._period)
        self._samples, self._looked_at = samples, now
