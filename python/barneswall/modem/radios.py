# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens and tunes a USRP or a SoapySDR device."""

import math
from dataclasses import dataclass
from typing import Any

# Well inside the clock error that the receiver follows.
_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Radio:
    device: str  # "uhd", "uhd:ARGS" or "soapy:driver=NAME,ARGS"
    frequency: float
    sample_rate: float
    gain: float | None = None
    antenna: str | None = None
    bandwidth: float | None = None

    def __post_init__(self) -> None:
        arguments = dict(item.replace(" ", "").partition("=")[::2] for item in self._arguments)
        # Without a driver, SoapySDR would take whichever radio it found first.
        if self._family != "uhd" and not (self._family == "soapy" and arguments.get("driver")):
            raise ValueError(
                f"--device must be uhd, uhd:ARGS or soapy:driver=NAME[,ARGS], not {self.device!r}"
            )

    @property
    def _family(self) -> str:
        return self.device.partition(":")[0].strip().lower()

    @property
    def _arguments(self) -> list[str]:
        return self.device.partition(":")[2].split(",")

    @property
    def takes_length_tags(self) -> bool:
        # gr-soapy's sink never initialises its count of a tagged burst's samples, so in some
        # runs it drops every burst.
        return self._family == "uhd"

    def sink(self, length_tag: str) -> Any:
        """A tuned sink block. With an empty `length_tag` it expects an unbroken stream."""
        return self._open("sink", length_tag)

    def source(self) -> Any:
        """A tuned source block."""
        return self._open("source", "")

    def _open(self, role: str, length_tag: str) -> Any:
        arguments = ",".join(self._arguments)
        try:
            if self._family == "uhd":
                return self._open_usrp(role, arguments, length_tag)
            return self._open_soapy(role, arguments)
        except (ImportError, LookupError, RuntimeError) as error:
            raise OSError(f"cannot use {self.device}: {error}") from None

    def _open_usrp(self, role: str, arguments: str, length_tag: str) -> Any:
        from gnuradio import uhd

        stream = uhd.stream_args(cpu_format="fc32", channels=[0])
        if role == "sink":
            block = uhd.usrp_sink(arguments, stream, length_tag)
        else:
            block = uhd.usrp_source(arguments, stream)
        block.set_samp_rate(self.sample_rate)
        block.set_center_freq(self.frequency, 0)
        self._check_tuning(block.get_samp_rate(), block.get_center_freq(0))
        if self.gain is not None:
            gains = block.get_gain_range(0)
            self._check_gain(self.gain, gains.start(), gains.stop())
            block.set_gain(self.gain, 0)
        if self.antenna is not None:
            block.set_antenna(self.antenna, 0)
        if self.bandwidth is not None:
            block.set_bandwidth(self.bandwidth, 0)
        return block

    def _open_soapy(self, role: str, arguments: str) -> Any:
        from gnuradio import soapy

        block = getattr(soapy, role)(arguments, "fc32", 1, "", "", [""], [""])
        block.set_sample_rate(0, self.sample_rate)
        block.set_frequency(0, self.frequency)
        self._check_tuning(block.get_sample_rate(0), block.get_frequency(0))
        if self.gain is not None:
            gains = block.get_gain_range(0)
            self._check_gain(self.gain, gains.minimum(), gains.maximum())
            if block.has_gain_mode(0):
                block.set_gain_mode(0, False)
            block.set_gain(0, self.gain)
        if self.antenna is not None:
            block.set_antenna(0, self.antenna)
        if self.bandwidth is not None:
            block.set_bandwidth(0, self.bandwidth)
        return block

    def _check_tuning(self, sample_rate: float, frequency: float) -> None:
        """Drivers take the nearest value that they can, which may be in another band."""
        settings = ("--rate", self.sample_rate, sample_rate), ("--freq", self.frequency, frequency)
        for option, wanted, got in settings:
            if not math.isclose(got, wanted, rel_tol=_TOLERANCE):
                raise ValueError(f"{option}: the radio cannot do {wanted:.9g}; it offers {got:.9g}")

    @staticmethod
    def _check_gain(gain: float, low: float, high: float) -> None:
        if not low <= gain <= high:
            raise ValueError(f"--gain must be from {low:g} to {high:g} on this radio, not {gain:g}")
