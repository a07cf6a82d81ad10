# SPDX-License-Identifier: GPL-3.0-or-later
"""gr-uhd's and gr-soapy's blocks behind one set of methods, with the quirks of particular radios.

A gain's `stage` is empty for the overall gain, or else holds the stage's name.
"""

import math
from typing import Any, NamedTuple, Protocol

from gnuradio import blocks, gr


class Quirks(NamedTuple):
    """Read from the drivers' sources. Antennas and gain stages tell the radio under any driver."""

    driver: str = ""
    marks: tuple[frozenset[str], ...] = ()
    least_rate: float = 0  # the driver accepts less, but the radio does not work
    advised_rate: float = 0
    queue: int | None = None  # samples that it may hold back, and drops when it is stopped
    # The driver claims any frequency, but the radio has only these.
    frequencies: tuple[float, float] = 0, math.inf
    tells_overflows: bool = True
    lead_in: int = 0  # zeros that wake it. It must then never be left without samples


_KNOWN = (
    # 15 buffers of 2^17 samples, and 4 more on their way over USB.
    Quirks("hackrf", (frozenset({"TX/RX", "AMP"}),), 2e6, 8e6, 20 << 17, (1e6, 7.25e9)),
    Quirks(
        "lime",
        (frozenset({"BAND1"}), frozenset({"LNAH"})),
        queue=(1 << 22) + (1 << 17),
        tells_overflows=False,
    ),
    Quirks("plutosdr", (frozenset({"A_BALANCED"}),), tells_overflows=False),
)


class Device(Protocol):
    """A radio or a sound card, as one end of a flowgraph of complex samples."""

    block: Any
    quirks: Quirks
    marks_bursts: bool

    def connect(self, graph: gr.top_block, other: gr.basic_block) -> None:
        """`other` is the transmitter's source of samples, or the receiver's sink."""


def key_values(text: str) -> dict[str, str]:
    pairs = (item.partition("=") for item in text.split(",") if item.strip())
    return {key.strip(): value.strip() for key, _, value in pairs}


class Usrp:
    marks_bursts = True
    quirks = Quirks()

    def __init__(self, sending: bool, arguments: str, channel: int, stream_args: str) -> None:
        from gnuradio import uhd

        others = key_values(stream_args)
        stream = uhd.stream_args(
            cpu_format="fc32",
            otw_format=others.pop("otw_format", ""),
            args=",".join(map("=".join, others.items())),
            channels=[channel],
        )
        # With a length tag the sink would ignore tx_sob, which is what clears a burst's time.
        self.block: Any = (
            uhd.usrp_sink(arguments, stream, "") if sending else uhd.usrp_source(arguments, stream)
        )
        self._sending = sending

    def connect(self, graph: gr.top_block, other: gr.basic_block) -> None:
        graph.connect(*((other, self.block) if self._sending else (self.block, other)))

    def rates(self) -> list[tuple[float, float]]:
        # What it lists changes with its master clock, which follows the rate that is asked for.
        return [(0, math.inf)]

    def set_rate(self, rate: float) -> float:
        self.block.set_samp_rate(rate)
        return float(self.block.get_samp_rate())

    def tune(self, frequency: float) -> float:
        self.block.set_center_freq(frequency, 0)
        return float(self.block.get_center_freq(0))

    def stages(self) -> list[str]:
        return list(self.block.get_gain_names(0))

    def gain_range(self, *stage: str) -> tuple[float, float]:
        gains = self.block.get_gain_range(*stage, 0)
        return gains.start(), gains.stop()

    def set_gain(self, gain: float, *stage: str) -> None:
        self.block.set_gain(gain, *stage, 0)

    def set_antenna(self, name: str | None) -> None:
        if name:
            self.block.set_antenna(name, 0)

    def set_bandwidth(self, bandwidth: float) -> None:
        self.block.set_bandwidth(bandwidth, 0)

    def clock_sources(self) -> list[str]:
        return list(self.block.get_clock_sources(0))

    def set_clock_source(self, name: str) -> None:
        self.block.set_clock_source(name, 0)


class Soapy:
    # gr-soapy's sink never initialises its count of a tagged burst's samples, so in some runs it
    # would drop every burst.
    marks_bursts = False

    def __init__(self, sending: bool, arguments: str, channel: int, stream_args: str) -> None:
        from gnuradio import soapy

        # gr-soapy cannot open a channel without those below it.
        make = soapy.sink if sending else soapy.source
        self.block: Any = make(arguments, "fc32", channel + 1, "", stream_args, [""], [""])
        self.port = channel
        self._sending = sending
        for unused in range(channel if sending else 0):
            self.block.set_gain(unused, self.block.get_gain_range(unused).minimum())
        names, driver = (
            {*self.block.list_antennas(channel), *self.stages()},
            key_values(arguments)["driver"],
        )
        fits = (q for q in _KNOWN if q.driver == driver or any(m <= names for m in q.marks))
        self.quirks = next(fits, Quirks())

    def connect(self, graph: gr.top_block, other: gr.basic_block) -> None:
        null = blocks.null_source if self._sending else blocks.null_sink
        for port in range(self.port + 1):
            ends = other if port == self.port else null(gr.sizeof_gr_complex), (self.block, port)
            graph.connect(*(ends if self._sending else reversed(ends)))

    def rates(self) -> list[tuple[float, float]]:
        return [(r.minimum(), r.maximum()) for r in self.block.get_sample_rate_range(self.port)]

    def set_rate(self, rate: float) -> float:
        for channel in range(self.port + 1):
            self.block.set_sample_rate(channel, rate)
        return float(self.block.get_sample_rate(self.port))

    def tune(self, frequency: float) -> float:
        for channel in range(self.port + 1):
            self.block.set_frequency(channel, frequency)
        return float(self.block.get_frequency(self.port))

    def stages(self) -> list[str]:
        return list(self.block.list_gains(self.port))

    def gain_range(self, *stage: str) -> tuple[float, float]:
        gains = self.block.get_gain_range(self.port, *stage)
        return gains.minimum(), gains.maximum()

    def set_gain(self, gain: float, *stage: str) -> None:
        if self.block.has_gain_mode(self.port):
            self.block.set_gain_mode(self.port, False)
        self.block.set_gain(self.port, *stage, gain)

    def set_antenna(self, name: str | None) -> None:
        # A LimeSDR may wake with no port connected. A Mini has by now chosen its own for the
        # frequency, and its BAND1 is for 2 GHz and up.
        if (
            not name
            and self.quirks.driver == "lime"
            and self.block.get_antenna(self.port) == "NONE"
        ):
            name = "BAND1" if self._sending else "LNAW"
        if name:
            self.block.set_antenna(self.port, name)

    def set_bandwidth(self, bandwidth: float) -> None:
        self.block.set_bandwidth(self.port, bandwidth)

    def clock_sources(self) -> list[str]:
        return list(self.block.list_clock_sources())

    def set_clock_source(self, name: str) -> None:
        self.block.set_clock_source(name)
