# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps the pieces that arrive on disk, with a journal from which a later run can carry on."""

import bisect
import glob
import hashlib
import io
import os
import shutil
import struct
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from typing import IO

from .._modem import MAX_PAYLOAD_BYTES
from ..files import holds_data, naming, partial_name, replace_file
from ..system import try_lock
from .file_pieces import checksum
from .ranges import Ranges

# A piece may claim any offset, so a file grows only to so many times what has really arrived.
_FREE_BYTES, _TRUST = 1 << 20, 1024

# The journal's records, as docs/piece-format.md lists them.
_RECORD = struct.Struct(">cII")
_NAME, _WRITTEN, _PARKED, _KEPT, _MOVED = b"N", b"W", b"P", b"K", b"M"
_SPAN, _OFFSET, _SUM = struct.Struct(">QII"), struct.Struct(">Q"), struct.Struct(">QI")


class PieceStore:
    """The bytes go to their places in one file, and all else to the journal.

    Both are unbuffered, so that a kill loses nothing.
    """

    def __init__(self, data: IO[bytes], journal: IO[bytes], shown: str) -> None:
        self._data, self._journal, self._shown = data, journal, shown
        self._journal_end = self._arrived = 0
        # The end, the offset and the journal's place of each piece that is too far out to write.
        self._parked: list[tuple[int, int, int]] = []
        self.held = Ranges()

    @classmethod
    def temporary(cls) -> "PieceStore":
        data, journal = (tempfile.TemporaryFile(buffering=0) for _ in range(2))  # noqa: SIM115
        return cls(data, journal, tempfile.gettempdir())

    @property
    def _limit(self) -> int:
        return _FREE_BYTES + _TRUST * self._arrived

    def write(self, offset: int, data: bytes) -> None:
        end = offset + len(data)
        self._arrived += len(data)
        if end > self._limit:
            place = self._record(_PARKED, _OFFSET.pack(offset) + data)
            bisect.insort(self._parked, (end, offset, place))
        else:
            self._place(offset, data)
        self.held.add(offset, end)
        self._unpark()

    def _unpark(self) -> None:
        while self._parked and self._parked[0][0] <= self._limit:
            _, offset, place = self._parked[0]
            self._place(offset, self.kept(place)[_OFFSET.size :])
            del self._parked[0]

    def _place(self, offset: int, data: bytes) -> None:
        self._write_at(self._data, offset, data)

    def read(self, offset: int, length: int) -> bytes:
        self._data.seek(offset)
        data = self._data.read(length)
        if not self._parked:
            return data
        whole, stop = bytearray(data.ljust(length, b"\0")), offset + length
        low = bisect.bisect(self._parked, (offset + 1,))
        high = bisect.bisect(self._parked, (stop + MAX_PAYLOAD_BYTES,))
        for end, start, place in self._parked[low:high]:
            if (first := max(start, offset)) < (last := min(end, stop)):
                parked = self.kept(place)[_OFFSET.size :]
                whole[first - offset : last - offset] = parked[first - start : last - start]
        return bytes(whole)

    def keep(self, payload: bytes) -> int:
        """Gives the place at which `kept` finds it."""
        self._arrived += len(payload)
        return self._record(_KEPT, payload)

    def kept(self, place: int) -> bytes:
        self._journal.seek(place)
        return self._journal.read(_RECORD.unpack(self._journal.read(_RECORD.size))[1])

    def _record(self, kind: bytes, body: bytes) -> int:
        place, head = self._journal_end, _RECORD.pack(kind, len(body), zlib.crc32(kind + body))
        self._write_at(self._journal, place, head + body)
        self._journal_end += len(head) + len(body)
        return place

    def _write_at(self, file: IO[bytes], offset: int, data: bytes) -> None:
        try:
            file.seek(offset)
            while data:
                data = data[file.write(data) :]
        except OSError as error:
            raise OSError(error.errno, error.strerror, self._shown) from error

    def close(self) -> None:
        self._data.close()
        self._journal.close()


