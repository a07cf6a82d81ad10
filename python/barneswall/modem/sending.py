# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends payloads as bursts, to a recording or through a radio."""

import time
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import IO

import numpy as np
from gnuradio import gr

from .._codec import Code
from .._modem import SEQUENCE_MODULUS, modulate_burst, packet_tx
from .radios import Radio
from .sample_formats import SampleFormat

# More than a driver holds back. A HackRF's has the most: 15 buffers of 2^17 samples.
_BUFFERED_SAMPLES = 1 << 21
# Time for what is in a radio's buffers to leave its antenna.
_DRAIN_SECONDS = 0.5


@dataclass(frozen=True)
class Shape:
    """The arguments of `packet_tx` that decide the samples."""

    samples_per_symbol: int
    amplitude: float
    pad_before: int
    pad_after: int
    pad_multiple: int


def record(
    payloads: Iterable[bytes], code: Code, shape: Shape, file: IO[bytes], format: SampleFormat
) -> int:
    """Writes the samples that `packet_tx` would give, and returns the number of packets."""
    count = 0
    for payload in payloads:
        burst = modulate_burst(
            payload,
            code,
            sequence=count % SEQUENCE_MODULUS,
            samples_per_symbol=shape.samples_per_symbol,
            amplitude=shape.amplitude,
        )
        length = shape.pad_before + len(burst) + shape.pad_after
        padded = np.zeros(length + -length % shape.pad_multiple, np.complex64)
        padded[shape.pad_before :][: len(burst)] = burst
        file.write(format.encode(padded))
        file.flush()
        count += 1
    return count


def radiate(
    payloads: Iterable[bytes], code: Code, shape: Shape, radio: Radio, continuous: bool
) -> int:
    """Returns the number of packets once they have gone. Any exception stops the radio."""
    length_tag = "packet_len" if radio.takes_length_tags and not continuous else ""
    transmitter = packet_tx(code, length_tag=length_tag, continuous=continuous, **asdict(shape))
    sink = radio.sink(length_tag)
    graph = gr.top_block()
    graph.connect(transmitter, sink)
    graph.start()
    try:
        for payload in payloads:
            transmitter.send(payload)
        if not length_tag:
            transmitter.send_silence(min(_BUFFERED_SAMPLES, round(3 * radio.sample_rate)))
        while transmitter.queued():
            time.sleep(0.01)
        written = transmitter.nitems_written(0)
        while sink.nitems_read(0) < written:
            time.sleep(0.01)
        time.sleep(_DRAIN_SECONDS)
    finally:
        graph.stop()
        graph.wait()
    return transmitter.packets_sent()
