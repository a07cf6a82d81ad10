# SPDX-License-Identifier: GPL-3.0-or-later
"""Chooses whose pieces to take from the packets that arrive, and where they go."""

import os
from collections import deque
from contextlib import ExitStack, closing
from typing import IO, Any

from ..files import (
    check_writable,
    descriptor_of,
    holds_data,
    is_stream,
    open_named,
    partial_name,
    replace_file,
)
from . import repair_pieces, udp
from .ranges import Ranges
from .receptions import PipedFile, PipedStream, Reception, SavedReception, file_size
from .recording_writer import open_output
from .repair_pieces import AnyPiece, FileRepair
from .wording import counted, ignored

__all__ = ["FileAssembly", "Ranges"]

_REMEMBERED_TRANSFERS = 64


class FileAssembly:
    """Writes the first file or stream heard to `path`, which is left alone if nothing arrives.

    With `follow` each one that begins ends the last, and is written after it.
    """

    def __init__(self, path: str, follow: bool = False) -> None:
        self._path = self._kept_as = path
        self._follow = follow
        self._closing = ExitStack()
        self._output: IO[bytes] | udp.Sender | None = None
        if address := udp.Address.parse(path):
            self._output = self._closing.enter_context(closing(udp.Sender(address)))
        elif path != "-":
            check_writable(path)
        self._is_pipe = bool(address) or path == "-" or is_stream(path)
        if descriptor_of(path) is not None:
            # Taken now, since a radio's log is about to be put behind descriptors 1 and 2.
            self._output = self._open()
        self._current: Reception | None = None
        self._is_closed = False
        self._whole: deque[int] = deque(maxlen=_REMEMBERED_TRANSFERS)
        self._transfers = self._earlier_faulty = self._earlier_bytes = self._other_packets = 0
        self.has_repair = False  # of a file, whose sender expects its reader to leave early

    def _open(self) -> IO[bytes]:
        if self._is_pipe:
            return self._closing.enter_context(open_output(self._path))
        if holds_data(self._path):
            self._kept_as = partial_name(self._path)
        return self._closing.enter_context(open_named(self._kept_as, "w", self._path))

    def _write(self, data: bytes) -> None:
        assert self._output
        self._output.write(data)
        self._output.flush()

    def add(self, packet: Any) -> None:
        if not packet.crc_ok:
            return
        piece = repair_pieces.unpack(packet.payload)
        if piece and self._begins_another(piece):
            self._begin(piece)
        if not (piece and self._current and self._current.takes(piece)):
            self._other_packets += 1
            return
        self.has_repair |= isinstance(piece, FileRepair)
        if self._current.wants_more() and not self._is_closed:
            self._current.add(piece)

    def _begins_another(self, piece: AnyPiece) -> bool:
        if self._current is None:
            return True
        is_new = piece.transfer != self._current.transfer and piece.transfer not in self._whole
        return self._follow and is_new

    def _begin(self, first: AnyPiece) -> None:
        if last := self._current:
            last.close()
            self._earlier_bytes += last.received.total()
            self._earlier_faulty += not last.is_right
            if last.is_right:
                self._whole.append(last.transfer)
        self._transfers += 1
        if self._is_pipe or self._follow:
            self._output = self._output or self._open()
            kind = PipedStream if file_size(first) is None else PipedFile
            self._current = kind(first, self._write)
        else:
            self._current = SavedReception(first, self._path)

    def stop_waiting(self) -> None:
        """The sender has fallen silent, so a pipe is given what was held back at a gap."""
        if self._current and self._current.wants_more():
            self._current.stop_waiting()

    def wants_more(self) -> bool:
        return self._follow or self._current is None or self._current.wants_more()

    def close(self) -> None:
        if self._is_closed:
            return
        self._is_closed = True
        with self._closing:
            if self._current:
                self._current.close()
        if self._kept_as != self._path and not self.failure():
            replace_file(self._kept_as, self._path)
            self._kept_as = self._path

    def kept_as(self) -> str | None:
        """The file that holds what has arrived, if there is one."""
        if isinstance(self._current, SavedReception):
            return self._current.file.name
        return self._kept_as if self._current and not self._is_pipe else None

    def progress(self) -> str:
        amount = self._current.progress() if self._current else "0 bytes"
        if self._transfers > 1:
            amount += f" after {counted(self._transfers - 1, 'restart')}"
        return amount + ignored(self._other_packets, "not of this file")

    def statistics(self) -> dict[str, Any]:
        current = self._current
        received, size = (current.received, current.size) if current else (Ranges(), None)
        return {
            "complete": self.failure() is None,
            "file_bytes": size,
            "bytes_received": self._earlier_bytes + received.total(),
            "missing_ranges": list(received.gaps(size)),
            "repaired_packets": current.repaired if current else 0,
            "resumed_bytes": current.resumed_bytes if current else 0,
            "transfers": self._transfers,
            "other_packets": self._other_packets,
        }

    def failure(self) -> str | None:
        """Why the closed file is not the one that was sent, if it is not."""
        if self._current is None:
            return "no part of a file arrived"
        kept = "what arrived is kept"
        if (name := self.kept_as()) not in (None, self._path):
            kept += f" as {name}" + f", and {self._path} is unchanged" * os.path.exists(self._path)
        if isinstance(self._current, SavedReception) and not self._current.is_whole():
            kept += ", and rx can add to it if it is sent again" * self._current.is_file
        failure = self._current.failure(kept)
        if not failure and self._earlier_faulty:
            return f"{self._earlier_faulty} of {self._transfers} streams had bytes missing; {kept}"
        return failure