class PartialFile(PieceStore):
    """Grows beside `path` as PATH.partial, from what an earlier run left of the same transfer."""

    def __init__(self, path: str, transfer: int, size: int | None) -> None:
        """`size` is None for a stream."""
        self._path = path
        folder, name = os.path.split(os.path.realpath(path))
        key = hashlib.sha256(os.fsencode(name)).hexdigest()[:8]
        self._stem = os.path.join(folder, f".barneswall-{key}-")
        self._journal_name = f"{self._stem}{transfer:08x}-{size or 0}.resume"
        with naming(path), ExitStack() as undo:
            self._journal = undo.enter_context(_open(self._journal_name))
            self._lock()
            earlier = self._earlier_file()
            self.name = earlier or partial_name(path)  # where the bytes are
            if earlier == path:
                self.name = partial_name(path)
                os.rename(os.path.realpath(path), self.name)
            super().__init__(undo.enter_context(_open(self.name)), self._journal, path)
            if earlier:
                self._take_stock()
            elif os.path.exists(path):
                shutil.copymode(path, self.name)
            self._journal.truncate(self._journal_end)
            self._record(_NAME, os.fsencode(os.path.basename(self.name)))
            undo.pop_all()

    def _lock(self) -> None:
        try:
            is_ours = try_lock(self._journal.fileno())
        except OSError:
            return  # This file system has no locks.
        if not is_ours:
            raise OSError(f"{self._path} is being received by another run of rx")

    def _earlier_file(self) -> str | None:
        """The file that the journal tells of, unless it has gone or become someone else's."""
        name = first_span = moved = None
        for _, kind, body in _records(self._journal):
            if kind == _NAME:
                name = self._beside(body)
            elif kind == _WRITTEN:
                first_span = first_span or body
            elif kind == _MOVED:
                moved = body
        if moved and os.path.isfile(self._path):
            with open(self._path, "rb") as file:
                if _SUM.pack(*checksum(file)) == moved:
                    return self._path
        if name and os.path.isfile(name):
            with open(name, "rb") as file:
                if _is_intact(file, first_span) if first_span else not holds_data(name):
                    return name
        return None

    def _beside(self, name: bytes) -> str:
        folder = os.path.dirname(partial_name(self._path))
        return os.path.join(folder, os.path.basename(os.fsdecode(name)))

    def _take_stock(self) -> None:
        for place, kind, body in _records(self._journal):
            self._journal_end = place + _RECORD.size + len(body)
            if kind == _WRITTEN and _is_intact(self._data, body):
                offset, length, _ = _SPAN.unpack(body)
                self.held.add(offset, offset + length)
            elif kind == _PARKED:
                offset = _OFFSET.unpack_from(body)[0]
                self._parked.append((offset + len(body) - _OFFSET.size, offset, place))
            elif kind == _KEPT:
                self._arrived += len(body)
        self._parked = sorted(one for one in self._parked if self.held.reach(one[1]) < one[0])
        for end, offset, _ in self._parked:
            self.held.add(offset, end)
        self._arrived += self.held.total()

    def earlier_payloads(self) -> Iterator[tuple[int, bytes]]:
        """What earlier runs gave to `keep`, with the places."""
        end = self._journal_end
        for place, kind, body in _records(self._journal):
            if place >= end:
                return
            if kind == _KEPT:
                yield place, body

    def _place(self, offset: int, data: bytes) -> None:
        super()._place(offset, data)
        self._record(_WRITTEN, _SPAN.pack(offset, len(data), zlib.crc32(data)))

    def finish(self, size: int | None, crc: int) -> bool:
        """Gives the file its own name, unless it is faulty and that holds data. True if right."""
        is_whole = size is not None and self.held.covers(size)
        with naming(self._path), self._data, self._journal:
            self._unpark()
            if size is not None and size <= self._limit:
                self._data.truncate(size)
            os.fsync(self._data.fileno())
            self._data.seek(0)
            found = checksum(self._data)
            is_right = is_whole and found == (size, crc)
            moves = is_right or not holds_data(self._path)
            if moves and not is_whole:
                self._record(_MOVED, _SUM.pack(*found))
        if moves:
            replace_file(self.name, self._path)
            self.name = self._path
            self._remove_orphans()
        if is_whole:
            with suppress(FileNotFoundError):
                os.remove(self._journal_name)
        return is_right

    def _remove_orphans(self) -> None:
        """The journals of other transfers to this name, whose files have gone or been replaced."""
        for other in set(glob.glob(glob.escape(self._stem) + "*.resume")) - {self._journal_name}:
            with suppress(OSError):
                with open(other, "rb") as journal:
                    names = [body for _, kind, body in _records(journal) if kind == _NAME]
                if names and not os.path.exists(self._beside(names[-1])):
                    os.remove(other)


def _records(journal: IO[bytes]) -> Iterator[tuple[int, bytes, bytes]]:
    """The place, kind and body of each, up to one that a crash has torn."""
    place = 0
    while True:
        journal.seek(place)
        if len(head := journal.read(_RECORD.size)) < _RECORD.size:
            return
        kind, length, crc = _RECORD.unpack(head)
        body = journal.read(min(length, 2 * MAX_PAYLOAD_BYTES))
        if zlib.crc32(kind + body) != crc:
            return
        yield place, kind, body
        place += _RECORD.size + length


def _open(name: str) -> IO[bytes]:
    return io.FileIO(
        name, "r+", opener=lambda path, flags: os.open(path, flags | os.O_CREAT, 0o666)
    )


def _is_intact(file: IO[bytes], span: bytes) -> bool:
    offset, length, crc = _SPAN.unpack(span)
    file.seek(offset)
    return zlib.crc32(file.read(length)) == crc
