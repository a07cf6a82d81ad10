# SPDX-License-Identifier: GPL-3.0-or-later
"""A file as payloads, each of which says where it belongs. docs/piece-format.md has the layout."""

import struct
import zlib
from collections.abc import Iterator
from typing import IO, NamedTuple

_PREFIX = struct.Struct(">BIQQI")
_KIND = 0xF1
_UNKNOWN_SIZE = 2**64 - 1

PREFIX_BYTES = _PREFIX.size
MAX_FILE_BYTES = 1 << 40


class Piece(NamedTuple):
    transfer: int  # tells one file's pieces from another's
    offset: int
    size: int | None  # of the whole file; a pipe's is known only in its last piece
    crc: int  # of the whole file, once `size` is known
    data: bytes

    def pack(self) -> bytes:
        size = _UNKNOWN_SIZE if self.size is None else self.size
        return _PREFIX.pack(_KIND, self.transfer, self.offset, size, self.crc) + self.data

    @classmethod
    def unpack(cls, payload: bytes) -> "Piece | None":
        """None for a payload that is not a piece of a file."""
        if len(payload) < PREFIX_BYTES:
            return None
        kind, transfer, offset, size, crc = _PREFIX.unpack_from(payload)
        data, known = payload[PREFIX_BYTES:], size != _UNKNOWN_SIZE
        limit = size if known else MAX_FILE_BYTES
        if kind != _KIND or not offset + len(data) <= limit <= MAX_FILE_BYTES:
            return None
        return cls(transfer, offset, size if known else None, crc, data)


def checksum(file: IO[bytes]) -> tuple[int, int]:
    """The size and the CRC-32 of the rest of a file."""
    size = crc = 0
    while block := file.read(1 << 20):
        size, crc = size + len(block), zlib.crc32(block, crc)
    return size, crc


def split_file(file: IO[bytes], piece_bytes: int) -> Iterator[Piece]:
    """The pieces of a file that can be read twice. They depend on its contents alone."""
    start = file.tell()
    size, crc = checksum(file)
    file.seek(start)
    crc_sent = 0
    for offset in range(0, max(size, 1), piece_bytes):
        data = file.read(min(piece_bytes, size - offset))
        crc_sent = zlib.crc32(data, crc_sent)
        yield Piece(crc, offset, size, crc, data)
    file.seek(start)
    if crc_sent != crc:
        raise OSError(f"{file.name} changed while it was being sent")
