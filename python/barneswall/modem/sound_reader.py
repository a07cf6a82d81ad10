# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads sound files through libsndfile: real sound, or WAV with I and Q as its two channels."""

import io
import itertools
import os
import re
import struct
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .recording import CHUNK_BYTES, Input, Recording
from .sample_formats import SampleFormat, Samples
from .sigmf import Metadata
from .sound_files import SUBTYPES, library, reason

WAV_MARK = rb"(RIF[FX]|RF64|BW64)....WAVE|riff\x2e\x91\xcf\x11"
# A mono file above this is a radio's, and has lost its Q.
HIGHEST_SOUND_RATE = 384_000

_Frames: TypeAlias = NDArray[np.float32]  # a row for each moment, and a column for each channel

_CHUNK_FRAMES = 1 << 15
_HEADERLESS = ".raw", ".pcm", ".s16"
# As SDR#, SDR++ and HDSDR name their files.
_CENTRE_IN_NAME = re.compile(r"_(\d{1,12})(k?)Hz[_.]")
_MOST_CHUNKS = 64


def read_sound(source: Input) -> Recording:
    source.file.seek(0)
    is_wav = bool(re.match(WAV_MARK, source.head, re.DOTALL))
    try:
        # A copy, since libsndfile closes the descriptor of a file that it refuses.
        sound = source.resources.enter_context(library().SoundFile(os.dup(source.file.fileno())))
    except RuntimeError as error:
        advice = f"try: ffmpeg -i {source.path} OTHER.wav"
        raise ValueError(
            f"{source.name}: this {'WAV' if is_wav else 'sound'} file cannot be read: "
            f"{reason(error)}; {advice}"
        ) from None
    plain = is_wav and sound.subtype in SUBTYPES
    audio = source.audio or (sound.channels == 1 and sound.samplerate <= HIGHEST_SOUND_RATE)
    if not audio:
        _check_holds_iq(source.name, sound, is_wav)
    format = SampleFormat.named(SUBTYPES.get(sound.subtype, "ci16"))
    centre = None if audio else _centre(source)
    metadata = Metadata(format.name, sound.samplerate, None, centre)
    recording = Recording(source.path, format, metadata, audio=audio)
    if plain:
        # libsndfile leaves the descriptor at the first sample.
        start, size = source.file.tell(), sound.channels * format.bits // 8
        end = _true_end(source, start + sound.frames * size)
        pieces = source.span(start, end - (end - start) % size, _CHUNK_FRAMES * size)
        frames = _plain_frames(pieces, sound.channels, sound.subtype, sound.endian)
    else:
        frames = _decoded_frames(sound, recording)
    iq = (chunk.view(np.complex64).ravel() for chunk in frames)
    recording.chunks = _loudest_channel(frames) if audio else iq
    return recording


def _check_holds_iq(name: str, sound: Any, is_wav: bool) -> None:
    has = "is mono" if sound.channels == 1 else f"has {sound.channels} channels"
    if sound.channels != 2:
        fault = f"{has}, but I and Q must be its two channels"
    elif not is_wav:
        fault = f"is {sound.format}; convert it to WAV if it holds I and Q"
    elif sound.subtype not in SUBTYPES:
        fault = f"is compressed as {sound.subtype_info}; record I and Q as PCM or floats"
    else:
        return
    raise ValueError(f"{name}: this sound file {fault}. Give --audio if it is real sound")


def _chunks(read: Callable[[int, int], bytes]) -> Iterator[tuple[bytes, int]]:
    """The name of each part of a WAV file, and where its contents start."""
    at = 12
    for _ in range(_MOST_CHUNKS):
        if len(head := read(at, 8)) < 8:
            return
        yield head[:4], at + 8
        size = int.from_bytes(head[4:], "little")
        at += 8 + size + size % 2


def _centre(source: Input) -> float | None:
    for name, start in _chunks(source.read):
        # Two times of 16 bytes come first. SDR Console puts XML there instead.
        if name == b"auxi" and len(body := source.read(start, 36)) == 36:
            is_xml = body.startswith((b"<", b"\xff\xfe", b"\xef\xbb"))
            if (centre := struct.unpack("<32xI", body)[0]) and not is_xml:
                return float(centre)
    named = _CENTRE_IN_NAME.search(Path(source.path).name)
    return float(named[1]) * (1000 if named[2] else 1) if named else None


