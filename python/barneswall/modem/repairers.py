# SPDX-License-Identifier: GPL-3.0-or-later
"""Gathers repair pieces, and makes the lost pieces of a block once it has enough."""

import itertools
from array import array
from collections import OrderedDict

from . import repair_pieces
from .file_pieces import PREFIX_BYTES, Piece
from .piece_store import PieceStore
from .repair_pieces import FileRepair, StreamRepair

# A file may be sent again with another packet size, or another share of repair.
_MAX_LAYOUTS = 8


class _Block:
    """Small, since every block of a file may be waiting at once."""

    __slots__ = ("lacking", "places", "shares")

    def __init__(self) -> None:
        self.lacking = 1  # own pieces, at least; counted afresh before it is acted on
        self.shares = bytearray()
        self.places = array("q")  # where the store keeps each share


class FileRepairer:
    def __init__(self, store: PieceStore, transfer: int, size: int) -> None:
        self._store, self._transfer, self._size = store, transfer, size
        self._layouts: dict[tuple[int, int], dict[int, _Block]] = {}
        self.waiting = 0  # repair pieces whose blocks need more

    def add(self, repair: FileRepair, place: int | None = None) -> list[Piece]:
        """`place` is given if the store has it already."""
        layout = len(repair.data), repair.blocks
        if layout not in self._layouts and len(self._layouts) == _MAX_LAYOUTS:
            return []
        share, index = divmod(repair.number, repair.blocks)
        blocks = self._layouts.setdefault(layout, {})
        if (block := blocks.get(index)) is None:
            block = blocks[index] = _Block()
            block.lacking = self._offsets_held(*layout, index)[1].count(False)
        if not block.lacking or share in block.shares:
            return []
        block.places.append(self._store.keep(repair.pack()) if place is None else place)
        block.shares.append(share)
        self.waiting += 1
        return self._try(*layout, index, block)

    def note(self, piece: Piece) -> list[Piece]:
        """Tells of one of the file's own that is new in the store."""
        made = []
        for (width, count), blocks in self._layouts.items():
            first, last = piece.offset // width, (piece.offset + len(piece.data) - 1) // width
            for number in range(first, last + 1):
                if (block := blocks.get(number % count)) and block.lacking:
                    block.lacking -= 1
                    made += self._try(width, count, number % count, block)
        return made

    def _offsets_held(self, width: int, blocks: int, index: int) -> tuple[range, list[bool]]:
        offsets, reach = range(index * width, self._size, blocks * width), self._store.held.reach
        return offsets, [reach(at) >= min(at + width, self._size) for at in offsets]

    def _try(self, width: int, blocks: int, index: int, block: _Block) -> list[Piece]:
        if block.lacking > len(block.shares):
            return []
        offsets, held = self._offsets_held(width, blocks, index)
        block.lacking = held.count(False)
        if block.lacking > len(block.shares):
            return []
        made = {}
        if block.lacking:
            own = [
                self._store.read(at, min(width, self._size - at)) if is_held else None
                for at, is_held in zip(offsets, held, strict=True)
            ]
            repair = (self._store.kept(place)[PREFIX_BYTES:] for place in block.places)
            made = repair_pieces.decode(own, dict(zip(block.shares, repair, strict=True)))
        self.waiting -= len(block.shares)
        block.lacking, block.shares, block.places = 0, bytearray(), array("q")
        size, crc = self._size, self._transfer
        return [Piece(crc, offsets[i], size, crc, made[i][: size - offsets[i]]) for i in made]


class StreamRepairer:
    """Works on one group at a time: its repair follows it, and comes before the next."""

    def __init__(self) -> None:
        self._recent: OrderedDict[int, bytes] = OrderedDict()
        self._recent_bytes = 0
        self._group: StreamRepair | None = None
        self._group_end = 0
        self._places: list[tuple[int, int]] = []  # the offset and length of each piece
        self._shares: dict[int, dict[int, bytes]] = {}
        self.settled = 0  # no repair can still come for the bytes before this

    @property
    def waiting(self) -> int:
        return sum(map(len, self._shares.values()))

    def note(self, piece: Piece) -> list[Piece]:
        """Tells of one of the stream's own."""
        recent = self._recent
        self._recent_bytes += len(piece.data) - len(recent.get(piece.offset, b""))
        recent[piece.offset] = piece.data
        while (
            len(recent) > repair_pieces.MAX_GROUP_PIECES
            or self._recent_bytes > repair_pieces.MAX_GROUP_BYTES
        ):
            offset, data = recent.popitem(last=False)
            self._recent_bytes -= len(data)
            self.settled = max(self.settled, offset)
        if piece.offset >= self._group_end:
            self._shares = {}
            self.settled = max(self.settled, self._group_end)
        return []

    def add(self, repair: StreamRepair) -> list[Piece]:
        if (group := repair._replace(number=0, data=b"")) != self._group:
            self._group, self._group_end, self._shares = group, repair.group_end, {}
            lengths = [length for count, length in repair.runs for _ in range(count)]
            offsets = itertools.accumulate(lengths, initial=repair.offset)
            self._places = list(zip(offsets, lengths, strict=False))
            self.settled = max(self.settled, repair.offset)
            # So that earlier groups never crowd out this one's pieces.
            for offset in [offset for offset in self._recent if offset < repair.offset]:
                self._recent_bytes -= len(self._recent.pop(offset))
        share, index = divmod(repair.number, repair.blocks)
        places = self._places[index :: repair.blocks]
        own = [self._own(*place) for place in places]
        shares = self._shares.setdefault(index, {})
        shares[share] = repair.data
        if own.count(None) > len(shares):
            return []
        del self._shares[index]
        made = repair_pieces.decode(own, shares) if None in own else {}
        return [
            Piece(repair.transfer, places[i][0], None, 0, made[i][: places[i][1]]) for i in made
        ]

    def _own(self, offset: int, length: int) -> bytes | None:
        data = self._recent.get(offset)
        return data if data and len(data) == length else None
