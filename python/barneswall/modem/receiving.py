# SPDX-License-Identifier: GPL-3.0-or-later
"""The one path from samples, whether a recording's or a radio's, to packets."""

from collections import deque

from .._front_end import FrontEnd
from .._modem import BurstReceiver, ReceivedPacket
from .levels import Levels
from .microphone import Microphone
from .recording_writer import Recorder
from .sample_formats import Samples
from .signal_search import SignalSearch
from .tuning import Tuning


class Listener:
    """A front end and a receiver, with what watches and records their input."""

    def __init__(
        self, tuning: Tuning, algorithm: str, attempts: int, recorder: Recorder | None = None
    ) -> None:
        sps = tuning.samples_per_symbol
        # 3 leaves room for any carrier offset. With 2 or 4 to begin with, nothing need be done.
        inner = 2 if sps < 2.1 else 4 if sps == 4 else 3
        self._front_end = FrontEnd(*tuning.corrected(), inner)
        self._receiver = BurstReceiver(inner, algorithm, attempts)
        self._recorder = recorder
        self.levels = Levels()
        self.search = SignalSearch()
        self.microphone = Microphone(tuning) if tuning.real else None
        self.latest: deque[ReceivedPacket] = deque(maxlen=8)
        self.samples_per_symbol = inner

    def process(self, samples: Samples) -> list[ReceivedPacket]:
        if self._recorder:
            self._recorder.write(samples)
        self.levels.add(samples)
        if self.microphone:
            self.microphone.add(samples)
        if not self.counts()["packets_ok"]:
            self.search.add(samples)
        return self._annotated(self._receiver.process(self._front_end.process(samples)))

    def flush(self) -> list[ReceivedPacket]:
        packets = self._receiver.process(self._front_end.flush())
        return self._annotated(packets + self._receiver.flush())

    def counts(self) -> dict[str, int]:
        return self._receiver.counts()

    def _annotated(self, packets: list[ReceivedPacket]) -> list[ReceivedPacket]:
        self.latest.extend(packets)
        if self._recorder:
            for metadata in (packet.metadata for packet in packets):
                first = metadata["first_sample"]
                start, end = (
                    min(max(round(index * self._front_end.ratio), 0), self.levels.whole.samples)
                    for index in (first, first + metadata["sample_count"])
                )
                self._recorder.annotate(start, end - start, metadata)
        return packets
