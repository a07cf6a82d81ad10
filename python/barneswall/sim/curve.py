# SPDX-License-Identifier: GPL-3.0-or-later
"""What stays fixed along one error-rate curve."""

import dataclasses
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

from .._codec import Code, Decoder
from . import options
from .channels import GAUSSIAN, Channel, ResponseChannel, make_channel
from .options import ALGORITHMS, CODE_KEYS, PAPERS_CODE, PAPERS_CONSTRUCTIONS, TAILORED, UNCODED

PARSERS = {name: option.parse for name, option in options.ALL.items()}


@dataclass(frozen=True)
class Curve:
    """A code, a decoder and a channel. Each option is an attribute, None if it does not apply."""

    # These fields and their order are released, and are the options of result format 1.
    m: int
    decoder: str
    construction: str | None = None
    shaping: str | None = None
    extra_bits: int = 0
    normalize: bool = True
    epsilon: float | None = None
    attempts: int | None = None

    channel: Channel = GAUSSIAN
    more: tuple[tuple[str, Any], ...] = ()  # The other options that apply, by name.

    @classmethod
    def of(cls, m: int, decoder: str | None = None, *in_order: Any, **named: Any) -> "Curve":
        """From the options of `sweep`, one value each, or from the fields in their order.

        It fills in defaults and drops what does not apply, so that equal curves compare equal.
        """
        named |= dict(zip(RELEASED[2:][: len(in_order)], in_order, strict=True))
        if unknown := named.keys() - options.ALL.keys():
            raise TypeError(f"a curve has no option {unknown.pop()!r}")
        given = {name: value for name, value in named.items() if value is not None}
        given["m"] = m
        channel = given.pop("channel", ResponseChannel.name if "response" in given else GAUSSIAN)
        if not isinstance(channel, Channel):
            channel = make_channel(channel, given)
        settings = {name: given[name] for name in options.DECODER_SETTINGS if name in given}
        return cls.for_code(_chosen_code(given, decoder, channel), decoder, channel, **settings)

    @classmethod
    def for_code(
        cls, code: Code, decoder: str | None = None, channel: Channel | None = None, **settings: Any
    ) -> "Curve":
        """By default, with the code's own decoder and on Gaussian noise."""
        decoder = decoder or code.default_algorithm
        described = code.to_dict()
        own = {name: described[key] for name, key in CODE_KEYS.items() if key in described}
        if decoder == UNCODED:
            size = ("m", "construction", "k") if code.tailored else ("m", "extra_bits")
            own = {name: own[name] for name in size}
        for name, usual in _default_settings(decoder).items():
            # The default's digits may have been cut by a spreadsheet.
            own[name] = usual if abs(settings.get(name, usual) - usual) < 1e-6 else settings[name]
        fields = {name: own.pop(name) for name in RELEASED if name in own}
        return cls(decoder=decoder, channel=channel or GAUSSIAN, more=tuple(own.items()), **fields)

    def __getattr__(self, name: str) -> Any:
        if name not in options.ALL:
            raise AttributeError(f"a curve has no attribute {name!r}")
        return dict(self.more, **vars(self.channel)).get(name)

    def to_dict(self) -> dict[str, Any]:
        """Every option, as `of` takes it."""
        return {name: getattr(self, name) for name in options.ALL} | {"channel": self.channel.name}

    @property
    def code(self) -> Code:
        """For uncoded QAM, a code of the same n and k."""
        return _code_of(self)

    def make_decoder(self) -> Decoder:
        settings = {name: getattr(self, name) for name in ALGORITHMS[self.decoder].settings}
        return Decoder(self.code, self.decoder, **settings)

    def describe_code(self) -> str:
        """The code's size, and what else sets its error rate."""
        if self.code.tailored:
            size = f"({self.code.n}, {self.code.k})"
            return size if self.decoder == UNCODED else str(self.code)
        parts = [f"m = {self.m}"]
        if self.extra_bits:
            parts.append(f"{self.extra_bits} extra bit{'s' * (self.extra_bits > 1)}")
        if self.code.shaping != Code(self.m).shaping:
            parts.append(self.code.shaping)
        return ", ".join(parts)

    def __str__(self) -> str:
        title = "uncoded QAM" if self.decoder == UNCODED else ALGORITHMS[self.decoder].title
        parts = [self.describe_code(), title if title.isupper() else title[0].lower() + title[1:]]
        if self.construction in PAPERS_CONSTRUCTIONS[1:]:
            parts.append(self.construction)
        for name, usual in _default_settings(self.decoder).items():
            if (value := getattr(self, name)) != usual:
                parts.append(f"{name.replace('epsilon', 'ε').replace('_', ' ')} = {value:g}")
        if self.channel != GAUSSIAN:
            parts.append(f"on {self.channel}")
        return ", ".join(parts)


RELEASED = [one.name for one in dataclasses.fields(Curve) if one.name not in ("channel", "more")]


def _chosen_code(given: dict[str, Any], decoder: str | None, channel: Channel) -> Code:
    """Without a construction, it takes the first that suits the options and the decoder."""
    own = {name: given[name] for name in CODE_KEYS if name in given}
    if own.keys() - PAPERS_CODE:
        own.setdefault("construction", TAILORED)
    if own.get("construction") == TAILORED:
        return _code(**{"code_channel": channel.code_channel} | own)
    own = {name: own[name] for name in PAPERS_CODE if name in own}
    codes = [_code(**{"construction": name} | own) for name in PAPERS_CONSTRUCTIONS]
    return next((code for code in codes if not misfit(decoder, code)), codes[0])


def misfit(decoder: str | None, code: Code) -> str:
    """Why `decoder` cannot decode `code`, or nothing if it can."""
    return ALGORITHMS[decoder].misfit(code) if decoder in ALGORITHMS else ""


@lru_cache(1024)
def _code(**chosen: Any) -> Code:
    return Code.from_dict({CODE_KEYS[name]: value for name, value in chosen.items()})


@lru_cache(1024)
def _code_of(curve: Curve) -> Code:
    return _code(**{name: v for name in CODE_KEYS if (v := getattr(curve, name)) is not None})


@cache
def _default_settings(decoder: str) -> dict[str, Any]:
    if decoder == UNCODED:
        return {}
    samples = (Code(1), Code(3, TAILORED, k=8))
    usual = Decoder(next((one for one in samples if not misfit(decoder, one)), Code(1)), decoder)
    return {name: getattr(usual, name) for name in ALGORITHMS[decoder].settings}
