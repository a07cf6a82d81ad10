# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a signal lies in a stream of samples."""

from dataclasses import dataclass

from .._front_end import MAX_SAMPLES_PER_SYMBOL
from .wording import hertz

# The signal's width, in symbol rates.
WIDTH = 1.35


@dataclass(frozen=True)
class Tuning:
    """Rates and frequencies are as the radio tells them, before its crystal's error `ppm`."""

    samples_per_symbol: float = 2
    sample_rate: float | None = None
    offset: float = 0  # of the signal from the centre
    centre: float | None = None
    ppm: float = 0  # positive if the crystal is fast
    real: bool = False  # the samples are sound, and `offset` is its carrier

    def __post_init__(self) -> None:
        if not 2 <= self.samples_per_symbol <= MAX_SAMPLES_PER_SYMBOL:
            raise ValueError(
                f"the sample rate must be 2 to {MAX_SAMPLES_PER_SYMBOL} times the symbol rate, "
                f"not {self.samples_per_symbol:.6g} times"
            )

    @property
    def symbol_rate(self) -> float | None:
        return self.sample_rate and self.sample_rate / self.samples_per_symbol

    @property
    def drift(self) -> float:
        """How far the crystal's error has moved the centre up."""
        return 1e-6 * self.ppm * self.centre if self.centre and self.sample_rate else 0

    def corrected(self) -> tuple[float, float, float]:
        """The true sample rate, symbol rate and offset. An unknown sample rate counts as 1."""
        rate = self.sample_rate or 1
        return (
            rate * (1 + 1e-6 * self.ppm),
            rate / self.samples_per_symbol,
            self.offset - self.drift,
        )

    def check_room(self, width: float = WIDTH) -> None:
        """Refuses an offset that puts any of `width` symbol rates outside the sampled band."""
        rate, symbol_rate, offset = self.corrected()
        room = (rate - width * symbol_rate) / 2
        if abs(offset) > room:
            raise ValueError(
                f"the signal is {hertz(offset)}Hz from the centre, but {hertz(rate)}sample/s has "
                f"room for {hertz(room)}Hz to either side: check --offset, --freq and --rate"
            )
