# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulated channels. A subclass of `Channel` reaches commands, files and plots by itself."""

import dataclasses
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .. import theory, values
from .._codec import Fading, GaussianNoise
from ..theory.gains import MAX_K_FACTOR, STEADY
from ..values import Option
from . import responses

Symbols: TypeAlias = NDArray[np.complex64]
Received: TypeAlias = tuple[Symbols, NDArray[np.float32] | None]


def _setting(default: float, parse: values.Parser, help: str) -> Any:
    option = Option(parse, f"{help} (default: {default:g})")
    return dataclasses.field(default=default, metadata={"option": option})


def _hold() -> Any:
    return _setting(1, values.whole(1, 1024), "symbols that fade, or are erased, together")


@dataclass(frozen=True)
class Channel(ABC):
    """Its fields are its settings, by default those that its tailored code is made for.

    `str` describes it in a curve's name.
    """

    name: ClassVar[str]
    other_names: ClassVar[tuple[str, ...]] = ()
    # The `channel` of the tailored code that suits it.
    code_channel: ClassVar[str]

    @abstractmethod
    def carry(self, words: Symbols, voltage: float, seed: int) -> Received:
        """The received symbols, of shape (words, n), and their weights if those differ.

        Words must fail independently, as the intervals assume, and what happens to one must not
        depend on how many follow it.
        """

    @property
    @abstractmethod
    def gains(self) -> theory.Gains:
        """The same channel, for `theory`."""


@dataclass(frozen=True)
class GaussianChannel(Channel):
    name = code_channel = "awgn"

    def carry(self, words: Symbols, voltage: float, seed: int) -> Received:
        return GaussianNoise(seed).add(words, voltage), None

    @property
    def gains(self) -> theory.Gains:
        return STEADY

    def __str__(self) -> str:
        return ""


@dataclass(frozen=True)
class FadingChannel(Channel):
    name = code_channel = "fading"
    other_names = ("rayleigh",)

    k_factor: float = _setting(
        0.0, values.real(0, MAX_K_FACTOR), "Rician factor, as a power ratio; 0 is Rayleigh fading"
    )
    hold: int = _hold()

    def carry(self, words: Symbols, voltage: float, seed: int) -> Received:
        n = words.shape[1]
        hold = min(self.hold, n)
        # Padding each word to whole holds keeps a gain from reaching into the next.
        padded = np.pad(words, [(0, 0), (0, -n % hold)])
        symbols, weights = Fading(seed, self.k_factor, hold).apply(padded, voltage)
        return symbols[:, :n], weights[:, :n]

    @property
    def gains(self) -> theory.Gains:
        return theory.rician_gains(self.k_factor, self.hold)

    def __str__(self) -> str:
        kind = f"Rician fading, K = {self.k_factor:g}" if self.k_factor else "Rayleigh fading"
        return kind + f", hold = {self.hold}" * (self.hold > 1)


@dataclass(frozen=True)
class ErasureChannel(Channel):
    """Gaussian noise, with some symbols zeroed. The receiver knows which."""

    name = "erasures"
    code_channel = "bursty"
    other_names = ("erasure", code_channel)

    erasure_rate: float = _setting(0.005, values.real(0, 0.5), "the share of symbols erased")
    hold: int = _hold()

    def carry(self, words: Symbols, voltage: float, seed: int) -> Received:
        count, n = words.shape
        hold = min(self.hold, n)
        draws = np.asarray(np.random.PCG64(seed).random_raw(count * -(-n // hold)), np.uint64)
        kept = draws >= np.uint64(self.erasure_rate * 2**64)
        weights = kept.reshape(count, -1).repeat(hold, axis=1)[:, :n].astype(np.float32)
        return GaussianNoise(seed).add(words, voltage) * weights, weights

    @property
    def gains(self) -> theory.Gains:
        return theory.erasure_gains(self.erasure_rate, self.hold)

    def __str__(self) -> str:
        return f"{100 * self.erasure_rate:g}% erased" + f", hold = {self.hold}" * (self.hold > 1)


@dataclass(frozen=True)
class ResponseChannel(Channel):
    """OFDM through a given frequency response, behind an interleaver.

    Each word meets subcarriers from evenly across the band, in an order of its own.
    """

    name = "response"
    code_channel = "any"

    response: str = dataclasses.field(
        default="",
        metadata={
            "option": Option(
                responses.parse_stored, "a text file with the power gain of each subcarrier"
            )
        },
    )

    def __post_init__(self) -> None:
        if isinstance(self.response, str) and not self.response:
            raise ValueError("the channel 'response' needs its gains: give --response FILE")
        object.__setattr__(self, "response", responses.parse(self.response))

    def carry(self, words: Symbols, voltage: float, seed: int) -> Received:
        count, n = words.shape
        powers = responses.unpack(self.response)[1].astype(np.float32)
        draws = np.asarray(np.random.PCG64(seed).random_raw((count, n + 1)), np.uint64)
        offsets = (draws[:, :1] % np.uint64(powers.size)).astype(np.int64)
        weights = powers[(draws[:, 1:].argsort(axis=1) * powers.size + offsets) // n]
        noise = GaussianNoise(seed).add(np.zeros_like(words), voltage)
        heard = weights > 0
        return (words + noise / np.sqrt(np.where(heard, weights, 1))) * heard, weights

    @property
    def gains(self) -> theory.Gains:
        return theory.response_gains(responses.unpack(self.response)[1])

    def __str__(self) -> str:
        return responses.unpack(self.response)[0]


GAUSSIAN = GaussianChannel()
CHANNELS: dict[str, Any] = {kind.name: kind for kind in Channel.__subclasses__()}
SETTINGS: dict[str, Option] = {
    setting.name: setting.metadata["option"]
    for kind in CHANNELS.values()
    for setting in dataclasses.fields(kind)
}
_NAMES = {name: kind.name for kind in CHANNELS.values() for name in (kind.name, *kind.other_names)}


def parse_name(value: Any) -> str:
    if str(value).strip().lower() == ResponseChannel.code_channel:
        raise ValueError("'any' is a code, not a channel to simulate; give --code-channel any")
    return _NAMES[values.choice(*_NAMES)(value)]


def parse_code_channel(value: Any) -> str:
    """What a tailored code is made for. A simulated channel's name stands for the code for it."""
    codes = [kind.code_channel for kind in CHANNELS.values()]
    if (word := str(value).strip().lower()) in _NAMES:
        return str(CHANNELS[_NAMES[word]].code_channel)
    return str(values.choice(*codes)(value))


def make_channel(name: str, settings: dict[str, Any]) -> Channel:
    """Takes those of `settings` that are its own."""
    kind = CHANNELS[parse_name(name)]
    own = (setting.name for setting in dataclasses.fields(kind))
    return kind(**{key: settings[key] for key in own if key in settings})
