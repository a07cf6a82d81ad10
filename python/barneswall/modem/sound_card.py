# SPDX-License-Identifier: GPL-3.0-or-later
"""A loudspeaker or a microphone, through gr-audio, in the place of a radio."""

from dataclasses import dataclass
from typing import Any

from gnuradio import blocks, gr

from .radio_drivers import Quirks
from .tuning import Tuning

# Amplifiers that save power, and Bluetooth, swallow the start of a sound.
_WAKING_SECONDS = 0.5
# ALSA holds 0.32 seconds by default, and a sound server may hold more.
_QUEUE_SECONDS = 1.0


class _Card:
    marks_bursts = False

    def __init__(self, sending: bool, name: str, rate: int) -> None:
        from gnuradio import audio

        self.block: Any = (audio.sink if sending else audio.source)(rate, name, True)
        self.quirks = Quirks(
            queue=round(_QUEUE_SECONDS * rate), lead_in=round(_WAKING_SECONDS * rate)
        )
        self._sending = sending

    def connect(self, graph: gr.top_block, other: gr.basic_block) -> None:
        if self._sending:
            graph.connect(other, blocks.complex_to_real(), self.block)
        else:
            graph.connect(self.block, blocks.float_to_complex(), other)


@dataclass(frozen=True)
class SoundCard:
    name: str  # as gr-audio takes it; empty for the system's choice
    tuning: Tuning

    def open(self, sending: bool) -> tuple[_Card, Tuning]:
        rate = self.tuning.sample_rate or 0
        if rate != round(rate):
            raise ValueError(f"a sound card's --rate is a whole number, not {rate:g}")
        try:
            return _Card(sending, self.name, round(rate)), self.tuning
        except (ImportError, RuntimeError, TypeError):
            # gr-audio has logged the reason, and its exception holds only the block's name.
            part, lister = ("loudspeaker", "aplay") if sending else ("microphone", "arecord")
            which = f"the {part} {self.name!r}" if self.name else f"the default {part}"
            raise OSError(
                f"cannot open {which}; name one with --device ('{lister} -L' lists them on "
                f"Linux), or use a sound file with {'--output' if sending else '--input'}"
            ) from None
