# SPDX-License-Identifier: GPL-3.0-or-later
"""Anyone's table of SNR and error rate, such as the one that an Error Curve saves."""

import csv
import dataclasses
import logging
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ..values import quote, text

log = logging.getLogger(__name__)

_HEADER_WITHIN = 20
_DELIMITERS = ",;\t| "
# A heading's letters and digits, less any "dB".
_PLAIN_COLUMNS = {
    "esn0": ("esn0", "esno", "snr"),
    "ebn0": ("ebn0", "ebno"),
    "label": ("curve", "label", "name"),
}
_RATES = {
    "cer": r"cer|fer|bler|wer|^per|per$|(?:codeword|frame|block|word|packet) error rat(?:e|io)",
    "ber": r"ber|bit error rat(?:e|io)",
    "": r"error rat(?:e|io)",
}
_OF_RESULT_FILES = {"m", "construction", "stopreason", "format", "biterrorssquared"}
_NUMBER = re.compile(r"(<?) *([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?) *(%|db)?")
_NOT_DATA = re.compile(r"#(?![A-Z/0]+[!?]?$).*|(?i:total|sum|mean|average):?")
_BLANK = ("", "-", "nan", "n/a", "na")
_NO_RATE = math.nan, math.nan


@dataclasses.dataclass(frozen=True)
class Series:
    """A curve of which only the name is known."""

    name: str

    def __str__(self) -> str:
        return self.name


@dataclasses.dataclass(frozen=True)
class Row:
    """What the table does not give is NaN."""

    curve: Series
    esn0_db: float
    ebn0_db: float
    cer: float = math.nan
    ber: float = math.nan
    cer_interval: tuple[float, float] = _NO_RATE
    ber_interval: tuple[float, float] = _NO_RATE
    label: str = ""
    seed: None = None

    @property
    def upper_bound(self) -> bool:
        return 0 in (self.cer, self.ber)


@dataclasses.dataclass
class Table:
    points: list[Row]


class _Column(NamedTuple):
    kind: str  # A key of _PLAIN_COLUMNS or of _RATES.
    series: str = ""  # The rest of a rate's heading.
    end: str = ""  # "low" or "high", for an interval.


def loads(content: str, name: str, rate: str = "") -> Table | None:
    """None if it is no such table. `rate` is that of a column that does not say which."""
    lines = content.split("\n")
    found = _find_header(lines)
    if found is None:
        return None
    delimiter, skipped, header = found
    columns = {index: column for index, cell in enumerate(header) if (column := _column(cell))}
    if any(not column.kind for column in columns.values()) and not rate:
        raise ValueError(f"{name}: no heading says which error rate it holds; give --y cer or ber")
    columns = {index: one._replace(kind=one.kind or rate) for index, one in columns.items()}
    if len(set(columns.values())) < len(columns):
        raise ValueError(f"{name}, line {skipped}: two columns hold the same thing; rename one")

    points: list[Row] = []
    for place, cells in _rows(lines, delimiter, skipped, name):
        if not any(cells) or cells == header or _NOT_DATA.fullmatch(cells[0]):
            continue
        if any(_NUMBER.fullmatch(cell) for cell in cells[len(header) :]):
            raise ValueError(f"{place}: {len(cells)} cells, where the header has {len(header)}")
        cells += [""] * (len(header) - len(cells))
        row = {column: (cells[i], header[i]) for i, column in columns.items()}
        points += _points(row, place, Path(name).stem)
    return Table(points)


def _rows(
    lines: list[str], delimiter: str, skipped: int, name: str
) -> Iterator[tuple[str, list[str]]]:
    """Each row's place and cells. A quoted cell may run over several lines."""
    ends = " \t" if delimiter == " " else ""
    source = (line.strip(ends) + "\n" for line in lines[skipped:])
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for row in reader:
            yield f"{name}, line {skipped + reader.line_num}", [" ".join(c.split()) for c in row]
    except csv.Error as error:
        raise ValueError(
            f"{name}, line {skipped + reader.line_num}: not valid CSV: {error}"
        ) from None


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = re.sub(r"\s+(?=[(\[])", "", line.strip())  # A unit stays with its heading.
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return [line]
    return [" ".join(cell.split()) for cell in cells]


