# SPDX-License-Identifier: GPL-3.0-or-later
"""Decides how long to go on reading a pipe once the file is whole.

Nothing says whether a pipe will end. Leaving at once would break a sender that is about to
finish, and staying would never end with one that is not.
"""

PATIENCE_SECONDS = 3.0
COPIES = 10


class Lingering:
    def __init__(self, packets: int, now: float) -> None:
        """`packets` had been heard when the file became whole."""
        self._most_packets = COPIES * packets
        self._packets = packets
        self._began = self._heard_at = now

    def is_over(self, packets: int, now: float) -> bool:
        """True once the packets have ceased, or look like going on for ever."""
        if packets > self._packets:
            self._packets, self._heard_at = packets, now
        since = self._began if packets > self._most_packets else self._heard_at
        return now - since > PATIENCE_SECONDS
