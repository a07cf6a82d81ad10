# SPDX-License-Identifier: GPL-3.0-or-later
"""Refuses a recording that would destroy another file, or that could not be received."""

import os

from ..files import holds_data
from . import sigmf
from .recording_reader import sigmf_pair
from .sample_formats import SampleFormat

_CONTAINERS = (".gz", ".xz", ".bz2", ".zst", ".lz4", ".zip", ".7z", ".tar", ".tgz")
# The peak, in an integer format's steps. Rounding leaves an Es/N0 near 8 dB and 26 dB.
_LEAST_STEPS, _AMPLE_STEPS = 2, 16


def check_replaceable(path: str) -> None:
    """Guards against swapped --input and --output."""
    real = os.path.realpath(path)
    recording = SampleFormat.of_extension(real) or sigmf_pair(real) or sigmf.archive_extension(real)
    if path != "-" and holds_data(path) and not recording:
        raise FileExistsError(
            f"{path} exists and is not named as a recording; "
            "check the order of --input and --output, or replace it with --overwrite"
        )


def output_format(path: str, given: SampleFormat | None) -> SampleFormat:
    """The format to write, unless the name would tell a reader something else."""
    if path.lower().endswith(_CONTAINERS) and not sigmf.archive_extension(path):
        raise ValueError(f"{path}: the only archives written are {', '.join(sigmf.ARCHIVES)}")
    named = SampleFormat.of_extension(path)
    if given and named and given != named:
        raise ValueError(f"--format {given.name} contradicts the extension of {path}")
    return given or SampleFormat.of_file(path)


def check_amplitude(amplitude: float, format: SampleFormat) -> str | None:
    """Refuses an amplitude that rounding would wipe out, and warns of one that it harms."""
    if amplitude >= _AMPLE_STEPS * format.step:
        return None
    advice = f"use {1.05 * _AMPLE_STEPS * format.step:.2g} or more, or a wider --format"
    if amplitude < _LEAST_STEPS * format.step:
        raise ValueError(f"--amplitude {amplitude:g} is too small for {format.name}; {advice}")
    return f"--amplitude {amplitude:g} is coarse in {format.name}, and may lose packets; {advice}"
