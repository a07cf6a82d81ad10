# SPDX-License-Identifier: GPL-3.0-or-later
"""Frequency responses: from a user's text file of gains to the one line that results keep.

That line has a name, a count and the power gains, as in "office.txt [3] 1.4 1.1 0.5". So a result
file, or a worker on another machine, needs nothing else.
"""

import cmath
import math
import numbers
import os
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import values
from ..fields import read_text

MAX_GAINS = 8192
MAX_KIB = 1024
MAX_DB = 300

_STORED = re.compile(r"(.+) \[(\d{1,9})\]((?: [\d.e+-]+)*)")
_NUMBER = re.compile(r"(?i)\(?[-+]?(\d|[.,]\d|nan\b|inf(inity)?\b)")
# A spreadsheet's error, such as #N/A, is no comment, and a row that lost a number is no title.
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?])|^\s*[%!]")
_SPOILT_ROW = re.compile(r"(?i)#.*|n/?a|[^,;\t]*[,;\t]\s*[-+]?\d[\d.,e+-]*")
_DB = re.compile(r"(?i)(?:(?<![a-z])|(?<=inf))(dbm?|decibels?)(?![a-z])")
_AMPLITUDE = re.compile(r"(?i)ampl|magn|\babs|\|\w+\|(?!\s*(\^|\*\*|²))")
_ADVICE = "give one gain a line, or a frequency and a gain, and write decimals with a point"
_Row = tuple[int, list[str]]  # A line's number, and its cells.


def parse_stored(value: Any) -> str:
    """The line that results keep. It opens no file."""
    unpack(line := str(value).strip())
    return line


def parse(value: Any) -> str:
    """From a file's path, a sequence of power gains or complex gains, or a stored line."""
    if not isinstance(value, str | os.PathLike):
        if not isinstance(value, Iterable) or not all(map(_is_number, gains := list(value))):
            raise ValueError("must be a file's name, or a sequence of gains")
        return _pack("gains", [_power(g, f"gain {i}") for i, g in enumerate(gains)], "the sequence")
    if isinstance(value, str) and _STORED.fullmatch(value) and not os.path.exists(value):
        return parse_stored(value)
    path = os.path.expanduser(values.text(value, longest=4096))
    try:
        text = read_text(path, MAX_KIB)
    except OSError as error:
        raise ValueError(f"{path}: {error.strerror}") from None
    return _pack(os.path.basename(path), _read(text, path), path)


def parse_several(value: Any) -> tuple[str, ...]:
    """Unlike other lists it is never split, since a file's name may have commas and spaces."""
    several = isinstance(value, Iterable) and not isinstance(value, str)
    items = list(value) if several else [value]
    return tuple(dict.fromkeys(map(parse, [items] if all(map(_is_number, items)) else items)))


@lru_cache(64)
def unpack(stored: str) -> tuple[str, NDArray[np.float64]]:
    """The name and the power gains."""
    if match := _STORED.fullmatch(stored):
        powers = np.array(match[3].split(), float)
        whole = 0 < powers.size == int(match[2]) <= MAX_GAINS
        if whole and powers.min() >= 0 and abs(powers.mean() - 1) < 0.01:
            return match[1], powers
    raise ValueError(f"{values.quote(stored)} is not a whole response, as `ber` stores one")


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Number)


def _pack(name: str, powers: Sequence[float], source: str) -> str:
    if len(powers) > MAX_GAINS:
        raise ValueError(f"{source} has {len(powers)} gains; the limit is {MAX_GAINS}")
    if not any(powers):
        raise ValueError(f"{source} has no gain above 0")
    mean = math.fsum(powers) / len(powers)
    return f"{name} [{len(powers)}] " + " ".join(f"{power / mean:.4g}" for power in powers)


def _power(gain: Any, place: str, unit: str = "power") -> float:
    if unit == "dB" and gain == -math.inf:
        return 0
    if not cmath.isfinite(gain) or abs(gain) > (MAX_DB if unit == "dB" else 1e30):
        raise ValueError(f"{place}: {gain:g} is not a gain of usable size")
    if not isinstance(gain, numbers.Real):
        return float(abs(gain)) ** 2
    if unit == "dB":
        return math.pow(10, float(gain) / 10)
    if float(gain) < 0:
        raise ValueError(
            f"{place}: {float(gain):g} is negative, and a gain cannot be. "
            "If these are in dB, make 'dB' the file's first line"
        )
    return float(gain) ** (2 if unit == "amplitude" else 1)


