# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens and tunes a USRP or a SoapySDR device."""

import math
from dataclasses import KW_ONLY, dataclass

from .._front_end import MAX_SAMPLES_PER_SYMBOL
from . import driver_packages
from .radio_drivers import Soapy, Usrp, key_values
from .tuning import WIDTH, Tuning
from .wording import hertz, prefixed

DEFAULT_SAMPLE_RATE = 1e6
# A synthesiser's steps are made up for. An error beyond both of these is a band that it lacks.
_SYMBOL_RATE_SHARE, _FREQUENCY_SHARE = 0.02, 1e-6
# A radio's own filter spoils the rest of the band.
_CLEAN_SHARE = 0.8

Driver = Soapy | Usrp


@dataclass(frozen=True)
class Radio:
    device: str  # "uhd", "uhd:ARGS" or "soapy:driver=NAME,ARGS"
    frequency: float  # the signal's
    sample_rate: float | None  # None leaves the choice open
    gain: float | None = None
    antenna: str | None = None
    bandwidth: float | None = None
    _: KW_ONLY
    symbol_rate: float = DEFAULT_SAMPLE_RATE / 2  # kept, whatever sample rate the radio needs
    offset: float = 0  # the radio is tuned this far below the signal
    ppm: float = 0
    stages: tuple[tuple[str, float], ...] = ()  # named gains, set after the overall one
    channel: int = 0
    clock_source: str | None = None
    stream_args: str = ""

    def __post_init__(self) -> None:
        # Without a driver, SoapySDR would take whichever radio it found first.
        named = self._family == "soapy" and key_values(self._arguments).get("driver")
        if self._family != "uhd" and not named:
            raise ValueError(
                f"--device must be uhd, uhd:ARGS or soapy:driver=NAME[,ARGS], not {self.device!r}"
            )

    @property
    def _family(self) -> str:
        return self.device.partition(":")[0].strip().lower()

    @property
    def _arguments(self) -> str:
        return self.device.partition(":")[2]

    def open(self, sending: bool) -> tuple[Driver, Tuning]:
        """The tuned radio, and where the signal is in its samples."""
        family = Usrp if self._family == "uhd" else Soapy
        try:
            driver = family(sending, self._arguments, self.channel, self.stream_args)
            if self.clock_source:
                name = _listed("--clock-source", self.clock_source, driver.clock_sources())
                driver.set_clock_source(name)
            tuning = self._tune(driver, self._set_rate(driver))
            if self.gain is not None:
                _set_gain(driver, self.gain)
            for stage, gain in self.stages:
                _set_gain(driver, gain, _listed("a stage of --gain", stage, driver.stages()))
            driver.set_antenna(self.antenna)
            if self.bandwidth is not None:
                driver.set_bandwidth(self.bandwidth)
        except (ImportError, LookupError, RuntimeError) as error:
            raise OSError(f"cannot use {self.device}: {self._explained(error)}") from None
        return driver, tuning

    def _explained(self, error: Exception) -> str:
        if self._family == "soapy":
            fix = driver_packages.soapy_fix(key_values(self._arguments)["driver"])
            return f"its driver is not installed: {fix}" if fix else str(error)
        fix = driver_packages.uhd_fix()
        return f"{error}; a USRP on USB also needs: {fix}" if fix else str(error)

    def _set_rate(self, driver: Driver) -> float:
        quirks, step = driver.quirks, self.symbol_rate
        wanted = self.sample_rate
        if wanted is None or wanted < quirks.least_rate:
            comfortable = min(
                max(DEFAULT_SAMPLE_RATE, quirks.advised_rate), MAX_SAMPLES_PER_SYMBOL * step
            )
            room = (2 * abs(self.offset) + WIDTH * step) / _CLEAN_SHARE
            wanted = step * math.ceil(
                max(2 * step, room, comfortable, quirks.least_rate) / step - 1e-9
            )
        ranges = driver.rates() or [(0, math.inf)]
        # The nearest above is the best. One below serves if it still holds the signal.
        nearest = [min(max(low, wanted), high) for low, high in ranges]
        working = [rate for rate in nearest if rate >= quirks.least_rate] or nearest
        usable = [rate for rate in working if rate <= MAX_SAMPLES_PER_SYMBOL * step]
        choices = usable or [min(working)]
        got = driver.set_rate(min((r for r in choices if r >= wanted), default=max(choices)))
        # Drivers round what they tell, and the receiver follows a small error anyway.
        if math.isclose(got, wanted, rel_tol=1e-6 if got >= 2 * step else 1e-4):
            got = wanted
        if not 2 <= got / step <= MAX_SAMPLES_PER_SYMBOL:
            raise ValueError(
                f"--rate: the radio's nearest sample rate is {hertz(got)}Hz, which is not 2 to "
                f"{MAX_SAMPLES_PER_SYMBOL} times the symbol rate of {hertz(step)}Hz"
            )
        return got

    def _tune(self, driver: Driver, rate: float) -> Tuning:
        """Drivers take the nearest frequency that they can, which may be in another band."""
        wanted = (self.frequency - self.offset) / (1 + 1e-6 * self.ppm)
        low, high = driver.quirks.frequencies
        for frequency in (self.frequency, wanted):
            if not low <= frequency <= high:
                forgot = low <= 1e6 * frequency <= high
                raise ValueError(
                    f"--freq: the radio tunes from {hertz(low)}Hz to {hertz(high)}Hz, not to "
                    f"{hertz(frequency)}Hz" + f"; is {prefixed(1e6 * frequency)} meant?" * forgot
                )
        got = driver.tune(wanted)
        if abs(got - wanted) > max(
            _SYMBOL_RATE_SHARE * self.symbol_rate, _FREQUENCY_SHARE * wanted
        ):
            raise ValueError(f"--freq: the radio cannot do {wanted:.10g}; it offers {got:.10g}")
        tuning = Tuning(rate / self.symbol_rate, rate, self.frequency - got, got, self.ppm)
        tuning.check_room()
        return tuning


def _listed(option: str, name: str, offered: list[str]) -> str:
    """The radio's own spelling of `name`."""
    for one in offered:
        if one.lower() == name.lower():
            return one
    if not offered:
        raise ValueError(f"{option} cannot be chosen on this radio")
    raise ValueError(f"{option} must be one of {', '.join(offered)} on this radio, not {name!r}")


def _set_gain(driver: Driver, gain: float, *stage: str) -> None:
    low, high = driver.gain_range(*stage)
    if not low <= gain <= high:
        name = " ".join(["--gain", *stage])
        raise ValueError(f"{name} must be from {low:g} to {high:g} on this radio, not {gain:g}")
    driver.set_gain(gain, *stage)
