# SPDX-License-Identifier: GPL-3.0-or-later
"""Which bytes of a file have arrived."""

import bisect
from array import array
from collections.abc import Iterator


class Ranges:
    """A set of integers, whose memory grows only with the number of its gaps."""

    def __init__(self) -> None:
        self._edges = array("q")  # start, end, start, end, ...

    def add(self, start: int, end: int) -> None:
        edges = self._edges
        if start >= end:
            return
        if edges and edges[-1] == start:
            edges[-1] = end
            return
        low, high = bisect.bisect_left(edges, start), bisect.bisect_right(edges, end)
        edges[low:high] = array("q", [start] * (low % 2 == 0) + [end] * (high % 2 == 0))

    def reach(self, start: int) -> int:
        """The first integer from `start` on that is not in the set."""
        index = bisect.bisect_right(self._edges, start)
        return self._edges[index] if index % 2 else start

    @property
    def end(self) -> int:
        return self._edges[-1] if self._edges else 0

    def total(self) -> int:
        return sum(self._edges[1::2]) - sum(self._edges[::2])

    def covers(self, size: int) -> bool:
        return self.reach(0) >= size

    def spans(self) -> Iterator[tuple[int, int]]:
        return zip(self._edges[::2], self._edges[1::2], strict=True)

    def gaps(self, size: int | None) -> Iterator[tuple[int, int | None]]:
        """What is lacking below `size`, as (start, end). With no size, the last has no end."""
        previous = 0
        for start, end in self.spans():
            if start != previous:
                yield previous, start
            previous = end
        if previous != size:
            yield previous, size