def _find_header(lines: list[str]) -> tuple[str, int, list[str]] | None:
    """The delimiter, how many lines come before the numbers, and the headings."""
    for number, line in enumerate(lines[:_HEADER_WITHIN]):
        # Spaces part the columns only where nothing else does, or a title could pass for a header.
        following = next((one for one in lines[number + 1 :] if one.strip()), "")
        spaced = _all_numbers(_cells(following, " "))
        for delimiter in _DELIMITERS if spaced else _DELIMITERS.strip(" "):
            cells = _cells(line.lstrip("# "), delimiter)
            if len(_OF_RESULT_FILES.intersection(map(_squeezed, cells))) >= 2:
                return None
            kinds = {column.kind for column in map(_column, cells) if column}
            if kinds & {"esn0", "ebn0"} and kinds & _RATES.keys():
                return delimiter, number + 1, cells
    number, line = next(
        (n, one) for n, one in enumerate([*lines, "?"]) if one.strip()[:1] not in "#"
    )
    for delimiter in _DELIMITERS:
        if len(cells := _cells(line, delimiter)) == 2 and _all_numbers(cells):
            return delimiter, number, ["SNR", "error rate"]
    return None


def _all_numbers(cells: list[str]) -> bool:
    return len(cells) > 1 and all(_NUMBER.fullmatch(_spelt_plainly(cell)) for cell in cells)


def _squeezed(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.lower().replace("₀", "0"))


def _column(heading: str) -> _Column | None:
    for kind, names in _PLAIN_COLUMNS.items():
        if re.sub("(in)?db$", "", _squeezed(heading)) in names:
            return _Column(kind)
    words = re.sub(r"\(%\)|\[%\]|[%_\s]+", " ", heading).strip()
    for kind, pattern in _RATES.items():
        rest, count = re.subn(rf"(?i)\b(?:{pattern})\b", "", words, count=1)
        if count:
            rest = " ".join(rest.split()).strip(" ,:-")
            end = rest.lower() if rest.lower() in ("low", "high") else ""
            return _Column(kind, "" if end else re.sub(r"^\((.*)\)$", r"\1", rest), end)
    return None


def _spelt_plainly(cell: str) -> str:
    return " ".join(cell.lower().replace("\N{MINUS SIGN}", "-").split())


def _number(cell: str, heading: str, place: str, *, is_rate: bool) -> float:
    """NaN for a blank."""
    if _spelt_plainly(cell) in _BLANK:
        return math.nan
    if not (parts := _NUMBER.fullmatch(_spelt_plainly(cell))):
        raise ValueError(f"{place}: {heading} must be a number, not {quote(cell)}")
    value = float(parts[2].replace(",", ".")) / (100 if "%" in cell + heading else 1)
    low, high = (0, 1) if is_rate else (-200, 200)
    if not low <= value <= high:
        raise ValueError(f"{place}: {heading} must be from {low} to {high}, not {quote(cell)}")
    return value


def _printable(name: str, place: str) -> str:
    try:
        return text(name)
    except ValueError as error:
        raise ValueError(f"{place}: a curve's name {error}") from None


def _points(row: dict[_Column, tuple[str, str]], place: str, stem: str) -> Iterator[Row]:
    def value(column: _Column) -> float:
        return _number(*row.get(column, ("", "")), place, is_rate=column.kind in _RATES)

    snrs = value(_Column("esn0")), value(_Column("ebn0"))
    # A spreadsheet needs an apostrophe before a name that looks like a formula.
    label = re.sub(r"^'(?='*[-=+@])", "", row.get(_Column("label"), ("", ""))[0])
    for column, (cell, heading) in row.items():
        if column.kind not in _RATES or column.end or math.isnan(rate := value(column)):
            continue
        if all(map(math.isnan, snrs)):
            raise ValueError(f"{place}: it has an error rate but no SNR")
        ends = (value(column._replace(end=end)) for end in ("low", "high"))
        low, high = (rate if math.isnan(end) else end for end in ends)
        if high == 0:
            log.warning(f"{place}: {heading} is 0, which a logarithmic axis cannot show")
            continue
        series = Series(_printable(", ".join(filter(None, [label, column.series])), place) or stem)
        rate = 0.0 if cell.startswith("<") else rate
        if column.kind == "cer":
            yield Row(series, *snrs, cer=rate, cer_interval=(low, high))
        else:
            yield Row(series, *snrs, ber=rate, ber_interval=(low, high))
