# SPDX-License-Identifier: GPL-3.0-or-later
"""PDUs as one stream of bytes, each after its length.

A stream can be cut anywhere, so what a long burst lost can go again in the short bursts of a
lower rate.
"""

import heapq
from collections import deque
from collections.abc import Callable, Iterable

from .packets import SEGMENT_OVERHEAD, Segment, unwrap

# A sender stays within this many bytes of the first that has not been acknowledged.
WINDOW_BYTES = 1 << 19
_LENGTH_BYTES = 2


class StreamSender:
    def __init__(self) -> None:
        self._offset = 0  # of the first byte that has never been sent
        self._acknowledged = 0
        self._pdu = b""  # the latest taken
        self._rest = b""  # what has not been sent of it
        self._lost: list[Segment] = []  # a heap
        self._unconfirmed: deque[tuple[int, int]] = deque()  # each PDU's end and length

    @property
    def has_lost(self) -> bool:
        return bool(self._lost)

    @property
    def has_room(self) -> bool:
        return self._offset < self._acknowledged + WINDOW_BYTES

    @property
    def unsent_bytes(self) -> int:
        return len(self._rest)

    def cut(self, room: int, next_pdu: Callable[[], bytes | None]) -> tuple[Segment, ...]:
        """Segments that take up to `room` bytes of a packet: first lost ones, then new."""
        segments = []
        while self._lost and (room := room - SEGMENT_OVERHEAD) > 0:
            offset, data = heapq.heappop(self._lost)
            while self._lost and self._lost[0].offset == offset + len(data) and len(data) < room:
                data += heapq.heappop(self._lost).data
            if len(data) > room:
                heapq.heappush(self._lost, Segment(offset + room, data[room:]))
            segments.append(Segment(offset, data[:room]))
            room -= len(data)

        room = min(room - SEGMENT_OVERHEAD, self._acknowledged + WINDOW_BYTES - self._offset)
        new = bytearray()
        while (left := room - len(new)) > 0:
            if not self._rest:
                if (pdu := next_pdu()) is None:
                    break
                self._pdu, self._rest = pdu, len(pdu).to_bytes(_LENGTH_BYTES, "big") + pdu
                self._unconfirmed.append((self._offset + len(new) + len(self._rest), len(pdu)))
            new += self._rest[:left]
            self._rest = self._rest[left:]
        if new:
            segments.append(Segment(self._offset, bytes(new)))
            self._offset += len(new)
        return tuple(segments)

    def lose(self, segments: Iterable[Segment]) -> None:
        for segment in segments:
            heapq.heappush(self._lost, segment)

    def confirm(self, in_flight: Iterable[Segment]) -> int:
        """All before the first byte that is in flight or lost has arrived. Gives the new bytes."""
        doubtful = (segment.offset for segment in (*in_flight, *self._lost[:1]))
        self._acknowledged, confirmed = min(doubtful, default=self._offset), 0
        while self._unconfirmed and self._unconfirmed[0][0] <= self._acknowledged:
            confirmed += self._unconfirmed.popleft()[1]
        return confirmed

    def abandon(self) -> tuple[int, bytes | None]:
        """How many PDUs may or may not have arrived, and the one that surely has not."""
        if self._rest:
            return len(self._unconfirmed) - 1, self._pdu
        return len(self._unconfirmed), None


class StreamReceiver:
    def __init__(self) -> None:
        self._offset = 0  # of the first byte of the next PDU's length
        self._bytes = bytearray()
        self._present = bytearray()  # 1 for each of those that has arrived
        self._whole = 0  # how many of them have arrived with no gap

    def add(self, segment: Segment) -> list[bytes]:
        """The PDUs that it completes."""
        start = unwrap(segment.offset, self._offset) - self._offset
        end = start + len(segment.data)
        if not self._whole < end <= self._whole + WINDOW_BYTES:
            return []
        first_new = max(start, self._whole)
        for buffer, part in (self._bytes, segment.data), (self._present, b"\1" * (end - start)):
            buffer.extend(bytes(max(end - len(buffer), 0)))
            buffer[first_new:end] = part[first_new - start :]
        gap = self._present.find(0, self._whole)
        self._whole = gap if gap >= 0 else len(self._present)

        pdus, used = [], 0
        while (begin := used + _LENGTH_BYTES) <= self._whole:
            end = begin + int.from_bytes(self._bytes[used:begin], "big")
            if end > self._whole:
                break
            pdus.append(bytes(self._bytes[begin:end]))
            used = end
        del self._bytes[:used], self._present[:used]
        self._offset += used
        self._whole -= used
        return pdus
