# SPDX-License-Identifier: GPL-3.0-or-later
"""A pipe or a UDP port as pieces' worth of bytes, with a wait that can be given a deadline."""

import math
import os
import queue
import socket
import threading
import time
from collections.abc import Callable
from typing import Protocol

from .wording import counted

# Long enough for a busy writer to fill a piece, and too short for a person to notice.
FILL_SECONDS = 0.08
# A link slower than its source must drop datagrams, or fall ever further behind.
BACKLOG_SECONDS, _BACKLOG_BYTES = 5.0, 1 << 26
_POLL_SECONDS = 0.1
# Once it is told to stop, for what the system has already received.
_DRAIN_SECONDS = 0.5
_READ_BYTES = 1 << 16


class LiveInput(Protocol):
    clock: float  # in seconds, as of the last read
    ended: bool  # the last read gave the last bytes, which may be none

    def read(self, deadline: float) -> bytes | None:
        """The bytes for one piece, or None once `clock` has reached the deadline."""


class PipeInput:
    """Its clock runs only while it waits, so a pipe that is always ready has no deadlines."""

    def __init__(self, descriptor: int, piece_bytes: int) -> None:
        self.clock, self.ended = 0.0, False
        self._piece_bytes = piece_bytes
        self._buffer = bytearray()
        self._due = math.inf  # when the buffer goes, full or not
        self._chunks: queue.Queue[bytes | OSError] = queue.Queue(4)
        self._descriptor = descriptor
        self._has_begun = False

    def _fetch(self, descriptor: int) -> None:
        try:
            while chunk := os.read(descriptor, _READ_BYTES):
                self._chunks.put(chunk)
            self._chunks.put(b"")
        except OSError as error:
            self._chunks.put(error)
        os.close(descriptor)

    def read(self, deadline: float) -> bytes | None:
        if not self._has_begun:
            self._has_begun = True
            # Windows cannot wait on a pipe, so a thread does. It may outlive the caller's file.
            own = os.dup(self._descriptor)
            threading.Thread(target=self._fetch, args=[own], daemon=True).start()
        while len(self._buffer) < self._piece_bytes and not self.ended:
            chunk = self._next_chunk(min(deadline, self._due))
            if chunk is not None:
                self._due = min(self._due, self.clock + FILL_SECONDS)
                self._buffer += chunk
                self.ended = not chunk
            elif self.clock >= self._due:
                break
            elif self.clock >= deadline:
                return None
        data = bytes(self._buffer[: self._piece_bytes])
        del self._buffer[: self._piece_bytes]
        self._due = self.clock + FILL_SECONDS if self._buffer else math.inf
        return data

    def _next_chunk(self, deadline: float) -> bytes | None:
        began = time.monotonic()
        try:
            chunk = self._chunks.get(timeout=min(max(deadline - self.clock, 0), _POLL_SECONDS))
        except queue.Empty:
            return None
        finally:
            self.clock += time.monotonic() - began
        if isinstance(chunk, OSError):
            raise chunk
        return chunk


class DatagramInput:
    """One datagram for each piece. Its clock is the time at which the last one came."""

    def __init__(
        self, port: socket.socket, should_stop: Callable[[], object], warn: Callable[[str], None]
    ) -> None:
        self.clock, self.ended = time.monotonic(), False
        self._should_stop, self._warn = should_stop, warn
        self._warned_at = -math.inf
        self._waiting: queue.SimpleQueue[tuple[float, bytes | None]] = queue.SimpleQueue()
        # Each is counted by one thread.
        self._bytes_in = self._bytes_out = self._overflowed = self._stale = self._told = 0
        # The system's buffer is small, so a thread empties it while bursts are being made.
        threading.Thread(target=self._fetch, args=[port], daemon=True).start()

    def _fetch(self, port: socket.socket) -> None:
        stop_by = math.inf
        try:
            port.settimeout(_POLL_SECONDS)
            while time.monotonic() < stop_by:
                if self._should_stop():
                    stop_by = min(stop_by, time.monotonic() + _DRAIN_SECONDS)
                try:
                    data = port.recv(_READ_BYTES)
                except TimeoutError:
                    if stop_by < math.inf:
                        break
                    continue
                if self._bytes_in - self._bytes_out > _BACKLOG_BYTES:
                    self._overflowed += 1
                else:
                    self._bytes_in += _footprint(data)
                    self._waiting.put((time.monotonic(), data))
        except OSError:
            pass  # The port has been closed.
        self._waiting.put((time.monotonic(), None))

    def read(self, deadline: float) -> bytes | None:
        while True:
            wait = min(max(deadline - time.monotonic(), 0), _POLL_SECONDS)
            try:
                self.clock, data = self._waiting.get(timeout=wait)
            except queue.Empty:
                self.clock = time.monotonic()
                if self.clock >= deadline:
                    return None
                continue
            self._tell_of_drops(at_once=data is None)
            if data is None:
                self.ended = True
                return b""
            self._bytes_out += _footprint(data)
            if time.monotonic() - self.clock <= BACKLOG_SECONDS:
                return data
            self._stale += 1

    def _tell_of_drops(self, at_once: bool) -> None:
        dropped, now = self._overflowed + self._stale, time.monotonic()
        if dropped > self._told and (at_once or now - self._warned_at > BACKLOG_SECONDS):
            self._told, self._warned_at = dropped, now
            self._warn(f"the link is slower than its input: {counted(dropped, 'datagram')} dropped")


def _footprint(data: bytes) -> int:
    """With about what Python needs to queue it."""
    return len(data) + 128