def _true_end(source: Input, stated: int) -> int:
    """A recorder that crashed, or went past 4 GiB, has left too small a size in the header."""
    after, left = source.read(stated, 16), source.size - stated
    # A chunk has a name and a size. W64 pads to 8 bytes, and its names go on as GUIDs.
    chunk = re.match(rb"\0{0,7}[A-Za-z_][\w ]{3}(....)", after, re.DOTALL)
    if len(after) < 16 or (chunk and (int.from_bytes(chunk[1], "little") < left or left < 4096)):
        return stated
    return source.size


def _plain_frames(
    pieces: Iterable[bytes], channels: int, subtype: str, endian: str
) -> Iterator[_Frames]:
    layout = {"channels": channels, "subtype": subtype, "endian": endian.replace("FILE", "LITTLE")}
    for data in pieces:
        yield library().read(
            io.BytesIO(data), dtype="float32", always_2d=True, format="RAW", samplerate=1, **layout
        )[0]


def _decoded_frames(sound: Any, recording: Recording) -> Iterator[_Frames]:
    # soundfile would seek after each read, which restarts an MP3's decoder with a click.
    sound.seekable = lambda: False
    try:
        while len(frames := sound.read(_CHUNK_FRAMES // 8, "float32", always_2d=True)):
            yield frames
    except RuntimeError as error:
        recording.damage = reason(error)


def _loudest_channel(chunks: Iterable[_Frames]) -> Iterator[Samples]:
    """Not their sum, in which two microphones would cancel at some frequencies."""
    energies: Any = 0.0
    chosen = 0
    for frames in chunks:
        if frames.shape[1] > 1:
            # Differences leave out DC, hum and rumble.
            steps = np.diff(np.nan_to_num(frames).clip(-4, 4), axis=0)
            energies = energies + np.square(steps).sum(axis=0, dtype=np.float64)
            # A change may cost a packet, so it needs a clear lead.
            if energies.max() > 2 * energies[chosen]:
                chosen = int(energies.argmax())
        yield frames[:, chosen].astype(np.complex64)


def read_other_sound(source: Input, pieces: Iterator[bytes]) -> Recording:
    """A pipe of WAV or of bare mono samples, or a file that bears none of the usual marks."""
    if not (source.live or source.format or source.path.lower().endswith(_HEADERLESS)):
        return read_sound(source)
    head = b""
    for piece in pieces:
        head += piece
        if len(head) >= 12 and (not head.startswith(b"RIFF") or _samples_start(source, head)):
            break
    format, channels, rate = source.format or SampleFormat.named("ci16"), 1, None
    if head.startswith(b"RIFF"):
        start = _samples_start(source, head) or len(head)
        try:
            told = library().info(io.BytesIO(head[:start] + bytes(64)))
            format = SampleFormat.named(SUBTYPES[told.subtype])
        except (RuntimeError, KeyError):
            raise ValueError(f"{source.name}: WAV in a pipe must be PCM or floats") from None
        head, channels, rate = head[start:], told.channels, told.samplerate
    name = format.name.removesuffix("_le")
    subtype = {name: key for key, name in SUBTYPES.items()}.get(name)
    if subtype is None:
        raise ValueError(f"sound's --format is one of {', '.join(SUBTYPES.values())}, not {name}")
    recording = Recording(source.path, format, Metadata(format.name, rate), source.live, True)
    whole = recording.whole_samples(itertools.chain([head], pieces), channels * format.bits // 8)
    recording.chunks = _loudest_channel(_plain_frames(whole, channels, subtype, "LITTLE"))
    return recording


def _samples_start(source: Input, head: bytes) -> int | None:
    chunks = _chunks(lambda start, count: head[start : start + count])
    start = next((start for name, start in chunks if name == b"data"), None)
    if start is None and len(head) > 4 * CHUNK_BYTES:
        raise ValueError(f"{source.name}: its WAV header has no end")
    return start
