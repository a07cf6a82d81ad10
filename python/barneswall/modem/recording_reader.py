# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples from a raw file, a pipe, a SigMF pair of files or a SigMF archive."""

import io
import lzma
import os
import select
import stat
import sys
import tarfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import IO

from . import sigmf
from .sample_formats import SampleFormat, Samples

_CHUNK_BYTES = 1 << 18
_PIPE_WAIT_SECONDS = 0.1


@dataclass
class Recording:
    path: str  # of the file that holds the samples
    format: SampleFormat
    pieces: Iterator[bytes]
    sample_rate: float | None = None
    samples_per_symbol: int | None = None
    live: bool = False  # a pipe or a device, which may never end
    ended: bool = False
    leftover: bytes = b""  # the start of a sample whose end has not been read

    def chunks(self) -> Iterator[Samples]:
        """The samples. A chunk is empty when a pipe has had nothing for a moment."""
        for piece in self.pieces:
            data = self.leftover + piece
            whole = len(data) - len(data) % self.format.size
            self.leftover = data[whole:]
            yield self.format.decode(data[:whole])
        self.ended = True


def sigmf_pair(path: str) -> tuple[str, str] | None:
    """The metadata's and the dataset's paths, if `path` is either."""
    base, suffix = os.path.splitext(path)
    if suffix.lower() not in (sigmf.META, sigmf.DATA):
        return None
    cased = str.upper if suffix.isupper() else str.lower
    meta, data = base + cased(sigmf.META), base + cased(sigmf.DATA)
    return (path, data) if suffix.lower() == sigmf.META else (meta, path)


@contextmanager
def open_recording(path: str, format: SampleFormat | None = None) -> Iterator[Recording]:
    """Opens `path`, which is "-" for standard input. `format` overrides what the file says."""
    if not os.path.exists(path) and os.path.exists(path + sigmf.META):
        path += sigmf.META
    pair = sigmf_pair(path)
    if pair and format and path == pair[1] and not os.path.exists(pair[0]):
        pair = None
    if pair:
        with _open_pair(*pair, format) as recording:
            yield recording
    elif sigmf.archive_extension(path):
        with _open_archive(path, format) as recording:
            yield recording
    else:
        source = sys.stdin.fileno() if path == "-" else path
        with io.FileIO(source, closefd=path != "-", opener=_open_at_once) as file:
            live = not stat.S_ISREG(os.fstat(file.fileno()).st_mode)
            yield Recording(path, format or SampleFormat.of_file(path), _stream(file), live=live)


def _open_at_once(path: str, flags: int) -> int:
    """Leaves the wait for a FIFO's writer to `_stream`, where the caller can give up."""
    descriptor = os.open(path, flags | os.O_NONBLOCK)
    os.set_blocking(descriptor, True)
    return descriptor


@contextmanager
def _open_pair(meta: str, data: str, format: SampleFormat | None) -> Iterator[Recording]:
    with open(meta, "rb") as file:
        metadata, format = _read_metadata(meta, file, format)
    if metadata.dataset:
        data = os.path.join(os.path.dirname(meta), metadata.dataset)
    with open(data, "rb") as file:
        yield _dataset(data, file, os.fstat(file.fileno()).st_size, metadata, format)


@contextmanager
def _open_archive(path: str, format: SampleFormat | None) -> Iterator[Recording]:
    try:
        with tarfile.open(path) as archive:
            members = {member.name: member for member in archive if member.isfile()}
            # macOS adds a "._" twin of each file.
            names = [name for name in members if not PurePosixPath(name).name.startswith("._")]
            metas = [name for name in names if name.endswith(sigmf.META)]
            if len(metas) != 1:
                raise ValueError(f"{path}: the archive must hold one recording, not {len(metas)}")
            data = metas[0].removesuffix(sigmf.META) + sigmf.DATA
            meta_file = archive.extractfile(members[metas[0]])
            data_file = archive.extractfile(members[data]) if data in members else None
            if meta_file is None or data_file is None:
                raise ValueError(f"{path}: the archive has no {data!r}")
            metadata, format = _read_metadata(path, meta_file, format)
            yield _dataset(path, data_file, members[data].size, metadata, format)
    except (tarfile.TarError, EOFError, lzma.LZMAError, zlib.error):
        raise ValueError(f"{path}: not a whole tar file, as a SigMF archive is") from None


def _read_metadata(
    name: str, file: IO[bytes], format: SampleFormat | None
) -> tuple[sigmf.Metadata, SampleFormat]:
    try:
        metadata = sigmf.parse(file.read(sigmf.MAX_METADATA_BYTES + 1))
        return metadata, format or SampleFormat.named(metadata.datatype)
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None


def _dataset(
    name: str, file: IO[bytes], size: int, metadata: sigmf.Metadata, format: SampleFormat
) -> Recording:
    spans, start, skipped = [], 0, 0
    for sample, header_bytes in metadata.headers:
        header = sample * format.size + skipped
        spans.append((start, header))
        start, skipped = header + header_bytes, skipped + header_bytes
    spans.append((start, size - metadata.trailing_bytes))
    if start > size - metadata.trailing_bytes:
        raise ValueError(f"{name}: the dataset is shorter than its metadata says")
    pieces = _read_spans(file, spans)
    return Recording(name, format, pieces, metadata.sample_rate, metadata.samples_per_symbol)


def _read_spans(file: IO[bytes], spans: list[tuple[int, int]]) -> Iterator[bytes]:
    for start, end in spans:
        file.seek(start)
        for position in range(start, end, _CHUNK_BYTES):
            yield file.read(min(_CHUNK_BYTES, end - position))


def _stream(file: io.FileIO) -> Iterator[bytes]:
    while True:
        if not select.select([file], [], [], _PIPE_WAIT_SECONDS)[0]:
            yield b""
        elif piece := file.read(_CHUNK_BYTES):
            yield piece
        else:
            return
