# SPDX-License-Identifier: GPL-3.0-or-later
"""Refuses an output that would destroy another file, or that could not be received."""

import os
import stat
import sys
from typing import IO, Any

from ...files import descriptor_of, holds_data, is_stream
from ...modem import sigmf, sound_files
from ...modem.sample_formats import SampleFormat

_CONTAINERS = (".gz", ".xz", ".bz2", ".zst", ".lz4", ".zip", ".7z", ".tar", ".tgz")
# The peak, in an integer format's steps. Rounding leaves an Es/N0 near 8 dB and 26 dB.
_LEAST_STEPS, _AMPLE_STEPS = 2, 16


def check_distinct(read: list[Any], written: list[Any]) -> None:
    """Refuses to write one file twice, or over one that is read, under whatever names.

    None is no file, and "-" is the one behind standard input or output.
    """
    taken = {_identity(path, sys.stdin) for path in read}
    for path in written:
        identity = _identity(path, sys.stdout)
        if identity is not None and identity in taken:
            name = "the file on standard output" if path == "-" else path
            raise ValueError(f"{name} is named twice, and would be overwritten")
        taken.add(identity)


def is_stdout(path: str | None) -> bool:
    return path is not None and (path == "-" or descriptor_of(path) == 1)


def _identity(path: str | None, standard: IO[str] | None) -> tuple[int, int] | str | None:
    """What tells one regular file from another. Pipes and devices may be shared."""
    if path is None or (path == "-" and standard is None):
        return None
    try:
        status = os.fstat(standard.fileno()) if path == "-" and standard else os.stat(path)
    except OSError:
        return None if path == "-" else os.path.realpath(path)
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def check_replaceable(path: str) -> None:
    """Guards against swapped --input and --output."""
    if path == "-" or not holds_data(path):
        return
    real = os.path.realpath(path)
    if sound_files.is_someone_elses(real):
        raise FileExistsError(f"{path} is from another program; replace it with --overwrite")
    kinds = SampleFormat.of_extension, sigmf.pair, sigmf.archive_extension, sound_files.container
    if not any(kind(real) for kind in kinds):
        raise FileExistsError(
            f"{path} exists and is not named as a recording; "
            "check the order of --input and --output, or replace it with --overwrite"
        )


def output_format(path: str, given: SampleFormat | None, audio: bool = False) -> SampleFormat:
    """The format to write, unless the name would tell a reader something else."""
    if path.lower().endswith(_CONTAINERS) and not sigmf.archive_extension(path):
        raise ValueError(f"{path}: the only archives written are {', '.join(sigmf.ARCHIVES)}")
    named = SampleFormat.of_extension(path)
    if given and named and given != named:
        raise ValueError(f"--format {given.name} contradicts the extension of {path}")
    if audio or sound_files.container(path):
        return given or SampleFormat.named("ci16")
    return given or SampleFormat.of_file(path)


def sigmf_name(path: str) -> str:
    """What `rx --record` writes. A name with no recording's extension gets SigMF's."""
    if sigmf.pair(path) or sigmf.archive_extension(path):
        return path
    other = SampleFormat.of_extension(path) or sound_files.container(path)
    if other or path == "-" or is_stream(path) or os.path.basename(path) in ("", "."):
        raise ValueError(
            f"--record writes SigMF, so give a name such as run{sigmf.META}, not {path}"
        )
    return path + sigmf.META


def sound_name(path: str) -> str:
    """What `rx --audio --record` writes. A name with no recording's extension gets WAV's."""
    if not sound_files.container(path):
        other = SampleFormat.of_extension(path) or sigmf.pair(path) or sigmf.archive_extension(path)
        if other or path == "-" or is_stream(path) or os.path.basename(path) in ("", "."):
            raise ValueError(
                f"--record writes a sound file, so give a name such as run.wav, not {path}"
            )
        path += ".wav"
    if holds_data(path) and sound_files.is_someone_elses(path):
        raise FileExistsError(f"{path} is from another program; give --record another name")
    return path


def check_amplitude(amplitude: float, format: SampleFormat) -> str | None:
    """Refuses an amplitude that rounding would wipe out, and warns of one that it harms."""
    if amplitude >= _AMPLE_STEPS * format.step:
        return None
    advice = f"use {1.05 * _AMPLE_STEPS * format.step:.2g} or more, or a wider --format"
    if amplitude < _LEAST_STEPS * format.step:
        raise ValueError(f"--amplitude {amplitude:g} is too small for {format.name}; {advice}")
    return f"--amplitude {amplitude:g} is coarse in {format.name}, and may lose packets; {advice}"
