# SPDX-License-Identifier: GPL-3.0-or-later
"""The settings of a sweep, and the points that they call for."""

import dataclasses
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from .. import theory, values
from ..fields import Field, parse_fields
from ..values import optional, several
from . import format1, options, responses
from .combinations import LISTED, TAILORED_ONLY, Combinations, Lists, combine
from .curve import Curve
from .stopping import StopRule

MAX_POINTS = 10_000
MAX_COUNT = 10**15
DEFAULT_CAP = 10**6

_snrs = several(values.real(-50, 100))

# An option that is only on or off takes no list.
SWITCHES = [name for name, option in options.ALL.items() if option.parse is values.boolean]

PARSERS: dict[str, values.Parser] = {
    **{name: optional(several(one.parse)) for name, one in (options.ALL | options.RATE).items()},
    **dict.fromkeys(SWITCHES, values.boolean),
    "m": several(options.ALL["m"].parse),
    "response": optional(responses.parse_several),
    "esn0": optional(_snrs),
    "ebn0": optional(_snrs),
    "errors": optional(values.whole(1, MAX_COUNT)),
    "max_codewords": optional(values.whole(1, MAX_COUNT)),
    "max_time": optional(values.duration),
    "target_cer": optional(values.real(1e-15, 0.5)),
    "confidence": values.real(0.5, 0.999999),
    "seed": values.whole(0, 2**64 - 1),
    "label": values.text,
}


# Lists in which a comma could be meant as a decimal point.
FRACTIONAL = ["esn0", "ebn0", *options.FRACTIONAL]
# Two ways to say one thing.
ALTERNATIVES = [("esn0", "ebn0"), ("k", "bits_per_symbol")]


def parse_settings(fields: Iterable[Field], parsers: Mapping[str, values.Parser]) -> dict[str, Any]:
    fields = list(fields)
    parsed = parse_fields(fields, parsers)
    for pair in ALTERNATIVES:
        if all(map(parsed.get, pair)):
            second = [field for field in fields if field.name in pair][-1]
            raise second.error(f"give either {' or '.join(pair)}, not both")
    return parsed


def lists_of(settings: Mapping[str, Any]) -> Lists:
    """Those of the parsed `settings` that choose the curves."""
    given = {name: settings[name] for name in LISTED if settings.get(name) is not None}
    return {name: (value,) if name in SWITCHES else value for name, value in given.items()}


class MissingSetting(ValueError):
    """A setting that has no default was not given."""


@dataclass(frozen=True)
class Experiment:
    """Everything that decides a sweep's results, as `PARSERS` return it."""

    lists: Lists  # The options that choose the curves. Each is an attribute too.
    esn0: tuple[float, ...] | None = None
    ebn0: tuple[float, ...] | None = None
    errors: int | None = 100
    max_codewords: int | None = DEFAULT_CAP
    max_time: float | None = None
    target_cer: float | None = None
    confidence: float = 0.95
    seed: int = 0
    label: str = ""

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> "Experiment":
        """Checks that parsed settings make sense together."""
        if "m" not in settings:
            raise MissingSetting("m is missing: choose the code with, for example, --m 6")
        if not settings.get("esn0") and not settings.get("ebn0"):
            raise MissingSetting("the SNRs are missing: give --esn0 or --ebn0, such as 12:0.5:15")
        # The default cap is only there to end a point that nothing else would.
        if settings.get("max_time") or settings.get("target_cer"):
            settings = {"max_codewords": None, **settings}
        rest = {name: value for name, value in settings.items() if name not in LISTED}
        experiment = cls(lists_of(settings), **rest)
        if not (experiment.errors or experiment.max_codewords or experiment.max_time):
            raise ValueError("nothing ends a point: give --errors, --max-codewords or --max-time")
        experiment.remarks()  # Raises now if the lists do not go together.
        return experiment

    def __getattr__(self, name: str) -> Any:
        if name not in LISTED:
            raise AttributeError(f"an experiment has no attribute {name!r}")
        return self.settings.get(name)

    @cached_property
    def settings(self) -> dict[str, Any]:
        """As a result file holds them, and as `sweep` takes them."""
        listed = {name: self.lists.get(name) for name in LISTED}
        listed |= {
            name: self.lists.get(name, [getattr(self.curves[0], name)])[0] for name in SWITCHES
        }
        if listed["response"] is None:
            del listed["response"]  # Format 2 has no such key.
        if all(map(format1.holds, self.curves)) and self.lists.keys().isdisjoint(TAILORED_ONLY):
            listed = format1.settings(listed)
        return listed | {one.name: getattr(self, one.name) for one in dataclasses.fields(self)[1:]}

    @property
    def curves(self) -> list[Curve]:
        return self._combinations.curves

    @cached_property
    def _combinations(self) -> Combinations:
        points = math.prod(map(len, self.lists.values())) * len(self.esn0 or self.ebn0 or ())
        if points > MAX_POINTS:
            raise ValueError(
                f"the lists of codes, decoders, channels and SNRs make {points} points; "
                f"the limit is {MAX_POINTS}"
            )
        return combine(self.lists)

    @property
    def stop_rule(self) -> StopRule:
        return StopRule(
            self.errors, self.max_codewords, self.max_time, self.target_cer, self.confidence
        )

    def esn0_values(self, of: Curve) -> list[float]:
        """In rising order, rounded so that the same point is found again in a file."""
        exact = self.esn0 or theory.ebn0_to_esn0(of.code, self.ebn0 or ())
        return sorted({round(float(db), 6) + 0.0 for db in exact})

    def remarks(self) -> list[str]:
        return self._combinations.remarks
