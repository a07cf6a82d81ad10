# SPDX-License-Identifier: GPL-3.0-or-later
"""A file or a stream as payloads, with its repair."""

import math
import tempfile
import zlib
from collections.abc import Generator, Iterator
from typing import IO

from .._modem import MAX_PAYLOAD_BYTES
from ..files import naming
from ..system import read_at
from . import repair_pieces
from .file_pieces import MAX_FILE_BYTES, Piece, split_file
from .live_inputs import LiveInput
from .repair_pieces import FileRepair, Plan, StreamRepair

# In place of a payload: the input has paused, so the last burst should be pushed out.
PAUSE = b""
_PAUSE_SECONDS = 0.02
# A group that is cut short has less to even out its luck with, so it gets this much more repair.
_EXTRA_PIECES = 2


class FileSender:
    def __init__(self, file: IO[bytes], piece_bytes: int, percent: float) -> None:
        self._file, self._piece_bytes, self._percent = file, piece_bytes, percent
        self.copies = 0  # whose own pieces have all gone

    def payloads(self, repeat: int) -> Generator[bytes, None, None]:
        """Endless if `repeat` is 0."""
        start, repair = self._file.tell(), None
        try:
            while repeat == 0 or self.copies < repeat:
                for piece in split_file(self._file, self._piece_bytes):
                    yield piece.pack()
                    if self._percent and piece.size:
                        if not (repair and repair.is_for(piece)):
                            repair = _FileRepairs(self._file, start, piece, self._percent)
                        repair.keep_up_with(piece)
                self.copies += 1
                if repair and piece.size:
                    yield from repair.payloads()
                elif self._percent:
                    yield piece.pack()  # An empty file is its own repair.
        finally:
            if repair:
                repair.close()


class _FileRepairs:
    """Makes a file's repair while its own pieces go, so that the link never waits for it.

    Every block spans the whole file, so the repair waits on disk for its turn.
    """

    def __init__(self, file: IO[bytes], start: int, first: Piece, percent: float) -> None:
        self._descriptor, self._start = file.fileno(), start
        self._crc, self._size, self._width = first.crc, first.size or 0, len(first.data)
        self._plan = Plan.of(-(-self._size // self._width), percent)
        if self._plan.blocks >= 1 << 32:
            raise ValueError("the file has too many pieces to repair: raise --packet-size")
        self._blocks_done = 0
        self._spool = tempfile.TemporaryFile()  # noqa: SIM115

    def is_for(self, piece: Piece) -> bool:
        return (piece.crc, piece.size) == (self._crc, self._size)

    def keep_up_with(self, sent: Piece) -> None:
        due = self._plan.blocks * (sent.offset + len(sent.data)) // self._size
        for block in range(self._blocks_done, due):
            offsets = range(block * self._width, self._size, self._plan.blocks * self._width)
            own = [
                read_at(self._descriptor, min(self._width, self._size - at), self._start + at)
                for at in offsets
            ]
            with naming(tempfile.gettempdir()):
                for number, data in self._plan.encode(block, own, self._width).items():
                    self._spool.seek((number - self._plan.numbers.start) * self._width)
                    self._spool.write(data)
                self._spool.flush()
            self._blocks_done += 1

    def payloads(self) -> Iterator[bytes]:
        self._spool.seek(0)
        for number in self._plan.numbers:
            data = self._spool.read(self._width)
            yield FileRepair(self._crc, self._size, self._plan.blocks, number, data).pack()

    def close(self) -> None:
        self._spool.close()


class StreamSender:
    """Repair follows each group, which closes when it is full or `delay` seconds old."""

    def __init__(self, source: LiveInput, percent: float, delay: float) -> None:
        self._source, self._percent, self._delay = source, percent, delay
        self._transfer = repair_pieces.new_stream_transfer(repaired=percent > 0)
        self._offset = self._crc = 0
        self._group = _Group(0)
        self.copies = 0  # 1 once its own pieces have all gone

    def payloads(self) -> Iterator[bytes]:
        source, paused = self._source, True
        while not source.ended:
            pause_at = math.inf if paused else source.clock + _PAUSE_SECONDS
            data = source.read(min(self._group.due, pause_at))
            if source.clock >= self._group.due or (data and not self._group.has_room(len(data))):
                yield from self._close_group()
            paused = data is None
            yield PAUSE if data is None else self._piece(data).pack()
        self.copies = 1
        if self._group.pieces:
            yield from self._close_group(self._crc)
        elif self._percent:
            # No repair is left to tell of the end.
            yield from [self._piece(b"").pack()] * _EXTRA_PIECES

    def _piece(self, data: bytes) -> Piece:
        offset, self._offset = self._offset, self._offset + len(data)
        if self._offset > MAX_FILE_BYTES:
            raise ValueError("the input has reached the limit of 1 TiB")
        self._crc = zlib.crc32(data, self._crc)
        if self._percent and data:
            self._group.add(data, self._source.clock + self._delay)
        if self._source.ended:
            return Piece(self._transfer, offset, self._offset, self._crc, data)
        return Piece(self._transfer, offset, None, 0, data)

    def _close_group(self, crc: int | None = None) -> Iterator[bytes]:
        group, self._group = self._group, _Group(self._offset)
        count = len(group.pieces)
        is_whole_stream = crc is not None and group.offset == 0
        is_short = count < repair_pieces.MAX_GROUP_PIECES and not is_whole_stream
        plan = Plan.of(count, self._percent, min(count, _EXTRA_PIECES) * is_short)
        shares: dict[int, bytes] = {}
        for block in range(plan.blocks):
            shares |= plan.encode(block, group.pieces[block :: plan.blocks], group.width)
        about = self._transfer, group.offset, tuple(group.runs), crc, plan.blocks
        return (StreamRepair(*about, number, shares[number]).pack() for number in plan.numbers)


class _Group:
    def __init__(self, offset: int) -> None:
        self.offset, self.width, self.due = offset, 0, math.inf
        self.pieces: list[bytes] = []
        self.runs: list[tuple[int, int]] = []

    def has_room(self, length: int) -> bool:
        if not self.pieces:
            return True
        count, width = len(self.pieces) + 1, max(self.width, length)
        runs = len(self.runs) + (length != self.runs[-1][1])
        return (
            count <= repair_pieces.MAX_GROUP_PIECES
            and count * width <= repair_pieces.MAX_GROUP_BYTES
            and runs <= repair_pieces.MAX_GROUP_RUNS
            and repair_pieces.stream_prefix_bytes(runs) + width <= MAX_PAYLOAD_BYTES
        )

    def add(self, data: bytes, due: float) -> None:
        same = self.runs.pop()[0] if self.runs and self.runs[-1][1] == len(data) else 0
        self.runs.append((same + 1, len(data)))
        self.pieces.append(data)
        self.width, self.due = max(self.width, len(data)), min(self.due, due)
