# SPDX-License-Identifier: GPL-3.0-or-later
"""One file or stream on its way in: to a regular file, or in order to a pipe."""

import heapq
import itertools
import zlib
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import closing

from . import repair_pieces
from .file_pieces import MAX_FILE_BYTES, Piece
from .piece_store import PartialFile, PieceStore
from .ranges import Ranges
from .repair_pieces import AnyPiece, FileRepair, StreamRepair
from .repairers import FileRepairer, StreamRepairer
from .wording import counted

_LISTED_GAPS = 20


def file_size(piece: AnyPiece) -> int | None:
    """None if it is of a stream, which goes by once. A file may come round again."""
    if isinstance(piece, Piece):
        return piece.size if piece.transfer == piece.crc else None
    return piece.size if isinstance(piece, FileRepair) else None


class Reception(ABC):
    def __init__(self, first: AnyPiece, store: PieceStore | None) -> None:
        self.transfer, self.is_file = first.transfer, file_size(first) is not None
        self.size: int | None = None
        self.received = store.held if store else Ranges()
        self.repaired = self.resumed_bytes = 0
        self.is_right = False  # known once it is closed
        self._crc = 0
        self._heard_the_last = self._has_given_up = False
        self._repairer: FileRepairer | StreamRepairer | None = None
        if store and (size := file_size(first)) is not None:
            self._repairer = FileRepairer(store, first.transfer, size)
        elif repair_pieces.promises_repair(first.transfer):
            self._repairer = StreamRepairer()

    def takes(self, piece: AnyPiece) -> bool:
        """Whether it is of this transfer, and agrees with what is known of that."""
        if piece.transfer != self.transfer:
            return False
        if isinstance(piece, Piece):
            return self._agrees(piece.offset + len(piece.data), piece.size, piece.crc)
        if isinstance(piece, FileRepair):
            fits = self._agrees(piece.size, piece.size, piece.transfer)
            return fits and isinstance(self._repairer, FileRepairer)
        end = piece.group_end
        fits = self._agrees(end, None if piece.crc is None else end, piece.crc)
        return fits and isinstance(self._repairer, StreamRepairer)

    def _agrees(self, end: int, size: int | None, crc: int | None) -> bool:
        if self.size is None:
            return size is None or size >= self.received.end
        return end <= self.size and (size is None or (size, crc) == (self.size, self._crc))

    def add(self, piece: AnyPiece, place: int | None = None) -> None:
        """`place` is where the store has a repair piece already."""
        if isinstance(piece, Piece):
            made = self._add_own(piece)
        else:
            if end := piece.end():
                self._add_own(end)
            if isinstance(piece, FileRepair) and isinstance(self._repairer, FileRepairer):
                made = self._repairer.add(piece, place)
            elif isinstance(piece, StreamRepair) and isinstance(self._repairer, StreamRepairer):
                made = self._repairer.add(piece)
        while made:
            self.repaired += len(made)
            made = [more for one in made for more in self._add_own(one)]

    def _add_own(self, piece: Piece) -> list[Piece]:
        end = piece.offset + len(piece.data)
        if piece.size is not None:
            if self.size is None:
                self._learn_size(piece)
            self._heard_the_last |= end == piece.size
        if is_new := self.received.reach(piece.offset) < end:
            self._store_piece(piece)
        # A stream is repaired from memory, which lacks what an earlier run had.
        if self._repairer and piece.data and (is_new or not self.is_file):
            return self._repairer.note(piece)
        return []

    def _learn_size(self, piece: Piece) -> None:
        self.size, self._crc = piece.size, piece.crc

    @abstractmethod
    def _store_piece(self, piece: Piece) -> None: ...

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def stop_waiting(self) -> None:
        """The sender has fallen silent, so what is missing may never come."""

    def is_whole(self) -> bool:
        return self.size is not None and self.received.covers(self.size)

    def wants_more(self) -> bool:
        return not (self._has_given_up or self.is_whole())

    def progress(self) -> str:
        parts = [counted(self.received.total(), "byte")]
        if self.size is not None:
            parts = [f"{self.received.total()} of {counted(self.size, 'byte')}"]
        if self.resumed_bytes:
            parts[0] += f" ({self.resumed_bytes} from an earlier run)"
        if self._repairer and self._repairer.waiting and not self.is_whole():
            parts.append(f"{counted(self._repairer.waiting, 'repair packet')} in hand")
        if self.repaired:
            parts.append(f"{self.repaired} repaired")
        return ", ".join(parts)

    def failure(self, kept: str) -> str | None:
        """Why what was closed is not what was sent. `kept` says what has become of it."""
        if self.is_right:
            return None
        if self.is_whole():
            return f"every byte arrived, but the file's checksum is wrong; {kept}"
        gaps = self.received.gaps(self.size)
        first = itertools.islice(gaps, _LISTED_GAPS)
        listed = [f"{a} onward" if b is None else f"{a}-{b - 1}" for a, b in first]
        if more := sum(1 for _ in gaps):
            listed.append(f"and {counted(more, 'more range')} (--stats lists all)")
        return f"the file is incomplete; {kept}. Missing bytes: {', '.join(listed)}"


