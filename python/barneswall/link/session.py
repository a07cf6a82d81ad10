# SPDX-License-Identifier: GPL-3.0-or-later
"""Selective repeat between two ends that have found each other."""

import math
from dataclasses import dataclass

from .backlog import Backlog
from .flight import Flight, Sent
from .packets import ACK_BITS, OVERHEAD, SEGMENT_OVERHEAD, Packet, Segment, unwrap
from .rate_control import LOWEST_RATE, RateControl, burst_bytes, burst_symbols
from .stream import StreamReceiver, StreamSender

# Long enough for a reply to come, which the acknowledgement can then ride on.
_ACK_DELAY = 0.004
_IDLE_SECONDS = 0.25
_LEAST_SILENCE = 1.0
_LEAST_IP_PATIENCE = 0.08
_MAX_SHORT_BURSTS = 4
_SNR_JUMP_DB = 2.5
_CALL_SYMBOLS = burst_symbols(OVERHEAD, LOWEST_RATE)


@dataclass
class Counts:
    bursts: int = 0
    retries: int = 0
    delivered_bytes: int = 0
    received_bytes: int = 0
    dropped: int = 0
    ignored: int = 0
    sessions: int = 0


class Session:
    def __init__(self, own: int, peer: int, backlog: Backlog, counts: Counts, now: float) -> None:
        self.own, self.peer = own, peer
        self.snr_db: float | None = None  # the peer's, as heard here
        self.rates, self.flight, self.sender = RateControl(), Flight(), StreamSender()
        self._receiver = StreamReceiver()
        self._backlog, self._counts = backlog, counts
        self._highest: int | None = None
        self._heard_bits = 0
        self._heard_at = now
        self._peer_symbols = 0.0  # of its recent bursts
        self._ack_due = math.inf
        self._peer_calls = False
        self._asked_at = -math.inf
        self._confirmed = False

    def is_silent(self, now: float) -> bool:
        # A spell of long delays must not hold off a restarted peer for long.
        patience = min(3 * self.flight.timeout(0), 3 + 40 * self.flight.least_round_trip)
        return now - self._heard_at > max(_LEAST_SILENCE, patience)

    def is_up(self, now: float) -> bool:
        return self._confirmed and not self.is_silent(now)

    def receive(
        self, packet: Packet, snr_db: float | None, symbols: int, now: float
    ) -> list[bytes]:
        if self._note(packet.number):
            self._heard_at = now
            self._peer_symbols = max(symbols, 0.75 * self._peer_symbols)
            if snr_db is not None:
                self._smooth_snr(snr_db)
            self.rates.snr_db = packet.snr_db
            self._settle(self.flight.acknowledge(packet, now))
            if self._confirmed:
                self.rates.choose()
            self._peer_calls |= packet.caller is not None
            if packet.wants_ack:
                self._ack_due = min(self._ack_due, now + _ACK_DELAY)
        pdus = [pdu for segment in packet.segments for pdu in self._receiver.add(segment)]
        self._counts.received_bytes += sum(map(len, pdus))
        return pdus

    def next_packet(self, spare: int, now: float) -> tuple[Packet, float] | None:
        """What to send now, if anything, and its rate. `spare` is the address to call from."""
        if self._peer_calls:
            # It hears nothing of ours, so our rate may be the trouble.
            return self._emit(now, LOWEST_RATE)
        if now >= self._data_due():
            patience = max(_LEAST_IP_PATIENCE, 2 * self.flight.least_round_trip)
            room = burst_bytes(self.rates.rate) - OVERHEAD
            if segments := self.sender.cut(room, lambda: self._backlog.take(now, patience)):
                return self._emit(now, segments=segments, wants_ack=True)
        if now >= self._ask_due():
            if self._confirmed and not self.flight.unanswered():
                return self._emit(now, wants_ack=True)
            return self._emit(now, LOWEST_RATE, wants_ack=True, caller=spare)
        return self._emit(now) if now >= self._ack_due else None

    def due(self) -> float:
        """When `next_packet` will next have something, if nothing happens first."""
        return min(self._ack_due, self._ask_due(), self._data_due())

    def _ask_due(self) -> float:
        """An idle end asks for an answer to keep the SNR fresh, and an unanswered one calls."""
        if not (unanswered := self.flight.unanswered()):
            return self._asked_at + max(_IDLE_SECONDS, 4 * self.flight.least_round_trip)
        since, oldest = unanswered
        overdue = since + self.flight.timeout(oldest.symbols)
        if self._asked_at < overdue:
            return overdue
        # Calls must leave the air half free, and thin out in a long silence.
        thinned = min((self._asked_at - since) / 4, _LEAST_SILENCE)
        if self.flight.round_trip is None:
            return self._asked_at + call_interval(self._asked_at - since)
        return self._asked_at + max(self.flight.timeout(2 * _CALL_SYMBOLS), thinned)

    def _data_due(self) -> float:
        if not self._may_send_data():
            return math.inf
        # With both ends busy, bursts must not queue up, or the acknowledgements behind them
        # would leave the other direction idle.
        peer_is_busy = self._peer_symbols > 1.2 * _CALL_SYMBOLS
        return self.flight.air_free_at if peer_is_busy else -math.inf

    def _may_send_data(self) -> bool:
        waiting = self._backlog.bytes + len(self._backlog) + self.sender.unsent_bytes
        if not (self._confirmed and (self.sender.has_lost or (waiting and self.sender.has_room))):
            return False
        full_bytes = burst_bytes(self.rates.rate)
        full = burst_symbols(full_bytes, self.rates.rate)
        # An acknowledgement waits behind the peer's own bursts.
        window = self.flight.path_symbols() + full + max(full / 4, 2 * self._peer_symbols)
        if self.flight.symbols >= window and self.flight.unanswered():
            return False
        # While a few short bursts are under way, small PDUs gather to share the next.
        short = sum(bool(p.segments) and p.symbols < full / 2 for p in self.flight.packets())
        return self.sender.has_lost or waiting >= full_bytes / 2 or short < _MAX_SHORT_BURSTS

    def _emit(
        self,
        now: float,
        rate: float | None = None,
        segments: tuple[Segment, ...] = (),
        wants_ack: bool = False,
        caller: int | None = None,
    ) -> tuple[Packet, float]:
        size = OVERHEAD + sum(SEGMENT_OVERHEAD + len(segment.data) for segment in segments)
        rate = rate or self.rates.rate_for(size)
        acks = self._highest, self._heard_bits, self.snr_db
        packet = Packet(
            self.own, self.peer, self.flight.next_number, *acks, wants_ack, caller, segments
        )
        symbols, is_call = burst_symbols(size, rate), caller is not None
        sent = Sent(now, symbols, rate, self.rates.snr_db, segments, wants_ack, is_call)
        for forgotten in self.flight.add(sent):
            self._send_again(forgotten)
        self._ack_due, self._peer_calls = math.inf, False
        if wants_ack:
            self._asked_at = now
        return packet, rate

    def _note(self, number: int) -> bool:
        """Marks a packet as heard, and says whether it is the newest."""
        if self._highest is None:
            self._highest = number
            return True
        ahead = unwrap(number, self._highest) - self._highest
        if ahead > 0:
            self._highest += ahead
            shifted = (self._heard_bits << 1 | 1) << min(ahead - 1, ACK_BITS)
            self._heard_bits = shifted % (1 << ACK_BITS)
        elif 0 < -ahead <= ACK_BITS:
            self._heard_bits |= 1 << (-ahead - 1)
        return ahead > 0

    def _smooth_snr(self, snr_db: float) -> None:
        if self.snr_db is None or abs(snr_db - self.snr_db) > _SNR_JUMP_DB:
            self.snr_db = snr_db
        self.snr_db += (snr_db - self.snr_db) / 4

    def _settle(self, fates: list[tuple[Sent, bool]]) -> None:
        if not fates:
            return
        self._confirmed = True
        # If a call was lost too, no rate would have helped.
        outage = any(sent.is_call and not arrived for sent, arrived in fates)
        previous_arrived = True
        for sent, arrived in fates:
            if not arrived:
                self._send_again(sent)
            # Losses in a row may well have one cause, so they count once.
            if not outage and (arrived or previous_arrived):
                self.rates.learn(sent.rate, sent.snr_db, arrived)
            previous_arrived = arrived
        in_flight = (segment for sent in self.flight.packets() for segment in sent.segments)
        self._counts.delivered_bytes += self.sender.confirm(in_flight)

    def _send_again(self, sent: Sent) -> None:
        self.sender.lose(sent.segments)
        self._counts.retries += bool(sent.segments)


def call_interval(seconds_calling: float) -> float:
    """For a path of unknown speed, on which one call may take a second or more."""
    return min(max(seconds_calling, _IDLE_SECONDS), 4.0)
