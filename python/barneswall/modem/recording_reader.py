# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples from a raw file, a pipe, a WAV file, a SigMF pair of files or a SigMF archive."""

import hashlib
import io
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from typing import IO

from .. import system
from . import file_kinds, sigmf
from .sample_formats import SampleFormat, Samples
from .sigmf_archives import open_archive
from .sound_files import SoundReader

_CHUNK_BYTES = 1 << 18
_PIPE_WAIT_SECONDS = 0.1


@dataclass
class Recording:
    path: str  # of the file that holds the samples
    format: SampleFormat
    metadata: sigmf.Metadata  # what the file says of itself, SigMF or not
    live: bool = False  # a pipe or a device, which may never end
    # A chunk is empty when a pipe has had nothing for a moment.
    chunks: Iterator[Samples] = field(init=False)
    # These are learnt while it is read.
    specimen: bytes = b""  # some of its bytes that are not silence, if it is raw
    ends_within_a_sample: bool = False
    wrong_checksum: bool = False

    def misread(self, sure: bool) -> str | None:
        """Why the bytes are not in the format that they were read in, or unless `sure` seem not."""
        usual = self.format.name.removesuffix("_le")
        if len(self.specimen) < 1024 or usual not in ("cf32", "ci16", "ci8", "cu8"):
            return None
        likely = file_kinds.likely_format(self.specimen)
        advice = f"try --format {likely}" if likely else "give --format, if they are samples at all"
        if usual == "cf32":
            return None if likely == usual else f"the bytes cannot be 32-bit floats: {advice}"
        if sure or likely in (usual, None):
            return None
        return f"the bytes do not look like {usual}: {advice}"


def open_recording(
    path: str, format: SampleFormat | None = None
) -> AbstractContextManager[Recording]:
    """Opens `path`, which is "-" for standard input. `format` overrides a name or SigMF."""
    if not os.path.exists(path) and os.path.exists(path + sigmf.META):
        path += sigmf.META
    if path.lower().endswith(sigmf.COLLECTION):
        raise ValueError(f"{path} is a SigMF collection; give one recording's {sigmf.META}")
    pair = sigmf.pair(path)
    if pair and not (format and path == pair[1] and not os.path.exists(pair[0])):
        return _open_pair(*pair, format)
    return (_open_archive if sigmf.archive_extension(path) else _open_plain)(path, format)


@contextmanager
def _open_plain(path: str, given: SampleFormat | None) -> Iterator[Recording]:
    source = sys.stdin.fileno() if path == "-" else path
    with io.FileIO(source, closefd=path != "-", opener=system.open_without_waiting) as file:
        live = not stat.S_ISREG(os.fstat(file.fileno()).st_mode)
        if not live and file_kinds.is_sound(
            system.read_at(file.fileno(), file_kinds.HEAD_BYTES, 0)
        ):
            sound = SoundReader(path, file)
            metadata = sigmf.Metadata(sound.format.name, sound.sample_rate)
            recording = Recording(path, sound.format, metadata)
            recording.chunks = sound.chunks()
        else:
            format = given or SampleFormat.of_file(path)
            recording = Recording(path, format, sigmf.Metadata(format.name), live)
            recording.chunks = _decode(recording, _refuse_foreign(path, _stream(file), bool(given)))
        yield recording


def _stream(file: io.FileIO) -> Iterator[bytes]:
    while True:
        if not system.can_read(file, _PIPE_WAIT_SECONDS):
            yield b""
        elif piece := file.read(_CHUNK_BYTES):
            yield piece
        else:
            return


def _refuse_foreign(path: str, pieces: Iterator[bytes], format_given: bool) -> Iterator[bytes]:
    for piece in pieces:
        head = piece[: file_kinds.HEAD_BYTES]
        # With its format given, a WAV header in a pipe is only a few stray samples.
        if not (format_given and file_kinds.is_sound(head)) and (
            kind := file_kinds.foreign_kind(head)
        ):
            raise ValueError(f"{'the input' if path == '-' else path} is {kind}")
        yield piece
        if piece:
            break
    yield from pieces


def _decode(recording: Recording, pieces: Iterator[bytes]) -> Iterator[Samples]:
    leftover, size = b"", recording.format.size
    for piece in pieces:
        data = leftover + piece
        whole = len(data) - len(data) % size
        data, leftover = data[:whole], data[whole:]
        if len(recording.specimen) < _CHUNK_BYTES and data != data[:1] * whole:
            recording.specimen += data
        yield recording.format.decode(data)
    recording.ends_within_a_sample = bool(leftover)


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
    with open_archive(path) as archive:
        meta = archive.metadata_name()
        metadata, format = _read_metadata(path, archive.open(meta), format)
        data = archive.dataset_name(meta, metadata.dataset)
        yield _dataset(path, archive.open(data), archive.sizes[data], metadata, format)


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
    # Lengths of bytes that are samples and that are not, by turns.
    runs, previous = [], 0
    for sample, header_bytes in metadata.headers:
        runs += [(sample - previous) * format.size, header_bytes]
        previous = sample
    runs += [size - sum(runs) - metadata.trailing_bytes, metadata.trailing_bytes]
    if runs[-2] < 0:
        raise ValueError(f"{name}: the dataset is shorter than its metadata says")
    recording = Recording(name, format, metadata)
    recording.chunks = _decode(recording, _read_runs(recording, file, runs))
    return recording


def _read_runs(recording: Recording, file: IO[bytes], runs: list[int]) -> Iterator[bytes]:
    expected, digest = recording.metadata.sha512, hashlib.sha512()
    for index, length in enumerate(runs):
        for done in range(0, length, _CHUNK_BYTES):
            piece = file.read(min(_CHUNK_BYTES, length - done))
            if expected:
                digest.update(piece)
            if index % 2 == 0:
                yield piece
    recording.wrong_checksum = expected not in (None, digest.hexdigest())
