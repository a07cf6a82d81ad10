# SPDX-License-Identifier: GPL-3.0-or-later
"""A point as the flat record that both file formats hold."""

from collections.abc import Iterable
from typing import Any

from .. import values
from ..fields import Field, parse_fields
from ..values import optional, real, whole
from . import channels, curve, experiment, format1
from .curve import RELEASED, Curve
from .options import TAILORED
from .point import UNFINISHED, Point
from .stopping import REASONS

FORMAT = 3
REQUIRED = ("m", "decoder", "esn0_db", "codewords", "codeword_errors", "bits", "bit_errors")


def parse_format(value: Any) -> int:
    number = whole(1, 10**6)(value)
    if number > FORMAT:
        raise ValueError(
            f"version {number} needs a newer gr-barneswall; this one reads up to {FORMAT}"
        )
    return number


def _derived(value: Any) -> None:
    """Written for other programs. Here it is worked out again from the counts."""


_count = whole(0, 10**30)

PARSERS: dict[str, values.Parser] = {
    "label": values.text,
    **{name: optional(curve.PARSERS[name]) for name in [*RELEASED, *curve.PARSERS] if name != "k"},
    "n": _derived,
    "k": optional(whole(1, 10**6)),
    "esn0_db": optional(real(-200, 200)),
    "ebn0_db": _derived,
    **dict.fromkeys(["codewords", "codeword_errors", "bits", "bit_errors"], optional(_count)),
    **dict.fromkeys(["cer", "cer_low", "cer_high", "ber", "ber_low", "ber_high"], _derived),
    "upper_bound": _derived,
    "confidence": optional(experiment.PARSERS["confidence"]),
    "stop_reason": optional(values.choice(*REASONS, UNFINISHED)),
    "seconds": optional(real(0, 1e15)),
    "cpu_seconds": optional(real(0, 1e15)),
    "bits_per_second": _derived,
    "bit_errors_squared": optional(_count),
    "first_bit_errors": optional(_count),
    "seed": optional(experiment.PARSERS["seed"]),
}


def columns(version: int) -> list[str]:
    lacking = {1: set(format1.LACKS) - {"k"}, 2: {"response"}}.get(version, ())
    return [name for name in PARSERS if name not in lacking]


def version_for(points: Iterable[Point], settings: Iterable[str] = ()) -> int:
    """The earliest format that holds them."""
    curves, names = [one.curve for one in points], set(settings)
    if "response" in names or any(one.response for one in curves):
        return 3
    return 1 if format1.holds_settings(names) and all(map(format1.holds, curves)) else 2


def to_record(point: Point, version: int) -> dict[str, Any]:
    known = {
        **point.curve.to_dict(),
        "n": point.curve.code.n,
        "k": point.curve.code.k,
        **dict(zip(["cer_low", "cer_high"], point.cer_interval, strict=True)),
        **dict(zip(["ber_low", "ber_high"], point.ber_interval, strict=True)),
    }
    return {
        name: known[name] if name in known else getattr(point, name) for name in columns(version)
    }


def from_record(fields: Iterable[Field], place: str) -> Point:
    parsed = parse_fields(fields, PARSERS)
    record = {name: value for name, value in parsed.items() if value is not None}
    for name in REQUIRED:
        if name not in record:
            raise ValueError(f"{place}: {name} is missing")
    if record.get("construction") != TAILORED:
        record.pop("k", None)  # It follows from the other options.
    try:
        of = Curve.of(**{name: record.pop(name) for name in curve.PARSERS if name in record})
    except ValueError as error:
        raise ValueError(f"{place}: {error}") from None
    for name in channels.SETTINGS:
        # A lost cell must not turn one channel into another.
        if name in parsed and (parsed[name] is None) != (getattr(of, name) is None):
            state = "is empty, but is needed by" if parsed[name] is None else "does not apply to"
            raise ValueError(f"{place}: {name} {state} the channel {of.channel.name!r}")
    k, bits = of.code.k, record.pop("bits")
    if not {"bit_errors_squared", "first_bit_errors"} <= record.keys():
        # Good for a plot, whose interval then assumes the worst bursts, but not for resuming.
        record = {"bit_errors_squared": k * record["bit_errors"], **record, "seed": None}
    point = Point(of, **record)

    words, wrong_words, wrong_bits = point.codewords, point.codeword_errors, point.bit_errors
    checks = {
        "codewords must be from 1 to 1e15": 1 <= words <= experiment.MAX_COUNT,
        f"bits is not {k} times codewords; a spreadsheet may have rounded it": bits == k * words,
        "codeword_errors exceeds codewords": wrong_words <= words,
        "bit_errors does not fit codeword_errors": wrong_words <= wrong_bits <= k * wrong_words,
        "bit_errors_squared does not fit bit_errors": (
            wrong_bits <= point.bit_errors_squared <= k * wrong_bits
        ),
        "first_bit_errors exceeds codeword_errors": point.first_bit_errors <= wrong_words,
    }
    for complaint, passed in checks.items():
        if not passed:
            raise ValueError(f"{place}: {complaint}")
    return point
