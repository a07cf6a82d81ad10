# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem's signal as sound: on a carrier, with only its real part sent.

Sound travels through the same readers, writers and front end as a radio's samples, as the I of
samples whose Q is zero. The front end's filter takes away the mirror image that this leaves.
"""

from typing import NamedTuple

from .._front_end import MAX_SAMPLES_PER_SYMBOL
from .rooms import room, room_at
from .tuning import WIDTH, Tuning
from .wording import hertz

__all__ = ["DEFAULTS", "margin", "room", "room_at", "tuning"]


class _Defaults(NamedTuple):
    """Chosen on made-up rooms with bench/audio_rooms.py."""

    sample_rate: float = 48_000
    # Small loudspeakers are weak under 1 kHz, and a file at 16 kHz ends at 8.
    carrier: float = 4500
    symbol_rate: float = 2000
    bits_per_symbol: float = 0.5
    channel: str = "bursty"
    packet_size: int = 256
    repair: float = 35
    # Resampling and lossy codecs raise the peaks.
    amplitude: float = 0.7


DEFAULTS = _Defaults()
_MARGIN_SECONDS = 0.25


def tuning(
    sample_rate: float | None = None,
    symbol_rate: float | None = None,
    carrier: float | None = None,
    ppm: float = 0,
) -> Tuning:
    """None takes the default. Refuses a signal that would not lie within the sound's band."""
    sample_rate = DEFAULTS.sample_rate if sample_rate is None else sample_rate
    symbol_rate = DEFAULTS.symbol_rate if symbol_rate is None else symbol_rate
    carrier = DEFAULTS.carrier if carrier is None else carrier
    if not symbol_rate * MAX_SAMPLES_PER_SYMBOL >= sample_rate > 0:
        least = sample_rate / MAX_SAMPLES_PER_SYMBOL
        raise ValueError(
            f"at a sample rate of {sample_rate:g} the symbol rate must be {least:g} or more, "
            f"not {symbol_rate:g}"
        )
    low, high = carrier - WIDTH / 2 * symbol_rate, carrier + WIDTH / 2 * symbol_rate
    if not 0 <= low < high <= sample_rate / 2:
        raise ValueError(
            f"{symbol_rate:g} symbols a second on a carrier of {hertz(carrier)}Hz reach from "
            f"{hertz(low)}Hz to {hertz(high)}Hz, but sound sampled at {hertz(sample_rate)}Hz has "
            f"only 0 to {hertz(sample_rate / 2)}Hz"
        )
    return Tuning(sample_rate / symbol_rate, sample_rate, carrier, None, ppm, real=True)


def margin(tuning: Tuning) -> int:
    """Samples of silence for each end of a sound file, where players fade and codecs cut."""
    return round(_MARGIN_SECONDS * (tuning.sample_rate or 0)) * tuning.real
