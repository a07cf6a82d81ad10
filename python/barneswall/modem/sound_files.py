# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes sound files through libsndfile: real sound, or WAV with I and Q as its two channels."""

import math
import os
import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

import numpy as np

from .sample_formats import SampleFormat, Samples

EXTENSIONS = {".wav": "WAV", ".rf64": "RF64", ".w64": "W64"}
# For real sound alone.
_OTHER_EXTENSIONS = {
    ".flac": "FLAC",
    ".ogg": "OGG",
    ".oga": "OGG",
    ".opus": "OGG",
    ".mp3": "MP3",
    ".aiff": "AIFF",
    ".aif": "AIFF",
    ".au": "AU",
    ".caf": "CAF",
}
_LOSSY = {".ogg": "VORBIS", ".oga": "VORBIS", ".opus": "OPUS", ".mp3": "MPEG_LAYER_III"}

SUBTYPES = {
    "PCM_U8": "cu8",
    "PCM_16": "ci16",
    "PCM_24": "ci24",
    "PCM_32": "ci32",
    "FLOAT": "cf32",
    "DOUBLE": "cf64",
}
_SOFTWARE = "gr-barneswall"
_MAX_WAV_BYTES = 2**32 - 4096

_Write = Callable[[Samples], None]


def container(path: str) -> str | None:
    return (EXTENSIONS | _OTHER_EXTENSIONS).get(Path(path).suffix.lower())


def library() -> Any:
    try:
        import soundfile
    except ImportError:
        raise OSError("sound files need the soundfile module: install python3-soundfile") from None
    return soundfile


def reason(error: RuntimeError) -> str:
    return str(getattr(error, "error_string", error)).removeprefix("Error : ").rstrip(".")


def is_someone_elses(path: str) -> bool:
    """Whether `path` is a sound file from another program, which may well be music."""
    if container(path) in (None, "RF64", "W64"):
        return False
    try:
        with open(path, "rb") as file, library().SoundFile(file) as sound:
            return not (sound.software.startswith(_SOFTWARE) or sound.comment == _SOFTWARE)
    except RuntimeError:
        return False


def _subtype(format: SampleFormat) -> str:
    # WAV's 8 bits are always unsigned.
    name = "cu8" if format.bits == 8 else format.name.removesuffix("_le")
    subtype = next((key for key, value in SUBTYPES.items() if value == name), None)
    if subtype is None:
        raise ValueError(f"a WAV file holds {', '.join(SUBTYPES.values())}, not {format.name}")
    return subtype


def _whole_rate(rate: float) -> int:
    if rate >= 2**31 or not math.isclose(rate, round(rate), rel_tol=1e-5):
        raise ValueError(f"a sound file's --rate is a whole number under 2^31, not {rate:g}")
    return round(rate)


def _frames(samples: Samples, format: SampleFormat, real_channels: int) -> Any:
    parts: Any = samples.view(np.float32).reshape(-1, 2)
    if real_channels:
        parts = parts[:, :1].repeat(real_channels, axis=1)
    if format.kind == "f":
        return parts
    # libsndfile would round downwards, which leaves an offset at DC.
    levels = np.rint(parts.astype(np.float64).clip(-1, 1) * (2 ** (format.bits - 1) - 1))
    return levels.astype(np.int32) << (32 - format.bits)


@contextmanager
def sound_writer(
    path: str, file: IO[bytes], format: SampleFormat, sample_rate: float, real_channels: int = 0
) -> Iterator[_Write]:
    """Gives a function that adds samples to `file`, in the container that `path` names.

    Their real part goes into each of `real_channels`. With none, I and Q go into two.
    """
    kind, suffix = container(path), Path(path).suffix.lower()
    subtype, rate = _LOSSY.get(suffix) or _subtype(format), _whole_rate(sample_rate)
    channels = real_channels or 2
    if not real_channels and suffix not in EXTENSIONS:
        raise ValueError(f"{path}: I and Q go in .wav, .rf64 or .w64; give --audio for real sound")
    if not library().check_format(kind, subtype):
        raise ValueError(f"{path}: libsndfile cannot write {kind} as {subtype}")
    if not file.seekable():
        raise ValueError(f"{path}: {kind} is written to a file, not to a pipe")

    def write(samples: Samples) -> None:
        size = (sound.frames + len(samples)) * channels * format.bits // 8
        if kind == "WAV" and size > _MAX_WAV_BYTES:
            raise ValueError(f"{path}: a .wav file holds 4 GiB at most; name it .rf64 or .w64")
        frames = _frames(samples, format, real_channels)
        if suffix in _LOSSY and format.kind != "f":
            frames = (frames / 2**31).astype(np.float32)
        # Vorbis's encoder keeps a whole write on the stack.
        for start in range(0, len(frames), 1 << 16):
            sound.write(frames[start : start + (1 << 16)])

    try:
        sound = library().SoundFile(os.dup(file.fileno()), "w", rate, channels, subtype, None, kind)
    except library().SoundFileError as error:
        raise OSError(f"{path}: cannot be written: {reason(error)}") from None
    try:
        with sound:
            if suffix in _OTHER_EXTENSIONS:
                with suppress(library().SoundFileError):  # AU has no room for it.
                    sound.comment = _SOFTWARE
            yield write
            # After the samples, so that they start where simple readers expect.
            if kind == "WAV":
                sound.software = _SOFTWARE
    except (library().SoundFileError, AssertionError):
        raise OSError(f"{path}: cannot be written; the disk may be full") from None


def sound_stream(
    file: IO[bytes], format: SampleFormat, sample_rate: float, channels: int
) -> _Write:
    """Real sound as WAV of unknown length, which libsndfile will not write to a pipe."""
    rate, width = _whole_rate(sample_rate), format.bits // 8
    _subtype(format)
    size = channels * width
    layout = 3 if format.kind == "f" else 1, channels, rate, rate * size, size, format.bits
    pending = [struct.pack("<4si8sIHHIIHH4si", b"RIFF", -1, b"WAVEfmt ", 16, *layout, b"data", -1)]

    def write(samples: Samples) -> None:
        frames = _frames(samples, format, channels)
        if format.kind == "f":
            data = frames.astype(f"<f{width}")
        else:
            data = frames.astype("<i4").reshape(-1, 1).view(np.uint8)[:, 4 - width :]
            data = data ^ np.uint8(0x80 * (width == 1))
        file.write((pending.pop() if pending else b"") + data.tobytes())
        file.flush()

    return write
