# SPDX-License-Identifier: GPL-3.0-or-later
"""Reed-Solomon pieces that stand in for lost ones. docs/piece-format.md has the layout.

A group's own pieces are numbered from 0, and its repair pieces go on from there. Number n is
share n // blocks of block n % blocks, so pieces sent in order take turns among the blocks.
"""

import functools
import math
import secrets
import struct
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from .file_pieces import MAX_FILE_BYTES, Piece

# All that a code over GF(256) can have in a block.
MAX_SHARES = 256
MAX_PERCENT = 400
# A stream's group is held in memory at both ends. Each piece counts as long as the longest.
MAX_GROUP_PIECES, MAX_GROUP_BYTES, MAX_GROUP_RUNS = 2048, 1 << 22, 64

_FILE = struct.Struct(">BIQIQ")
_STREAM = struct.Struct(">BIQIBHB")
_RUN = struct.Struct(">HH")
_OF_FILE, _OF_STREAM, _OF_STREAM_END = 0xF2, 0xF3, 0xF4
# The top of a stream's transfer number, if repair follows: a gap is then worth waiting at.
_REPAIR_MARK, _RANDOM_BITS = 0xF3F, 20


class FileRepair(NamedTuple):
    """Its group is the whole file, in pieces as long as `data`."""

    transfer: int  # the file's CRC-32
    size: int
    blocks: int
    number: int
    data: bytes

    def pack(self) -> bytes:
        return _FILE.pack(_OF_FILE, self.transfer, self.size, self.blocks, self.number) + self.data

    def end(self) -> Piece:
        """An empty piece that tells the size and the checksum."""
        return Piece(self.transfer, self.size, self.size, self.transfer, b"")


class StreamRepair(NamedTuple):
    """Its group is some pieces in a row, of any lengths."""

    transfer: int
    offset: int  # of the group
    runs: tuple[tuple[int, int], ...]  # so many pieces of such a length, in order
    crc: int | None  # of the whole stream, if this group ends it
    blocks: int
    number: int
    data: bytes

    def pack(self) -> bytes:
        kind = _OF_STREAM if self.crc is None else _OF_STREAM_END
        fields = self.transfer, self.offset, self.crc or 0, self.blocks, self.number, len(self.runs)
        runs = b"".join(_RUN.pack(*run) for run in self.runs)
        return _STREAM.pack(kind, *fields) + runs + self.data

    @property
    def group_end(self) -> int:
        return self.offset + sum(count * length for count, length in self.runs)

    def end(self) -> Piece | None:
        """An empty piece that tells the size and the checksum, if they are known."""
        size = self.group_end
        return None if self.crc is None else Piece(self.transfer, size, size, self.crc, b"")


AnyPiece = Piece | FileRepair | StreamRepair


def unpack(payload: bytes) -> AnyPiece | None:
    """None for a payload that is no piece, or that contradicts itself."""
    if len(payload) > _FILE.size and payload[0] == _OF_FILE:
        return _unpack_file_repair(payload)
    if len(payload) > _STREAM.size and payload[0] in (_OF_STREAM, _OF_STREAM_END):
        return _unpack_stream_repair(payload)
    return Piece.unpack(payload)


def _unpack_file_repair(payload: bytes) -> FileRepair | None:
    _, transfer, size, blocks, number = _FILE.unpack_from(payload)
    data = payload[_FILE.size :]
    if len(data) <= size <= MAX_FILE_BYTES and _is_repair(number, -(-size // len(data)), blocks):
        return FileRepair(transfer, size, blocks, number, data)
    return None


def _unpack_stream_repair(payload: bytes) -> StreamRepair | None:
    kind, transfer, offset, crc, blocks, number, run_count = _STREAM.unpack_from(payload)
    start = stream_prefix_bytes(run_count)
    if not (1 <= run_count <= MAX_GROUP_RUNS and start < len(payload)):
        return None
    runs, data = tuple(_RUN.iter_unpack(payload[_STREAM.size : start])), payload[start:]
    ending = crc if kind == _OF_STREAM_END else None
    repair = StreamRepair(transfer, offset, runs, ending, blocks, number, data)
    count = sum(count for count, _ in runs)
    sound = (
        all(map(all, runs))
        and len(data) == max(length for _, length in runs)
        and count <= MAX_GROUP_PIECES
        and count * len(data) <= MAX_GROUP_BYTES
        and repair.group_end <= MAX_FILE_BYTES
        and (ending is not None or crc == 0)
    )
    return repair if sound and _is_repair(number, count, blocks) else None


def _is_repair(number: int, pieces: int, blocks: int) -> bool:
    return blocks <= pieces <= number < MAX_SHARES * blocks


def stream_prefix_bytes(runs: int) -> int:
    return _STREAM.size + runs * _RUN.size


def new_stream_transfer(repaired: bool) -> int:
    if repaired:
        return _REPAIR_MARK << _RANDOM_BITS | secrets.randbits(_RANDOM_BITS)
    while promises_repair(transfer := secrets.randbits(32)):
        pass
    return transfer


def promises_repair(stream_transfer: int) -> bool:
    return stream_transfer >> _RANDOM_BITS == _REPAIR_MARK


class Plan(NamedTuple):
    """How a group is to be repaired."""

    blocks: int
    numbers: range  # of the repair pieces

    @classmethod
    def of(cls, pieces: int, percent: float, extra: int = 0) -> "Plan":
        """Takes the fewest blocks, since a longer one evens out more luck."""
        total = pieces + math.ceil(pieces * percent / 100) + extra
        return cls(min(-(-total // MAX_SHARES), pieces), range(pieces, total))

    def encode(self, block: int, own: Sequence[bytes], width: int) -> dict[int, bytes]:
        """The data of a block's repair pieces, by number, from that of its own pieces."""
        numbers = range(block + len(own) * self.blocks, self.numbers.stop, self.blocks)
        padded = tuple(data.ljust(width, b"\0") for data in own)
        shares = tuple(number // self.blocks for number in numbers)
        return dict(zip(numbers, _coder("Encoder", len(own)).encode(padded, shares), strict=True))


def decode(own: Sequence[bytes | None], repair: Mapping[int, bytes]) -> dict[int, bytes]:
    """The shares that are None in `own`, padded, from at least as many shares of repair."""
    spare, width = iter(repair.items()), len(next(iter(repair.values())))
    chosen = [next(spare) if data is None else (i, data) for i, data in enumerate(own)]
    whole = _coder("Decoder", len(own)).decode(
        [data.ljust(width, b"\0") for _, data in chosen], [share for share, _ in chosen]
    )
    return {share: whole[share] for share, data in enumerate(own) if data is None}


def library() -> Any:
    try:
        import zfec
    except ImportError:
        raise OSError("repair needs the zfec module: install python3-zfec") from None
    return zfec


@functools.lru_cache(maxsize=32)
def _coder(kind: str, own_shares: int) -> Any:
    return getattr(library(), kind)(own_shares, MAX_SHARES)
