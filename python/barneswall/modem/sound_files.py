# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV, RF64 and W64 files with I and Q as their two channels, through libsndfile."""

import io
import math
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np

from ..system import read_at
from .sample_formats import SampleFormat, Samples

EXTENSIONS = {".wav": "WAV", ".rf64": "RF64", ".w64": "W64"}

_SUBTYPES = {
    "PCM_U8": "cu8",
    "PCM_16": "ci16",
    "PCM_24": "ci24",
    "PCM_32": "ci32",
    "FLOAT": "cf32",
    "DOUBLE": "cf64",
}
_SOFTWARE = "gr-barneswall"
_CHUNK_SAMPLES = 1 << 15
_MAX_WAV_BYTES = 2**32 - 4096


def container(path: str) -> str | None:
    return EXTENSIONS.get(Path(path).suffix.lower())


def _library() -> Any:
    try:
        import soundfile
    except ImportError:
        raise OSError("WAV files need the soundfile module: install python3-soundfile") from None
    return soundfile


def is_someone_elses(path: str) -> bool:
    """Whether `path` is a .wav file from another program, which may well be music."""
    if container(path) != "WAV":
        return False
    try:
        with _library().SoundFile(os.fsencode(path)) as sound:
            return not sound.software.startswith(_SOFTWARE)
    except RuntimeError:
        return False


class SoundReader:
    def __init__(self, path: str, file: io.FileIO) -> None:
        self._file = file
        file.seek(0)
        try:
            # A copy, since libsndfile closes the descriptor of a file that it refuses.
            sound = _library().SoundFile(os.dup(file.fileno()))
        except RuntimeError as error:
            raise ValueError(f"{path}: this WAV file cannot be read: {_reason(error)}") from None
        with sound:
            if sound.channels != 2:
                has = "is mono" if sound.channels == 1 else f"has {sound.channels} channels"
                raise ValueError(
                    f"{path}: this WAV file {has}, but I and Q must be its two channels; "
                    "record the baseband, not the audio"
                )
            if sound.subtype not in _SUBTYPES:
                raise ValueError(
                    f"{path}: this WAV file is compressed as {sound.subtype_info}; "
                    "record it as PCM or floats"
                )
            self.sample_rate = sound.samplerate
            self.format = SampleFormat.named(_SUBTYPES[sound.subtype])
            self._layout = {
                "subtype": sound.subtype,
                "endian": sound.endian.replace("FILE", "LITTLE"),
            }
            self._frame_bytes = self.format.bits // 4
            # libsndfile leaves the descriptor at the first sample.
            self._start = file.tell()
            self._end = self._true_end(self._start + sound.frames * self._frame_bytes)

    def _true_end(self, stated: int) -> int:
        """A recorder that crashed, or went past 4 GiB, has left too small a size in the header."""
        size = os.fstat(self._file.fileno()).st_size
        after = read_at(self._file.fileno(), 16, stated)
        # A chunk has a name and a size. W64 pads to 8 bytes, and its names go on as GUIDs.
        chunk = re.match(rb"\0{0,7}[A-Za-z_][\w ]{3}(....)", after, re.DOTALL)
        if len(after) < 16 or (
            chunk and (int.from_bytes(chunk[1], "little") < size - stated or size - stated < 4096)
        ):
            return stated
        return size - (size - self._start) % self._frame_bytes

    def chunks(self) -> Iterator[Samples]:
        step = _CHUNK_SAMPLES * self._frame_bytes
        raw = {"format": "RAW", "channels": 2, "samplerate": 1, **self._layout}
        for at in range(self._start, self._end, step):
            data = io.BytesIO(read_at(self._file.fileno(), min(step, self._end - at), at))
            yield _library().read(data, dtype="float32", **raw)[0].view(np.complex64).ravel()


@contextmanager
def sound_writer(
    path: str, file: IO[bytes], format: SampleFormat, sample_rate: float
) -> Iterator[Callable[[Samples], None]]:
    """Gives a function that adds samples to `file`, in the container that `path` names."""
    # WAV's 8 bits are always unsigned.
    name = "cu8" if format.bits == 8 else format.name.removesuffix("_le")
    subtype = next((key for key, value in _SUBTYPES.items() if value == name), None)
    if subtype is None:
        raise ValueError(f"a WAV file holds {', '.join(_SUBTYPES.values())}, not {format.name}")
    if sample_rate >= 2**31 or not math.isclose(sample_rate, round(sample_rate), rel_tol=1e-5):
        raise ValueError(f"a WAV file's --rate is a whole number under 2^31, not {sample_rate:g}")
    if not file.seekable():
        raise ValueError(f"{path}: WAV is written to a file, not to a pipe")
    kind = container(path)

    def write(samples: Samples) -> None:
        if kind == "WAV" and (sound.frames + len(samples)) * format.bits // 4 > _MAX_WAV_BYTES:
            raise ValueError(f"{path}: a .wav file holds 4 GiB at most; name it .rf64 or .w64")
        parts = samples.view(np.float32).reshape(-1, 2)
        if format.kind != "f":
            # libsndfile would round downwards, which leaves an offset at DC.
            levels = np.rint(parts.astype(np.float64).clip(-1, 1) * (2 ** (format.bits - 1) - 1))
            parts = levels.astype(np.int32) << (32 - format.bits)
        sound.write(parts)

    try:
        with _library().SoundFile(
            os.dup(file.fileno()), "w", round(sample_rate), 2, subtype, format=kind
        ) as sound:
            yield write
            # After the samples, so that they start where simple readers expect.
            if kind == "WAV":
                sound.software = _SOFTWARE
    except (_library().SoundFileError, AssertionError):
        raise OSError(f"{path}: cannot be written; the disk may be full") from None


def _reason(error: RuntimeError) -> str:
    return str(getattr(error, "error_string", error)).rstrip(".")
