# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks between the modem and sound, for packets and for the symbol stream alike.

Each imports the stock blocks itself, which would slow the start of every program.
"""

import math
from fractions import Fraction

from gnuradio import gr

from .._front_end import front_end_cc
from .._modem import MAX_MODEM_SAMPLES_PER_SYMBOL
from . import audio
from .audio import DEFAULTS
from .tuning import WIDTH

_STOP_BAND_DB = 70
# gr-audio wraps round, and does not clip, at full scale.
_FULL_SCALE = 0.9999


def _stream(size: int) -> gr.io_signature:
    return gr.io_signature(1, 1, size)


def _check_samples_per_symbol(value: int) -> None:
    if value not in range(2, MAX_MODEM_SAMPLES_PER_SYMBOL + 1):
        raise ValueError(
            f"samples_per_symbol must be a whole number from 2 to {MAX_MODEM_SAMPLES_PER_SYMBOL}, "
            f"not {value}"
        )


class to_sound_cf(gr.hier_block2):
    """Takes a transmitter's samples to a sound card's rate, and puts them on a carrier."""

    def __init__(
        self,
        sample_rate: float = DEFAULTS.sample_rate,
        symbol_rate: float = DEFAULTS.symbol_rate,
        carrier: float = DEFAULTS.carrier,
        samples_per_symbol: int = 2,
    ) -> None:
        from gnuradio import analog, blocks
        from gnuradio import filter as filters

        sps = audio.tuning(sample_rate, symbol_rate, carrier).samples_per_symbol
        _check_samples_per_symbol(samples_per_symbol)
        super().__init__("to_sound_cf", _stream(gr.sizeof_gr_complex), _stream(gr.sizeof_float))
        # What is left of the ratio is a few ppm at most, and passes for a clock's error.
        up, down = Fraction(sps / samples_per_symbol).limit_denominator(1000).as_integer_ratio()
        # In symbol rates. The first image starts half the signal's width below the lower rate.
        lower = min(sps, samples_per_symbol)
        taps = filters.firdes.low_pass_2(
            up, up * samples_per_symbol, lower / 2, (lower - WIDTH) / 1.5, _STOP_BAND_DB
        )
        real = blocks.complex_to_real()
        # Lengths in tags count the input's samples.
        real.set_tag_propagation_policy(gr.TPP_DONT)
        self.connect(
            self,
            filters.rational_resampler_ccf(up, down, taps),
            blocks.rotator_cc(2 * math.pi * carrier / sample_rate),
            real,
            analog.rail_ff(-_FULL_SCALE, _FULL_SCALE),
            self,
        )


class from_sound_fc(gr.hier_block2):
    """The reverse, at the level that went into `to_sound_cf`."""

    def __init__(
        self,
        sample_rate: float = DEFAULTS.sample_rate,
        symbol_rate: float = DEFAULTS.symbol_rate,
        carrier: float = DEFAULTS.carrier,
        samples_per_symbol: int = 2,
    ) -> None:
        from gnuradio import blocks

        audio.tuning(sample_rate, symbol_rate, carrier)
        front_end = front_end_cc(sample_rate, symbol_rate, carrier, samples_per_symbol)
        super().__init__("from_sound_fc", _stream(gr.sizeof_float), _stream(gr.sizeof_gr_complex))
        # The mirror image has the other half of the amplitude.
        self.connect(self, blocks.multiply_const_ff(2), blocks.float_to_complex(), front_end, self)


class room_ff(gr.hier_block2):
    """A loudspeaker, a made-up office with its echoes and its noise, and a microphone."""

    def __init__(
        self,
        sample_rate: float = DEFAULTS.sample_rate,
        metres: float = 0.3,
        volume_db: float = 0,
        noise_db: float = -60,
        seed: int = 0,
    ) -> None:
        from gnuradio import analog, blocks
        from gnuradio import filter as filters

        if not 8000 <= sample_rate <= 384_000:
            raise ValueError(f"sample_rate must be from 8000 to 384000, not {sample_rate:g}")
        if seed not in range(1 << 31):
            raise ValueError(f"seed must be a whole number from 0 to 2^31 - 1, not {seed}")
        super().__init__("room_ff", _stream(gr.sizeof_float), _stream(gr.sizeof_float))
        self._sample_rate, self._seed = sample_rate, int(seed)
        self._echoes = filters.fft_filter_fff(1, audio.room_at(metres, sample_rate, self._seed))
        self._volume = blocks.multiply_const_ff(_gain("volume_db", volume_db))
        # GNU Radio takes a seed of 0 to mean the time of day.
        self._noise = analog.noise_source_f(
            analog.GR_GAUSSIAN, _gain("noise_db", noise_db), self._seed + 1
        )
        both = blocks.add_ff()
        self.connect(self, self._volume, self._echoes, both, analog.rail_ff(-1, 1), self)
        self.connect(self._noise, (both, 1))

    def set_metres(self, metres: float) -> None:
        self._echoes.set_taps(audio.room_at(metres, self._sample_rate, self._seed))

    def set_volume_db(self, volume_db: float) -> None:
        self._volume.set_k(_gain("volume_db", volume_db))

    def set_noise_db(self, noise_db: float) -> None:
        self._noise.set_amplitude(_gain("noise_db", noise_db))


def _gain(name: str, decibels: float) -> float:
    if not -200 <= decibels <= 100:
        raise ValueError(f"{name} must be from -200 to 100, not {decibels:g}")
    return float(10 ** (decibels / 20))