def _read(text: str, path: str) -> list[float]:
    heading, rows, only_commas = "", list[_Row](), True
    for number, line in enumerate(text.replace("\N{MINUS SIGN}", "-").split("\n"), 1):
        data, *comment = _COMMENT.split(line, maxsplit=1)
        cells = _cells(data)
        if cells and (rows or _NUMBER.match(cells[0]) or _SPOILT_ROW.fullmatch(data.strip())):
            rows.append((number, cells))
            only_commas &= bool(re.fullmatch(r"\s*-?\d+(,\d+)?\s*", data))
        elif not rows and (cells or comment):
            heading += "\n" + line
    if not rows:
        raise ValueError(f"{path}: no line has a gain, such as 0.5")
    split = [number for number, cells in rows if len(cells) > 1]
    if split and only_commas and "," not in heading.rpartition("\n")[2]:
        raise ValueError(f"{path}, line {split[0]}: the comma could be decimal; {_ADVICE}")

    if not split and re.search(r"(?i)\n\W*freq\w*\W*([kmg]?hz)?\W*$", heading):
        raise ValueError(f"{path}, line {rows[0][0]}: a frequency has no gain; {_ADVICE}")

    gains = _gain_column(rows, path)
    marked = [(number, cell) for number, cell in gains if _DB.search(cell)]
    if marked and not _DB.search(heading):
        for number, cell in gains:
            if not _DB.search(cell):
                raise ValueError(
                    f"{path}, line {number}: {cell} has no unit, but line {marked[0][0]} is in dB"
                )
    # A title may speak of other things in dB, so the line nearest the numbers has the last word.
    units = [unit for line in heading.split("\n") if (unit := _unit(line))]
    unit = "dB" if marked else (units or ["power"])[-1]
    places = ((f"{path}, line {number}", cell) for number, cell in gains)
    return [_power(_number(_DB.sub("", cell), place), place, unit) for place, cell in places]


def _unit(heading: str) -> str | None:
    if _DB.search(re.sub(r"(?i)\d\s*db", "", heading)):
        return "dB"
    if re.search(r"(?i)power|square|\^2|²", heading):
        return "power"
    return "amplitude" if _AMPLITUDE.search(heading) else None


def _cells(line: str) -> list[str]:
    """A comma between digits is left in its cell where something else parts the cells."""
    line = re.sub(r"(?i)\s+(?=db)|\s+(?=[-+]\s)|(?<=[-+])\s+", "", line.strip(" []\t\xa0"))
    for separator in (r"[;\t]", r'(?<="),|,(?=")', r",?\s+", ","):
        if len(cells := re.split(separator, line)) > 1:
            break
    return [cell for each in cells if (cell := each.strip("\"' \xa0,"))]


def _gain_column(rows: list[_Row], path: str) -> list[tuple[int, str]]:
    """The only column, the only row, or what stands beside a column of frequencies."""
    first_line, first = rows[0]
    if len(rows) == 1 and len(first) != 2:
        return [(first_line, cell) for cell in first]
    for number, cells in rows:
        if len(cells) > 2 or len(cells) != len(first):
            beside = f", where line {first_line} has {len(first)}" * (len(cells) != len(first))
            count = f"{len(cells)} value{'s' * (len(cells) > 1)}"
            raise ValueError(f"{path}, line {number}: {count}{beside}; {_ADVICE}")
    if len(first) == 2:
        frequencies = [_number(cells[0], f"{path}, line {number}").real for number, cells in rows]
        steps = [b - a for a, b in pairwise(frequencies)] or [0]
        # In an FFT's order they wrap round once, to below where they began.
        falls = [i for i, step in enumerate(steps) if not step > 0]
        wraps = len(falls) == 1 and len(steps) > 2 and frequencies[-1] < min(frequencies[0], 0)
        if falls and not wraps and not all(step < 0 for step in steps):
            number = rows[min(falls[0] + 1, len(rows) - 1)][0]
            raise ValueError(
                f"{path}, line {number}: the first column is not a rising frequency; {_ADVICE}"
            )
    return [(number, cells[-1]) for number, cells in rows]


def _number(cell: str, place: str) -> float | complex:
    word = re.sub(r"(?<=[\d.])i(?=\)?$)", "j", cell.replace(",", "."))
    try:
        return complex(word) if "j" in word.lower() else float(word)
    except ValueError:
        raise ValueError(f"{place}: {values.quote(cell)} is not a number") from None
