# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads an impulse response: text, a NumPy array, or any recording."""

import re
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from ..fields import read_text
from ..values import quote
from .recording_reader import open_recording
from .sample_formats import SampleFormat, Samples

MAX_TAPS = 1 << 19
_TEXT = ".txt", ".csv", ".tsv"
# A spreadsheet's #DIV/0! or #N/A is no comment.
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?]).*")
_MAX_TEXT_KIB = 1 << 14


def read_response(path: str, sample_rate: float, real: bool) -> Samples:
    """The taps at `sample_rate`, which a file that names no rate is taken to have."""
    suffix = Path(path).suffix.lower()
    if suffix in _TEXT:
        taps = _from_text(path)
    elif suffix == ".npy":
        taps = _from_array(path)
    else:
        taps = _from_recording(path, sample_rate, real)
    _check_length(path, len(taps))
    if not 1e-15 < np.abs(taps).max(initial=0) < 1e15:
        raise ValueError(f"{path}: a response needs taps that are finite, and not all zero")
    if real and np.iscomplex(taps).any():
        raise ValueError(f"{path}: a response for sound has real taps, not complex ones")
    return np.array(taps, np.complex64)


def _check_length(path: str, taps: float) -> None:
    if taps > MAX_TAPS:
        raise ValueError(f"{path}: a response may have {MAX_TAPS} taps at most")


def _from_text(path: str) -> Any:
    taps = []
    for number, line in enumerate(read_text(path, _MAX_TEXT_KIB).split("\n"), 1):
        try:
            if word := _COMMENT.sub("", line).strip():
                taps.append(_tap(word))
        except ValueError:
            raise ValueError(
                f"{path}, line {number}: {quote(line.strip())} is not a tap; write one on each "
                "line, such as 0.5 or 0.1-0.3j, with a decimal point, and # before any heading"
            ) from None
    return np.array(taps)


def _tap(word: str) -> complex:
    word = word.replace("\N{MINUS SIGN}", "-").strip('",;\t ')
    # Python writes (1+2j), and MATLAB 1 + 2i. A spreadsheet's (1) would mean -1.
    if word.startswith("(") and "j" not in word:
        raise ValueError
    return complex(re.sub(r"\s*([-+])\s*", r"\1", re.sub("i$", "j", word)))


def _from_array(path: str) -> Any:
    try:
        taps = np.lib.format.open_memmap(path, "r")
    except ValueError:
        raise ValueError(f"{path}: this is not an array of numbers from numpy.save") from None
    if taps.dtype.kind not in "iufc" or np.squeeze(taps).ndim > 1:
        raise ValueError(f"{path}: save one row of numbers, not {taps.dtype} of shape {taps.shape}")
    return taps.reshape(-1)


def _from_recording(path: str, sample_rate: float, real: bool) -> Any:
    with open_recording(path, None, real and not SampleFormat.of_extension(path)) as recording:
        chunks: list[Samples] = [np.zeros(0, np.complex64)]
        count = 0
        for chunk in recording.chunks:
            chunks.append(chunk)
            _check_length(path, count := count + len(chunk))
        if misread := recording.misread(sure=True):
            raise ValueError(f"{path}: {misread.partition(':')[0]}; name a text file .txt")
    taps = np.concatenate(chunks)
    ratio = Fraction(sample_rate / (recording.metadata.sample_rate or sample_rate))
    ratio = ratio.limit_denominator(1000)
    if ratio == 1 or not count:
        return taps
    if not 1e-3 <= ratio <= 1e3:
        raise ValueError(f"{path}: its sample rate is too far from the signal's")
    _check_length(path, float(count * ratio))
    from scipy.signal import resample_poly

    # The padding keeps the filter's ringing before the first tap, and after the last.
    padded = np.pad(taps, round(10 / min(float(ratio), 1)))
    return resample_poly(padded, ratio.numerator, ratio.denominator) / float(ratio)
