# SPDX-License-Identifier: GPL-3.0-or-later
"""The packets that have not been acknowledged, and what their timing tells of the path.

The link is told neither the symbol rate nor how full the radio's buffers are. It measures the
symbols that cross in a second and the shortest round trip. Their product fills the path, and any
more would only queue.
"""

from collections import deque
from typing import NamedTuple

from .packets import ACK_BITS, Packet, Segment, unwrap

_MAX_PACKETS = 1024
_FIRST_TIMEOUT = 0.5
_TIMEOUT_SLACK = 0.03
# Over 1, so that a path with room to spare is found out.
_WINDOW_GAIN, _PACING_GAIN = 1.25, 1.04


class Sent(NamedTuple):
    time: float
    symbols: int
    rate: float
    snr_db: float | None
    segments: tuple[Segment, ...]
    wants_ack: bool
    is_call: bool


class _Record(NamedTuple):
    sent: Sent
    alone: bool
    # How many symbols had crossed when it left, and since when.
    crossed: int
    crossed_at: float


class Flight:
    def __init__(self) -> None:
        self.next_number = 1  # An offer is 0.
        self.symbols = 0
        self.air_free_at = 0.0  # a little early, by the symbol rate seen so far
        self.round_trip: float | None = None
        self.least_round_trip = 0.0
        self._least_symbols = 0  # of the burst that took it
        self._deviation = 0.0
        self._symbol_rates: deque[float] = deque(maxlen=32)
        self._best_symbol_rate = 0.0
        self._records: dict[int, _Record] = {}
        self._crossed = 0
        self._crossed_at = 0.0

    def __len__(self) -> int:
        return len(self._records)

    def packets(self) -> list[Sent]:
        return [record.sent for record in self._records.values()]

    def add(self, sent: Sent) -> list[Sent]:
        """Gives those that had to be forgotten to make room."""
        alone = not any(other.wants_ack for other in self.packets())
        if alone:
            self._crossed_at = sent.time
        self._records[self.next_number] = _Record(sent, alone, self._crossed, self._crossed_at)
        self.next_number += 1
        self.symbols += sent.symbols
        if self._best_symbol_rate:
            on_air = sent.symbols / (_PACING_GAIN * self._best_symbol_rate)
            self.air_free_at = max(self.air_free_at, sent.time) + on_air
        return [self._remove(next(iter(self._records)))] if len(self) > _MAX_PACKETS else []

    def acknowledge(self, packet: Packet, now: float) -> list[tuple[Sent, bool]]:
        """The packets whose fate this settles, and whether each arrived.

        A radio keeps bursts in order, so one that was passed over is lost.
        """
        highest = -1 if packet.ack is None else unwrap(packet.ack, self.next_number)
        if (latest := self._records.get(highest)) is None:
            return []
        heard = packet.ack_bits << 1 | 1
        fates = [
            (self._remove(number), bool(heard >> min(highest - number, ACK_BITS + 1) & 1))
            for number in list(self._records)
            if number <= highest
        ]
        self._crossed += sum(sent.symbols for sent, _ in fates)
        self._crossed_at = now
        # A call repeats an acknowledgement that may have been getting lost for a long while.
        if latest.sent.wants_ack and packet.caller is None and now > latest.sent.time:
            unqueued = latest.alone and not packet.segments
            self._time_round_trip(now - latest.sent.time, latest.sent.symbols, unqueued)
            crossed = self._crossed - latest.crossed
            self._symbol_rates.append(crossed / (now - latest.crossed_at))
            self._best_symbol_rate = max(self._best_symbol_rate, self._symbol_rates[-1])
        return fates

    def path_symbols(self) -> float:
        """What can be sent between the end of a burst and its answer."""
        in_round_trip = max(self._symbol_rates, default=0) * self.least_round_trip
        return _WINDOW_GAIN * max(in_round_trip - self._least_symbols, 0)

    def timeout(self, symbols: int) -> float:
        """How long the answer to a burst of this length may take."""
        if self.round_trip is None:
            return _FIRST_TIMEOUT
        on_air = symbols / self._best_symbol_rate
        return self.round_trip + 4 * self._deviation + on_air + _TIMEOUT_SLACK

    def unanswered(self) -> tuple[float, Sent] | None:
        """The oldest packet that is owed an answer, and since when nothing has been answered."""
        oldest = next((sent for sent in self.packets() if sent.wants_ack), None)
        return (max(oldest.time, self._crossed_at), oldest) if oldest else None

    def _remove(self, number: int) -> Sent:
        sent = self._records.pop(number).sent
        self.symbols -= sent.symbols
        return sent

    def _time_round_trip(self, seconds: float, symbols: int, unqueued: bool) -> None:
        if self.round_trip is None:
            self.round_trip = self.least_round_trip = seconds
        self._deviation += (abs(seconds - self.round_trip) - self._deviation) / 4
        self.round_trip += (seconds - self.round_trip) / 8
        # Only a packet that met no queue can show that the path has grown longer.
        if unqueued and seconds > self.least_round_trip:
            self.least_round_trip += (seconds - self.least_round_trip) / 16
            self._least_symbols += (symbols - self._least_symbols) // 16
        elif seconds <= self.least_round_trip:
            self.least_round_trip, self._least_symbols = seconds, symbols
