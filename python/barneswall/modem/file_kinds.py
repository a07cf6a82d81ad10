# SPDX-License-Identifier: GPL-3.0-or-later
"""Every kind of file that is not plain samples, so that none is taken for them unnoticed."""

import os
import re
import shlex
from collections.abc import Callable
from typing import NamedTuple

from . import other_recorders as others
from . import sigmf_reader
from .format_guess import could_be_floats, likely_format
from .recording import HEAD_BYTES, Input, Recording
from .sound_reader import WAV_MARK, read_sound

__all__ = ["HEAD_BYTES", "KINDS", "could_be_floats", "foreign_kind", "is_sound", "likely_format"]


class Kind(NamedTuple):
    what: str
    # A reader, which may give None to pass the file on. Or else what the user can do.
    read: Callable[[Input], Recording | None] | str
    mark: bytes = b""  # a pattern for its first bytes
    name: str = ""  # and one for the end of its name

    def fits(self, source: Input) -> bool:
        # The name comes first, since a SigMF name need not be that of a file.
        return bool(re.search(f"({self.name})$", source.path, re.IGNORECASE)) and (
            not self.mark or self.starts(source.head)
        )

    def starts(self, head: bytes) -> bool:
        return bool(self.mark and re.match(self.mark, head, re.DOTALL))

    def refusal(self, path: str) -> str:
        if callable(self.read):
            sound = "; give --audio if it is sound" * (self.mark == WAV_MARK)
            return f"{self.what}, which is read from a file but not from a pipe{sound}"
        path = "FILE" if path == "-" else path
        names = path, os.path.splitext(path)[0] + ".wav" * (1 + path.lower().endswith(".wav"))
        return f"{self.what}; {self.read.format(*map(shlex.quote, names))}"


_UNPACK = "unpack it, or rename it to end in %s if it holds a SigMF recording"
_CONVERT = "convert it: ffmpeg -i {} -ac 1 {}"
_SAVE = "save the samples as pairs of 32-bit floats"
_JSON = rb"(\xef\xbb\xbf)?\s*\{\s*"

# The first that fits is taken.
KINDS = (
    Kind("a SigMF collection", "give one recording's .sigmf-meta", name=r"\.sigmf-collection"),
    Kind("SigMF", sigmf_reader.read_pair, name=r"\.sigmf-(meta|data)"),
    Kind("a SigMF archive", sigmf_reader.read_archive, name=r"\.sigmf(\.gz|\.xz|\.zip)?"),
    Kind("WAV", read_sound, WAV_MARK),
    Kind("a sound file", read_sound, rb"fLaC|OggS\x00|FORM....AIF[FC]|caff\x00\x01|\.snd\x00"),
    Kind("MP3 sound", read_sound, rb"ID3[\x02-\x04]\x00"),
    Kind("MP3 sound", read_sound, rb"\xff[\xe2\xe3\xf2\xf3\xfa\xfb]", r"\.mp3"),
    Kind("from File Meta Sink", others.read_file_meta, others.FILE_META_MARK),
    Kind("from File Meta Sink", others.read_detached_file_meta),
    Kind("from SDRangel", others.read_sdriq, name=r"\.sdriq"),
    Kind("from a PortaPack", others.read_portapack, name=r"\.c(8|16)"),
    Kind("from Gqrx", others.read_gqrx, name=others.GQRX_NAME),
    Kind("MPEG-4 sound or video", _CONVERT, rb"\0\0..ftyp"),
    Kind("AAC sound", _CONVERT, rb"\xff[\xf0\xf1\xf8\xf9]", r"\.aac"),
    Kind("WebM, AMR or WMA sound", _CONVERT, rb"\x1a\x45\xdf\xa3|#!AMR|\x30\x26\xb2\x75\x8e\x66"),
    Kind("a zip archive", _UNPACK % ".sigmf.zip", rb"PK\x03\x04|PK\x05\x06"),
    Kind("compressed with gzip", _UNPACK % ".sigmf.gz", rb"\x1f\x8b\x08"),
    Kind("compressed with xz", _UNPACK % ".sigmf.xz", rb"\xfd7zXZ\x00"),
    Kind("a tar archive", _UNPACK % ".sigmf", rb".{257}ustar"),
    Kind("compressed with bzip2", "unpack it", rb"BZh\d1AY&SY"),
    Kind("compressed with zstd", "unpack it", rb"\x28\xb5\x2f\xfd"),
    Kind("a 7z or RAR archive", "unpack it", rb"7z\xbc\xaf\x27\x1c|Rar!\x1a\x07"),
    Kind("a NumPy file", "save the array with .astype('complex64').tofile()", rb"\x93NUMPY"),
    Kind("a MATLAB or HDF5 file", _SAVE, rb"MATLAB \d|\x89HDF\r\n"),
    Kind("a SigMF collection", "give one recording's .sigmf-meta", _JSON + rb'"collection"'),
    Kind(
        "SigMF metadata",
        "its name must end in .sigmf-meta",
        _JSON + rb'"(global|captures|annotations)"',
    ),
)


def is_sound(head: bytes) -> bool:
    """Whether a file that starts so is WAV, RF64 or W64."""
    return bool(re.match(WAV_MARK, head, re.DOTALL))


def foreign_kind(head: bytes) -> str | None:
    """What a pipe that starts so holds, and what to do with it, if it is not raw samples."""
    return next((kind.refusal("-") for kind in KINDS if not kind.name and kind.starts(head)), None)
