# SPDX-License-Identifier: GPL-3.0-or-later
"""What a reader of one kind of file is given, and what it gives back."""

import io
import os
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import cached_property

from .. import system
from .format_guess import likely_format
from .sample_formats import SampleFormat, Samples
from .sigmf import Metadata

CHUNK_BYTES = 1 << 18
HEAD_BYTES = 512
_PIPE_WAIT_SECONDS = 0.1


@dataclass
class Input:
    path: str  # "-" for standard input
    format: SampleFormat | None  # the user's, which overrides the file's
    audio: bool  # the user says that it is real sound
    resources: ExitStack  # closed when the reading ends

    @cached_property
    def file(self) -> io.FileIO:
        source = sys.stdin.fileno() if self.path == "-" else self.path
        # The wait for a FIFO's writer is left to `stream`, where the caller can give up.
        file = io.FileIO(source, closefd=self.path != "-", opener=system.open_without_waiting)
        return self.resources.enter_context(file)

    @property
    def name(self) -> str:
        return "the input" if self.path == "-" else self.path

    @property
    def live(self) -> bool:
        return not stat.S_ISREG(os.fstat(self.file.fileno()).st_mode)

    @property
    def size(self) -> int:
        return os.fstat(self.file.fileno()).st_size

    @cached_property
    def head(self) -> bytes:
        """Empty for a pipe, which cannot be read twice."""
        return b"" if self.live else self.read(0, HEAD_BYTES)

    def read(self, start: int, count: int) -> bytes:
        return system.read_at(self.file.fileno(), count, start)

    def span(self, start: int, end: int, step: int = CHUNK_BYTES) -> Iterator[bytes]:
        for at in range(start, min(end, self.size), step):
            yield self.read(at, min(step, end - at))

    def stream(self) -> Iterator[bytes]:
        """A piece is empty when a pipe has had nothing for a moment."""
        while True:
            if not system.can_read(self.file, _PIPE_WAIT_SECONDS):
                yield b""
            elif piece := self.file.read(CHUNK_BYTES):
                yield piece
            else:
                return


@dataclass
class Recording:
    path: str  # of the file that holds the samples
    format: SampleFormat
    metadata: Metadata  # what the file says of itself, SigMF or not
    live: bool = False  # a pipe or a device, which may never end
    audio: bool = False  # real sound, given as samples whose Q is zero
    # A chunk is empty when a pipe has had nothing for a moment.
    chunks: Iterator[Samples] = field(init=False)
    # These are learnt while it is read.
    specimen: bytes = b""  # some of its bytes that are not silence, if it is raw
    ends_within_a_sample: bool = False
    wrong_checksum: bool = False
    damage: str | None = None  # why it could not be read to its end

    def decode(self, pieces: Iterable[bytes]) -> Iterator[Samples]:
        for data in self.whole_samples(pieces, self.format.size):
            if len(self.specimen) < CHUNK_BYTES and data != data[:1] * len(data):
                self.specimen += data
            yield self.format.decode(data)

    def whole_samples(self, pieces: Iterable[bytes], sample_bytes: int) -> Iterator[bytes]:
        leftover = b""
        for piece in pieces:
            data = leftover + piece
            whole = len(data) - len(data) % sample_bytes
            leftover = data[whole:]
            yield data[:whole]
        self.ends_within_a_sample = bool(leftover)

    def misread(self, sure: bool) -> str | None:
        """Why the bytes are not in the format that they were read in, or unless `sure` seem not."""
        usual = self.format.name.removesuffix("_le")
        if len(self.specimen) < 1024 or usual not in ("cf32", "ci16", "ci8", "cu8"):
            return None
        likely = likely_format(self.specimen)
        advice = f"try --format {likely}" if likely else "give --format, if they are samples at all"
        if usual == "cf32":
            return None if likely == usual else f"the bytes cannot be 32-bit floats: {advice}"
        if sure or likely in (usual, None):
            return None
        return f"the bytes do not look like {usual}: {advice}"
