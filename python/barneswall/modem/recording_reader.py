# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples from a file or a pipe, of whichever kind in `file_kinds` it is, or else raw."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from . import file_kinds, sigmf, sound_reader
from .recording import HEAD_BYTES, Input, Recording
from .sample_formats import SampleFormat

__all__ = ["Recording", "open_recording"]


@contextmanager
def open_recording(
    path: str, format: SampleFormat | None = None, audio: bool = False
) -> Iterator[Recording]:
    """Opens `path`, which is "-" for standard input. `format` overrides a name or a header.

    With `audio` it must be real sound. A mono sound file is that anyway.
    """
    if not os.path.exists(path) and os.path.exists(path + sigmf.META):
        path += sigmf.META
    with ExitStack() as resources:
        recording = _open(Input(path, format, audio, resources))
        if audio and not recording.audio:
            raise ValueError(f"{path} holds a radio's I and Q, not sound; leave out --audio")
        yield recording


def _open(source: Input) -> Recording:
    for kind in (kind for kind in file_kinds.KINDS if kind.fits(source)):
        if isinstance(kind.read, str):
            raise ValueError(f"{source.name} is {kind.refusal(source.path)}")
        if recording := kind.read(source):
            return recording
    if source.audio and not SampleFormat.of_extension(source.path):
        return sound_reader.read_other_sound(source, _raw_pieces(source))
    format = source.format or SampleFormat.of_file(source.path)
    recording = Recording(source.path, format, sigmf.Metadata(format.name), source.live)
    recording.chunks = recording.decode(_raw_pieces(source))
    return recording


def _raw_pieces(source: Input) -> Iterator[bytes]:
    """A pipe shows what it holds only now."""
    pieces = source.stream()
    for piece in pieces:
        head = piece[:HEAD_BYTES]
        # With its format given, a WAV header before I and Q is only a few stray samples.
        expected = (source.format or source.audio) and file_kinds.is_sound(head)
        if not expected and (kind := file_kinds.foreign_kind(head)):
            raise ValueError(f"{source.name} is {kind}")
        yield piece
        if piece:
            break
    yield from pieces
