# SPDX-License-Identifier: GPL-3.0-or-later
"""Tables in CSV, and result files as a spreadsheet may have saved them again."""

import csv
import dataclasses
import io
import itertools
import re
from collections import UserString
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ..fields import Field, by_name, parse_fields
from ..values import closest
from . import records
from .options import FRACTIONAL
from .point import Point

# A spreadsheet would run text that starts so as a formula, unless an apostrophe comes first.
_FORMULA = re.compile(r"'*[-=+@]")
_NUMBER = re.compile(r"[-+]?[\d.,]+(?:[eE][-+]?\d+)?")
_HEADER_WITHIN = 20
_Row = tuple[str, list[str]]  # Its place, and its cells.


def table(header: Sequence[str], rows: Iterable[Iterable[Any]]) -> str:
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(map(_cell, row) for row in rows)
    return output.getvalue()


def dumps(points: list[Point]) -> str:
    version = records.version_for(points)
    added = list(dict.fromkeys(heading for point in points for heading in point.remarks))
    rows = (
        [*records.to_record(one, version).values(), version]
        + [_Verbatim(one.remarks.get(heading, "")) for heading in added]
        for one in points
    )
    return table([*records.columns(version), "format", *added], rows)


def loads(text: str, name: str) -> list[Point]:
    delimiter, skipped = _find_header(text, name)
    # Files may be joined end to end, and need not be of one format.
    parts: list[list[_Row]] = []
    for place, row in _rows(text, delimiter, skipped, name):
        if not parts or _is_header(row):
            parts.append([])
        parts[-1].append((place, row))
    return [point for part in parts for point in _points(part, delimiter)]


def _points(part: list[_Row], delimiter: str) -> list[Point]:
    (top, header), *rows = part
    headings = [Field(key, None, top) for key in header]
    ours = _own_columns(headings, [*records.columns(_version(headings, rows)), "format"])

    points: list[Point] = []
    for place, row in rows:
        if points and not any(row[i].strip() for i in ours if i < len(row)):
            for heading, cell in _remarks(header, row, ours).items():  # They run on from above.
                points[-1].remarks[heading] = (
                    f"{points[-1].remarks.get(heading, '')} {cell}".strip()
                )
            continue
        # A comma too many pushes a number past the header. A remark may be left off, or added.
        pushed = any(_NUMBER.fullmatch(cell.strip()) for cell in row[len(header) :])
        if pushed or len(row) <= max(ours):
            raise ValueError(f"{place}: {len(row)} cells, where the header has {len(header)}")
        fields = [_field(Field(header[i], row[i].strip(), place), delimiter) for i in ours]
        parse_fields([f for f in fields if f.name == "format"], {"format": records.parse_format})
        point = records.from_record([f for f in fields if f.name != "format"], place)
        points.append(dataclasses.replace(point, remarks=_remarks(header, row, ours)))
    return points


def _is_header(cells: list[str]) -> bool:
    names = {Field(cell.strip(' "'), None).name for cell in cells}
    return len(names.intersection(records.REQUIRED)) >= 3


def _version(header: list[Field], rows: list[_Row]) -> int:
    """A column that its format lacks, such as "channel" in format 1, can only be someone's own."""
    cells = (pair for _, row in rows for pair in zip(header, row, strict=False))
    stated = {cell.strip() for heading, cell in cells if heading.name == "format"}
    return 1 if stated == {"1"} else 3 if "3" in stated else 2


def _own_columns(header: list[Field], known: list[str]) -> list[int]:
    """All but those that someone added. A slip for a column that is absent is refused."""
    absent = [name for name in known if name not in {field.name for field in header}]
    ours = [i for i, one in enumerate(header) if one.name in known or closest(one.name, absent)]
    by_name([header[i] for i in ours], known)
    return ours


def _remarks(header: list[str], row: list[str], ours: list[int]) -> dict[str, str]:
    remarks: dict[str, str] = {}
    for index, (key, cell) in enumerate(itertools.zip_longest(header, row, fillvalue="")):
        if index not in ours and (key.strip() or cell.strip()):
            own_heading = key.strip() and header.index(key) == index
            remarks[key if own_heading else f"{key.strip() or 'remarks'} {index + 1}"] = cell
    return remarks


class _Verbatim(UserString):
    """A user's own cell, which may be meant as a formula."""


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).lower()
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def _field(field: Field, delimiter: str) -> Field:
    cell = field.value
    if cell.startswith("'") and _FORMULA.match(cell):
        cell = cell[1:]
    decimal = field.name in ("esn0_db", "confidence", "seconds", "cpu_seconds", *FRACTIONAL)
    if field.name != "label" and (decimal or (delimiter != "," and "e" in cell.lower())):
        cell = cell.replace(",", ".")
    return field._replace(value=cell or None)


def _find_header(text: str, name: str) -> tuple[str, int]:
    """The delimiter, and how many lines (a title, or Excel's `sep=`) come before the header."""
    for number, line in enumerate(text.split("\n", _HEADER_WITHIN)[:_HEADER_WITHIN]):
        for delimiter in ",;\t|":
            if _is_header(line[:4096].split(delimiter)):
                return delimiter, number
    raise ValueError(f"{name}: not a result file: no header names {', '.join(records.REQUIRED)}")


def _rows(text: str, delimiter: str, skipped: int, name: str) -> Iterator[_Row]:
    lines = io.StringIO(text).readlines()[skipped:]
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            if any(cell.strip() for cell in row):
                yield f"{name}, line {skipped + reader.line_num}", row
    except csv.Error as error:
        line = skipped + reader.line_num
        raise ValueError(f"{name}, line {line}: not valid CSV: {error}") from None
