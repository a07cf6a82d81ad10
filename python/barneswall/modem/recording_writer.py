# SPDX-License-Identifier: GPL-3.0-or-later
"""Where samples go: a raw file, a pipe, a sound file, a SigMF pair of files or a SigMF archive."""

import hashlib
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

import numpy as np

from ..files import atomic_write, is_stream
from . import sigmf, sound_files
from .sample_formats import SampleFormat, Samples
from .sigmf_archives import write_archive
from .tuning import WIDTH, Tuning

# What a reader takes, less room for the rest of the metadata.
_MAX_ANNOTATION_BYTES = sigmf.MAX_METADATA_BYTES - (1 << 16)


def open_output(path: str) -> AbstractContextManager[IO[bytes]]:
    """A file that appears only when it is whole, or standard output for "-"."""
    return nullcontext(sys.stdout.buffer) if path == "-" else atomic_write(path)


@dataclass
class Recorder:
    file: IO[bytes]
    write: Callable[[Samples], None]
    tuning: Tuning
    annotations: bytearray = field(default_factory=bytearray)
    unannotated: int = 0  # bursts for which the metadata had no more room

    def write_silence(self, count: int) -> None:
        if count:
            self.write(np.zeros(count, np.complex64))

    def annotate(self, start: int, count: int, metadata: Mapping[str, Any]) -> None:
        """Marks a burst, if the recording is SigMF."""
        if self.tuning.real:
            return
        if len(self.annotations) > _MAX_ANNOTATION_BYTES:
            self.unannotated += 1
            return
        band = None
        if symbol_rate := self.tuning.symbol_rate:
            middle = (self.tuning.centre or 0) + self.tuning.corrected()[2]
            middle += metadata["frequency_offset"] * symbol_rate
            band = middle - WIDTH / 2 * symbol_rate, middle + WIDTH / 2 * symbol_rate
        label = f"packet {metadata['sequence']}" + ("" if metadata["crc_ok"] else ", bad CRC")
        self.annotations += sigmf.annotation(start, count, label, metadata["snr_db"], band)


@contextmanager
def create_recording(
    path: str, format: SampleFormat, tuning: Tuning, stereo: bool = False, salvage: bool = False
) -> Iterator[Recorder]:
    """The extension decides the kind. It appears when the block ends without an exception.

    If `tuning` is that of real sound, `stereo` puts it into two channels. With `salvage`, what
    was written before an OSError is kept, unless it was for an archive.
    """
    rate, real_channels = tuning.sample_rate or 1e6, tuning.real * (1 + stereo)
    if tuning.real and (path == "-" or is_stream(path)):
        with open_output(path) as pipe:
            yield Recorder(
                pipe, sound_files.sound_stream(pipe, format, rate, real_channels), tuning
            )
        return
    if sound_files.container(path):
        with (
            atomic_write(path, salvage=salvage) as file,
            sound_files.sound_writer(path, file, format, rate, real_channels) as write_sound,
        ):
            yield Recorder(file, write_sound, tuning)
        return
    if tuning.real:
        raise ValueError(f"{path}: sound goes in a file such as .wav, .flac, .ogg or .mp3")

    described = sigmf.pair(path) or sigmf.archive_extension(path)
    digest = hashlib.sha512()

    def write(samples: Samples) -> None:
        data = format.encode(samples)
        if described:
            digest.update(data)
        dataset.write(data)

    def metadata(finished: bool) -> bytes:
        known = tuning.sample_rate, tuning.samples_per_symbol, tuning.centre, tuning.offset
        facts = sigmf.Metadata(
            format.name, *known, tuning.ppm, digest.hexdigest() if finished else None
        )
        return sigmf.describe(facts, bytes(recorder.annotations))

    with _open_dataset(path, metadata, salvage) as dataset:
        recorder = Recorder(dataset.file, write, tuning)
        yield recorder


@dataclass
class _Dataset:
    file: IO[bytes]
    before_first: Callable[[], None] | None = None

    def write(self, data: bytes) -> None:
        if data and self.before_first:
            self.before_first()
            self.before_first = None
        self.file.write(data)
        self.file.flush()


@contextmanager
def _open_dataset(
    path: str, metadata: Callable[[bool], bytes], salvage: bool
) -> Iterator[_Dataset]:
    if pair := sigmf.pair(path):
        with (
            atomic_write(pair[0], salvage=salvage) as meta_file,
            atomic_write(pair[1], salvage=salvage) as file,
        ):

            def describe_early() -> None:
                """Once the disk is full, there would be no room to."""
                meta_file.write(metadata(False))
                meta_file.flush()
                meta_file.seek(0)

            yield _Dataset(file, describe_early if salvage and meta_file.seekable() else None)
            # It is the longer, so it covers the early one.
            meta_file.write(metadata(True))
    elif sigmf.archive_extension(path):
        # An archive gives each size first, so the samples wait in a file of their own.
        with atomic_write(path) as target, tempfile.TemporaryFile(dir=Path(path).parent) as spool:
            yield _Dataset(spool)
            write_archive(path, target, metadata(True), spool)
    else:
        with open_output(path) as output:
            yield _Dataset(output)
