# SPDX-License-Identifier: GPL-3.0-or-later
"""From payloads to samples: in a block for a radio, and the same without one for a recording."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from .._codec import Code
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
        padding = self.pad_before, self.pad_after, self.pad_multiple
        stream = BurstStream(self.amplitude, *padding, self.level)
        stream.set_tuning(*tuning.corrected())
        for count, payload in enumerate(payloads):
            sequence = count % SEQUENCE_MODULUS
            stream.load(payload, sequence, self.code, self.bits_per_symbol, self.channel)
            while not stream.empty():
                yield Run(stream.read(_RUN_SAMPLES), stream.empty())

    def block(self, tuning: Tuning, continuous: bool) -> packet_tx:
        # With a length tag a USRP would ignore tx_sob, and gr-soapy would drop bursts.
        block = packet_tx(**vars(self), length_tag="", continuous=continuous)
        block.set_tuning(*tuning.corrected())
        return block
