# SPDX-License-Identifier: GPL-3.0-or-later
"""What the options for samples add up to, once they have been checked."""

import math
from dataclasses import dataclass

from ...modem import audio
from ...modem.radios import DEFAULT_SAMPLE_RATE, Radio
from ...modem.sample_formats import SampleFormat
from ...modem.sigmf import Metadata
from ...modem.sound_card import SoundCard
from ...modem.tuning import Tuning
from ...modem.wording import prefixed


@dataclass(frozen=True)
class SampleSettings:
    """Where the samples go or come from, and where the signal is in them. None is "not given"."""

    path: str | None = None  # of a recording, if there is no radio
    radio: Radio | SoundCard | None = None
    audio: bool = False
    stereo: bool = False
    continuous: bool = False  # a radio sends zeros between bursts
    format: SampleFormat | None = None
    rate: float | None = None
    symbol_rate: float | None = None
    sps: float | None = None
    freq: float | None = None
    offset: float | None = None
    ppm: float | None = None

    def tuning(self, stored: Metadata, holds_sound: bool = False) -> Tuning:
        """The options override what a recording says of itself."""
        if self.audio or holds_sound:
            if self.sps or self.offset is not None:
                raise ValueError("sound takes --symbol-rate and --freq, not --sps or --offset")
            rate = self.rate or stored.sample_rate
            return audio.tuning(rate, self.symbol_rate, self.freq, self.ppm or 0)
        rate, sps = self.rates(stored.sample_rate, stored.samples_per_symbol)
        offset, centre = self.offset, stored.frequency
        if offset is None:
            offset = self.freq - centre if self.freq and centre else stored.offset or 0
        if self.freq:
            centre = self.freq - offset
        if offset and not rate:
            raise ValueError("--offset needs --rate, the sample rate")
        ppm = (stored.ppm or 0) if self.ppm is None else self.ppm
        return Tuning(sps, rate, offset, centre, ppm)

    def rates(
        self, stored_rate: float | None = None, stored_sps: float | None = None
    ) -> tuple[float | None, float]:
        """The sample rate, and the samples a symbol."""
        rate = self.rate or stored_rate
        if not self.symbol_rate:
            return rate, self.sps or stored_sps or 2
        if not rate:
            if not (sps := self.sps or stored_sps):
                raise ValueError("--symbol-rate needs --rate, the sample rate")
            return sps * self.symbol_rate, sps
        sps = rate / self.symbol_rate
        if self.sps and not math.isclose(self.sps, sps, rel_tol=1e-4):
            raise ValueError(
                f"--sps {self.sps:g} contradicts the sample rate and --symbol-rate, "
                f"which give {sps:g}"
            )
        return rate, Tuning(sps).samples_per_symbol

    def note(self, tuning: Tuning) -> str | None:
        """What to say if `tuning` is not quite what was asked for."""
        if tuning.real:
            return None
        if self.radio and tuning.sample_rate != (self.rate or DEFAULT_SAMPLE_RATE):
            rate, symbol_rate = prefixed(tuning.sample_rate or 0), prefixed(tuning.symbol_rate or 0)
            return f"the radio runs at --rate {rate}, with --symbol-rate {symbol_rate}"
        if tuning.ppm and not tuning.drift:
            return "--ppm corrects only the sample rate; for the carrier it needs --freq and --rate"
        return None
