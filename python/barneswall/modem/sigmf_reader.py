# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a SigMF pair of files, or an archive."""

import hashlib
import os
from collections.abc import Iterator
from typing import IO

from . import sigmf
from .recording import CHUNK_BYTES, Input, Recording
from .sample_formats import SampleFormat
from .sigmf_archives import open_archive


def read_pair(source: Input) -> Recording | None:
    """None for a dataset that has lost its metadata, if the user has given its format."""
    pair = sigmf.pair(source.path)
    if not pair or (source.format and source.path == pair[1] and not os.path.exists(pair[0])):
        return None
    meta, data = pair
    with open(meta, "rb") as file:
        metadata, format = _read_metadata(meta, file, source.format)
    if metadata.dataset:
        data = os.path.join(os.path.dirname(meta), metadata.dataset)
    file = source.resources.enter_context(open(data, "rb"))  # noqa: SIM115
    return _dataset(data, file, os.fstat(file.fileno()).st_size, metadata, format)


def read_archive(source: Input) -> Recording:
    archive = source.resources.enter_context(open_archive(source.path))
    meta = archive.metadata_name()
    metadata, format = _read_metadata(source.path, archive.open(meta), source.format)
    data = archive.dataset_name(meta, metadata.dataset)
    return _dataset(source.path, archive.open(data), archive.sizes[data], metadata, format)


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
    recording.chunks = recording.decode(_read_runs(recording, file, runs))
    return recording


def _read_runs(recording: Recording, file: IO[bytes], runs: list[int]) -> Iterator[bytes]:
    expected, digest = recording.metadata.sha512, hashlib.sha512()
    for index, length in enumerate(runs):
        for done in range(0, length, CHUNK_BYTES):
            piece = file.read(min(CHUNK_BYTES, length - done))
            if expected:
                digest.update(piece)
            if index % 2 == 0:
                yield piece
    recording.wrong_checksum = expected not in (None, digest.hexdigest())
