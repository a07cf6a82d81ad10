# SPDX-License-Identifier: GPL-3.0-or-later
"""From payloads to samples: in a block for a radio, and the same without one for a recording."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._codec import Code
from .._front_end import BackEnd
from .._modem import SEQUENCE_MODULUS, BurstStream, packet_tx
from .sample_formats import Samples
from .tuning import Tuning

_RUN_SAMPLES = 1 << 16


class Run(NamedTuple):
    """Some of a burst, which at a high sample rate may be too long to hold."""

    samples: Samples
    ends_burst: bool


@dataclass(frozen=True)
class Bursts:
    """As the arguments of `packet_tx`. Padding is in samples at the output's rate."""

    code: Code | None = None
    bits_per_symbol: float | None = None
    channel: str | None = None
    amplitude: float = 1
    pad_before: int = 0
    pad_after: int = 0
    pad_multiple: int = 1
    level: str = "rms"

    def runs(self, payloads: Iterable[bytes], tuning: Tuning) -> Iterator[Run]:
        """A payload is taken only once the burst before it has been given in full."""
        stream = BurstStream(self.amplitude, self.pad_before, self.pad_after, self.pad_multiple)
        stream.set_tuning(*tuning.corrected())
        for count, payload in enumerate(payloads):
            sequence = count % SEQUENCE_MODULUS
            stream.load(payload, sequence, self.code, self.bits_per_symbol, self.channel)
            while not stream.empty():
                yield Run(stream.read(_RUN_SAMPLES), stream.empty())

    def block(self, tuning: Tuning, continuous: bool) -> packet_tx:
        settings = {key: value for key, value in vars(self).items() if key != "level"}
        # With a length tag a USRP would ignore tx_sob, and gr-soapy would drop bursts.
        block = packet_tx(**settings, length_tag="", continuous=continuous)
        block.set_tuning(*tuning.corrected())
        return block


def silence(count: int) -> Iterator[Samples]:
    for done in range(0, count, _RUN_SAMPLES):
        yield np.zeros(min(_RUN_SAMPLES, count - done), np.complex64)


class Shape(NamedTuple):
    """As the arguments of `packet_tx`. Padding is in samples at the output's rate."""

    amplitude: float = 1
    pad_before: int = 0
    pad_after: int = 0
    pad_multiple: int = 1


def burst_runs(
    payloads: Iterable[bytes], modulate: Callable[..., Samples], shape: Shape, tuning: Tuning
) -> Iterator[Run]:
    """`modulate` is `modulate_burst` with its code chosen. No run is empty."""
    back_end = BackEnd(*tuning.corrected(), shape.amplitude)
    sps = back_end.samples_per_symbol
    step = round(_RUN_SAMPLES * sps / tuning.samples_per_symbol)

    def parts(burst: Samples) -> Iterator[Samples]:
        yield from silence(shape.pad_before)
        length = shape.pad_before + shape.pad_after
        for start in range(0, len(burst), step):
            part = back_end.process(burst[start : start + step])
            if start + step >= len(burst):
                part = np.concatenate([part, back_end.flush()])
            length += len(part)
            yield part
        yield from silence(shape.pad_after + -length % shape.pad_multiple)

    for count, payload in enumerate(payloads):
        sequence = count % SEQUENCE_MODULUS
        rest = parts(
            modulate(payload, sequence=sequence, samples_per_symbol=sps, amplitude=shape.amplitude)
        )
        part = next(rest)
        for following in rest:
            yield Run(part, False)
            part = following
        yield Run(part, True)
