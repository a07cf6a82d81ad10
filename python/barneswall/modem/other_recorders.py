# SPDX-License-Identifier: GPL-3.0-or-later
"""Small readers for other programs' files. One that gives None leaves the file to be read raw."""

import os
import re
import struct
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from .format_guess import could_be_floats
from .recording import CHUNK_BYTES, Input, Recording
from .sample_formats import SampleFormat
from .sigmf import Metadata

GQRX_NAME = r"_(\d+)_(\d+)_fc\.raw"
# A serialised dictionary whose first key is one of the header's.
FILE_META_MARK = rb"[\x07\x09]\x07\x02\x00.(strt|bytes|rx_rate|rx_time|cplx|type|size|version)"

_SDRIQ = struct.Struct("<IQQII")
_FILE_META_BYTES = 149
_FILE_META_TYPES: dict[float | None, str] = {0: "ci8", 1: "ci16", 2: "ci32", 5: "cf32", 6: "cf64"}
# PMT's tags for the kinds of number.
_PMT_NUMBERS = {3: ">i", 4: ">d", 11: ">Q", 13: ">q"}


def _recording(
    source: Input, name: str, rate: float | None, centre: float | None, pieces: Iterable[bytes]
) -> Recording:
    format = source.format or SampleFormat.named(name)
    rate, centre = (value if value and 1 <= value <= 1e12 else None for value in (rate, centre))
    recording = Recording(source.path, format, Metadata(format.name, rate, None, centre))
    recording.live, recording.chunks = source.live, recording.decode(pieces)
    return recording


def _holds_floats(source: Input) -> bool:
    """Release 1.1 wrote floats under any name that it did not know."""
    data = next((piece for piece in source.span(0, source.size) if piece.strip(b"\0")), b"")
    return bool(data) and could_be_floats(data) and _fits_full_scale(data)


def _fits_full_scale(data: bytes) -> bool:
    return bool(np.all(np.abs(np.frombuffer(data, "<f4", len(data) // 4)) <= 1))


def read_gqrx(source: Input) -> Recording:
    centre, rate = map(float, re.findall(GQRX_NAME, source.path, re.IGNORECASE)[-1])
    return _recording(source, "cf32", rate, centre, source.stream())


def read_portapack(source: Input) -> Recording:
    told: dict[str, float] = {}
    base, suffix = os.path.splitext(source.path)
    for beside in filter(Path.is_file, (Path(base + ".txt"), Path(base + ".TXT"))):
        with beside.open("rb") as file:
            data = file.read(CHUNK_BYTES)
        # Without its zero bytes, Notepad's UTF-16 is plain text.
        text = data.replace(b"\0", b"").decode("ascii", "ignore").lower()
        for key, value in re.findall(r"(sample_rate|center_frequency)\s*=([^\r\n]*)", text):
            if not re.fullmatch(r"\s*\d{1,15}\s*", value):
                raise ValueError(f"{beside}: {key} must be digits, not {value.strip()[:30]!r}")
            told[key] = float(value)
    name = "cf32" if _holds_floats(source) else "ci" + suffix[2:]
    rate, centre = told.get("sample_rate"), told.get("center_frequency")
    return _recording(source, name, rate, centre, source.stream())


def has_sdriq_header(head: bytes) -> bool:
    return head[_SDRIQ.size :][:4] == struct.pack("<I", zlib.crc32(head[: _SDRIQ.size]))


def read_sdriq(source: Input) -> Recording | None:
    if len(source.head) < _SDRIQ.size + 4 or not has_sdriq_header(source.head):
        if source.format or _holds_floats(source):
            return None
        raise ValueError(
            f"{source.name} lacks SDRangel's header, or it is damaged: "
            "give --rate, and --format ci16 or ci32"
        )
    rate, centre, _, bits, _ = _SDRIQ.unpack_from(source.head)
    if bits not in (16, 24):
        raise ValueError(f"{source.name} has samples of {bits} bits, not 16 or 24")
    pieces = source.span(_SDRIQ.size + 4, source.size)
    recording = _recording(source, "ci16" if bits == 16 else "ci32", rate, centre, pieces)
    if bits == 24 and not source.format:
        # They are the low bits of their words.
        recording.chunks = (chunk * np.float32(256) for chunk in recording.chunks)
    return recording


def _pmt_entry(header: bytes, key: str) -> float | None:
    """Found by its key, since pmt's own parser trusts the lengths that a file gives."""
    _, found, rest = header.partition(struct.pack(">BH", 2, len(key)) + key.encode())
    if not found or not rest:
        return None
    if rest[0] in (0, 1):
        return rest[0] == 0
    layout = _PMT_NUMBERS.get(rest[0])
    if layout is None or len(rest) <= struct.calcsize(layout):
        return None
    number: float = struct.unpack_from(layout, rest, 1)[0]
    return number


def _file_meta_sizes(header: bytes) -> tuple[int, int] | None:
    """The lengths of a header with its extras, and of the samples that it describes."""
    own, data = _pmt_entry(header, "strt"), _pmt_entry(header, "bytes")
    if not (re.match(FILE_META_MARK, header, re.DOTALL) and type(own) is type(data) is int):
        return None
    return (own, data) if own >= _FILE_META_BYTES and data >= 0 else None


def _file_meta(source: Input, header: bytes, pieces: Iterable[bytes]) -> Recording:
    if not (sizes := _file_meta_sizes(header)):
        raise ValueError(f"{source.name}: the header from File Meta Sink is damaged")
    header = header[: sizes[0]]
    name = _FILE_META_TYPES.get(_pmt_entry(header, "type"))
    if not (source.format or (name and _pmt_entry(header, "cplx"))):
        raise ValueError(
            f"{source.name}: File Meta Sink did not write complex samples; "
            "give --format if they are I and Q by turns"
        )
    rate, centre = _pmt_entry(header, "rx_rate"), _pmt_entry(header, "rx_freq")
    return _recording(source, name or "", rate, centre, pieces)


def read_file_meta(source: Input) -> Recording:
    """GNU Radio's File Meta Sink, with a header before each segment."""
    if source.path.lower().endswith(".hdr"):
        raise ValueError(f"{source.path} holds only headers; give {source.path[:-4]}")

    def pieces() -> Iterator[bytes]:
        at = 0
        while at < source.size:
            if not (sizes := _file_meta_sizes(source.read(at, _FILE_META_BYTES))):
                recording.damage = f"no header at byte {at}"
                return
            start, at = at + sizes[0], at + sum(sizes)
            # A sink that was killed has not filled in its last segment's length.
            if at == start and not _file_meta_sizes(source.read(at, _FILE_META_BYTES)):
                at = source.size
            yield from source.span(start, at)

    recording = _file_meta(source, source.read(0, CHUNK_BYTES), pieces())
    return recording


def read_detached_file_meta(source: Input) -> Recording | None:
    """The same with its headers in a file of their own."""
    if not os.path.isfile(beside := source.path + ".hdr"):
        return None
    with open(beside, "rb") as file:
        header = file.read(CHUNK_BYTES)
    if not re.match(FILE_META_MARK, header, re.DOTALL):
        return None
    return _file_meta(source, header, source.stream())