class SavedReception(Reception):
    """Missing bytes are zeros. Only a right file replaces an older one."""

    def __init__(self, first: AnyPiece, path: str) -> None:
        self.file = PartialFile(path, first.transfer, file_size(first))
        super().__init__(first, self.file)
        self._has_failed = False
        self.resumed_bytes = self.received.total()
        for place, payload in self.file.earlier_payloads():
            if (piece := repair_pieces.unpack(payload)) and self.takes(piece):
                self.add(piece, place)

    def add(self, piece: AnyPiece, place: int | None = None) -> None:
        try:
            super().add(piece, place)
        except OSError:
            self._has_failed = True
            raise

    def _learn_size(self, piece: Piece) -> None:
        super()._learn_size(piece)
        self.file.keep(piece._replace(data=b"").pack())

    def _store_piece(self, piece: Piece) -> None:
        self.file.write(piece.offset, piece.data)

    def stop_waiting(self) -> None:
        self._has_given_up = self._heard_the_last and not self.is_file

    def close(self) -> None:
        if self._has_failed:
            self.file.close()  # It stays as a kill would leave it.
        else:
            self.is_right = self.file.finish(self.size, self._crc)


class _PipedReception(Reception):
    """Bytes go out in order, with nothing in place of those that are given up."""

    def __init__(
        self, first: AnyPiece, store: PieceStore | None, write: Callable[[bytes], None]
    ) -> None:
        super().__init__(first, store)
        self._write = write
        self._position = self._crc_written = 0

    def _emit(self, offset: int, data: bytes) -> None:
        data = data[max(self._position - offset, 0) :]
        if data:
            self._position = max(self._position, offset) + len(data)
            self._crc_written = zlib.crc32(data, self._crc_written)
            try:
                self._write(data)
            except OSError:
                self._position = MAX_FILE_BYTES  # Nothing more is tried.
                raise

    @abstractmethod
    def _emit_the_rest(self) -> None: ...

    def close(self) -> None:
        self._emit_the_rest()
        self.is_right = self.is_whole() and self._crc_written == self._crc


class PipedFile(_PipedReception):
    """Waits at a gap for repair or a repeat, with what follows it in a temporary file."""

    def __init__(self, first: AnyPiece, write: Callable[[bytes], None]) -> None:
        self._store = PieceStore.temporary()
        super().__init__(first, self._store, write)
        self._piece_bytes = 1

    def _store_piece(self, piece: Piece) -> None:
        self._piece_bytes = max(self._piece_bytes, len(piece.data))
        if piece.offset <= self._position:
            self._emit(piece.offset, piece.data)
        self._store.write(piece.offset, piece.data)
        self._emit_stored(self._position, self.received.reach(self._position))

    def _emit_stored(self, start: int, end: int) -> None:
        for offset in range(max(start, self._position), end, self._piece_bytes):
            self._emit(offset, self._store.read(offset, min(self._piece_bytes, end - offset)))

    def stop_waiting(self) -> None:
        if self._heard_the_last:
            self._emit_the_rest()
            self._has_given_up = True

    def _emit_the_rest(self) -> None:
        for span in self.received.spans():
            self._emit_stored(*span)

    def close(self) -> None:
        with closing(self._store):
            super().close()


class PipedStream(_PipedReception):
    """Waits at a gap only while repair for it can still come."""

    def __init__(self, first: AnyPiece, write: Callable[[bytes], None]) -> None:
        super().__init__(first, None, write)
        self._held: list[tuple[int, bytes]] = []  # a heap

    def add(self, piece: AnyPiece, place: int | None = None) -> None:
        super().add(piece)
        repairer = self._repairer
        self._release(repairer.settled if isinstance(repairer, StreamRepairer) else MAX_FILE_BYTES)
        if isinstance(piece, Piece) and not piece.data and piece.size is None:
            self._write(b"")  # An empty datagram.
        self._has_given_up = self._heard_the_last and repairer is None

    def _store_piece(self, piece: Piece) -> None:
        if piece.offset >= self._position:
            heapq.heappush(self._held, (piece.offset, piece.data))
            self.received.add(piece.offset, piece.offset + len(piece.data))

    def _release(self, settled: int) -> None:
        while self._held and self._held[0][0] <= max(self._position, settled):
            self._emit(*heapq.heappop(self._held))

    def stop_waiting(self) -> None:
        self._emit_the_rest()
        self._has_given_up = self._heard_the_last

    def _emit_the_rest(self) -> None:
        self._release(MAX_FILE_BYTES)
