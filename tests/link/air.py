# SPDX-License-Identifier: GPL-3.0-or-later
"""Two ends of a link and the air between them, in simulated time. The benchmark uses it too."""

import heapq
import itertools
import math
import random
from dataclasses import dataclass, field

from gnuradio import barneswall as bw
from gnuradio.barneswall.link import Endpoint
from gnuradio.barneswall.link.rate_control import burst_symbols


@dataclass
class Path:
    """One direction. Bursts take turns on the air, and arrive if the SNR is enough for them."""

    snr_db: float = 20
    symbol_rate: float = 250e3
    delay: float = 0.008
    jitter: float = 0
    loss: float = 0
    duplication: float = 0
    ceiling_db: float = math.inf  # that the receiver's measure of the SNR does not show
    busy_until: float = 0
    sent: list = field(default_factory=list)

    def symbols(self, burst):
        return burst_symbols(len(burst.payload), burst.bits_per_symbol)

    def hear(self, burst, rng):
        """The SNR that the receiver measures, or None if the burst is lost."""
        margin = min(self.snr_db, self.ceiling_db) - bw.needed_snr_db(burst.bits_per_symbol) + 0.6
        return self.snr_db + rng.gauss(0, 0.3) if margin > rng.gauss(0, 0.2) else None


class Air:
    def __init__(self, paths=None, seed=0, **settings):
        self.rng = random.Random(seed)
        self.paths = paths or [Path(), Path()]
        self.now = 0.0
        self.ends = [None, None]
        self.received = [[], []]  # (time, PDU) at each end
        self.on_pdu = lambda side, pdu: None
        self._settings = settings
        self._events = []
        self._order = itertools.count()
        for side in (0, 1):
            self.start(side)

    def start(self, side):
        self.ends[side] = Endpoint(seed=self.rng.random(), **self._settings)

    def send(self, side, pdu):
        return self.ends[side].send(pdu, self.now)

    def stats(self, side):
        return self.ends[side].stats(self.now)

    def pdus(self, side):
        return [pdu for _, pdu in self.received[side]]

    def run(self, seconds, until=lambda: False, bulk=()):
        """The sides in `bulk` are kept supplied with PDUs. True if `until` came true."""
        end_time = self.now + seconds
        while not until():
            for side in bulk:
                while self.stats(side)["queued_bytes"] < 16_000:
                    self.send(side, self.rng.randbytes(1500))
            for side, end in enumerate(self.ends):
                for burst in end.poll(self.now) if end else []:
                    self._transmit(side, burst)
            arrival = self._events[0][0] if self._events else math.inf
            following = min([arrival, *(end.due() for end in self.ends if end)])
            assert following >= self.now
            if following > end_time:
                self.now = end_time
                return False
            self.now = following
            if arrival == following:
                _, _, action, *arguments = heapq.heappop(self._events)
                action(*arguments)
        return True

    def goodput(self, side, seconds, bulk):
        """The bits for each symbol's time that reach the other end."""
        before = self.stats(1 - side)["received_bytes"]
        self.run(seconds, bulk=bulk)
        bits = 8 * (self.stats(1 - side)["received_bytes"] - before)
        return bits / (seconds * self.paths[side].symbol_rate)

    def ping(self, size=84):
        """The time that a PDU from side 0 takes to come back."""
        start, pdu = self.now, self.rng.randbytes(size)
        self.on_pdu = lambda side, got: side == 1 and got == pdu and self.send(1, pdu)
        self.send(0, pdu)
        assert self.run(60, lambda: pdu in [got for _, got in self.received[0][-1:]])
        return self.now - start

    def _at(self, time, action, *arguments):
        heapq.heappush(self._events, (time, next(self._order), action, *arguments))

    def _transmit(self, side, burst):
        path = self.paths[side]
        path.busy_until = max(path.busy_until, self.now) + path.symbols(burst) / path.symbol_rate
        path.sent.append(burst)
        self._at(path.busy_until, self._leave, side, burst)

    def _leave(self, side, burst):
        path, rng = self.paths[side], self.rng
        if rng.random() >= path.loss and (snr_db := path.hear(burst, rng)) is not None:
            for _ in range(1 + (rng.random() < path.duplication)):
                time = self.now + path.delay + path.jitter * rng.random() ** 4
                self._at(time, self._arrive, 1 - side, burst, snr_db)

    def _arrive(self, side, burst, snr_db):
        if end := self.ends[side]:
            for pdu in end.receive(burst.payload, self.now, snr_db, burst.bits_per_symbol):
                self.received[side].append((self.now, pdu))
                self.on_pdu(side, pdu)
