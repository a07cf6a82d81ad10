# SPDX-License-Identifier: GPL-3.0-or-later
"""One end of a link: finds its peer, and begins again when that restarts."""

import dataclasses
import math
import random
from collections.abc import Callable
from typing import Any, NamedTuple

from .backlog import MAX_PDU_BYTES, Backlog
from .packets import MODULUS, Packet, pack, unpack
from .rate_control import LOWEST_RATE, burst_symbols
from .session import Counts, Session, call_interval

DEFAULT_QUEUE_BYTES = 1 << 22
_MAX_QUEUE_BYTES = 1 << 30
_OFFER_INTERVAL = 0.1
_ANYONE = 0


class Burst(NamedTuple):
    payload: bytes
    bits_per_symbol: float


class Endpoint:
    """The protocol, with no radio, thread or clock. `now` is in seconds, and never goes back.

    Give it PDUs with `send` and the receiver's payloads with `receive`. After either, and at the
    time `due()`, transmit what `poll` returns. `on_drop` is told why a PDU was given up.

    An end always has a spare address, chosen at random, which serves for one session only. So no
    packet of an earlier session, however late, can be taken for one of this.
    """

    def __init__(
        self,
        link_name: str = "",
        queue_bytes: int = DEFAULT_QUEUE_BYTES,
        *,
        on_drop: Callable[[str], None] = lambda reason: None,
        seed: int | None = None,
    ) -> None:
        check_settings(link_name, queue_bytes)
        self._name = link_name.lower().encode()
        self._on_drop = on_drop
        self._random = random.Random(seed)
        self._counts = Counts()
        self._backlog = Backlog(int(queue_bytes), self.drop)
        self._session: Session | None = None
        self._spare = self._new_address()
        self._calling_since: float | None = None
        self._call_due = -math.inf
        self._caller: int | None = None
        self._offered_at = -math.inf

    def send(self, pdu: bytes, now: float) -> bool:
        """Queues a PDU. False if it had to be dropped."""
        if len(pdu) > MAX_PDU_BYTES:
            self.drop(f"a PDU may have {MAX_PDU_BYTES} bytes at most")
            return False
        return self._backlog.add(bytes(pdu), now)

    def drop(self, reason: str) -> None:
        self._counts.dropped += 1
        self._on_drop(reason)

    def receive(
        self,
        payload: bytes,
        now: float,
        snr_db: float | None = None,
        bits_per_symbol: float | None = None,
    ) -> list[bytes]:
        """The PDUs that a burst's payload completes."""
        packet = unpack(payload, self._name)
        session = self._session_for(packet, now) if packet else None
        if packet is None or session is None:
            self._counts.ignored += 1
            return []
        snr_db = snr_db if snr_db is not None and abs(snr_db) < 1000 else None
        known = bits_per_symbol is not None and bits_per_symbol >= LOWEST_RATE
        rate = bits_per_symbol if known and bits_per_symbol else session.rates.rate
        return session.receive(packet, snr_db, burst_symbols(len(payload), rate), now)

    def poll(self, now: float) -> list[Burst]:
        packets = []
        if self._caller is not None:
            packets.append((Packet(self._spare, self._caller), LOWEST_RATE))
            self._caller, self._offered_at = None, now
        if self._session:
            while packet := self._session.next_packet(self._spare, now):
                packets.append(packet)
        elif now >= self._call_due:
            if self._calling_since is None:
                self._calling_since = now
            # Two ends that start together must not go on calling in step.
            interval = call_interval(now - self._calling_since) * self._random.uniform(0.8, 1)
            self._call_due = now + interval
            packets.append((Packet(self._spare, _ANYONE, caller=self._spare), LOWEST_RATE))
        self._counts.bursts += len(packets)
        return [Burst(pack(packet, self._name), rate) for packet, rate in packets]

    def due(self) -> float:
        return self._session.due() if self._session else self._call_due

    def stats(self, now: float) -> dict[str, Any]:
        """docs/link.md says what each means. What is not known yet is NaN."""
        session = self._session
        measured = {
            "snr_db": session and session.snr_db,
            "peer_snr_db": session and session.rates.snr_db,
            "round_trip": session and session.flight.round_trip,
        }
        return {
            "connected": bool(session and session.is_up(now)),
            "bits_per_symbol": session.rates.rate if session else LOWEST_RATE,
            **{name: math.nan if value is None else value for name, value in measured.items()},
            "queued_bytes": self._backlog.bytes,
            **dataclasses.asdict(self._counts),
        }

    def _session_for(self, packet: Packet, now: float) -> Session | None:
        session = self._session
        if session and (packet.source, packet.destination) == (session.peer, session.own):
            return session
        # A peer that still answers is not given up for another.
        if session and not session.is_silent(now):
            return None
        known = (self._spare, _ANYONE, *((session.own, session.peer) if session else ()))
        if packet.destination == self._spare and packet.source not in known:
            return self._begin(packet.source, now)
        is_new_caller = packet.caller is not None and packet.caller not in known
        if (
            is_new_caller
            and packet.source not in known
            and now - self._offered_at > _OFFER_INTERVAL
        ):
            self._caller = packet.caller
        return None

    def _begin(self, peer: int, now: float) -> Session:
        if self._session:
            doubtful, unsent = self._session.sender.abandon()
            # To send them again might deliver them twice.
            for _ in range(doubtful):
                self.drop("the peer has restarted, and may not have had those under way")
            if unsent is not None:
                self._backlog.put_back(unsent, now)
        self._session = Session(self._spare, peer, self._backlog, self._counts, now)
        self._spare, self._caller = self._new_address(), None
        self._counts.sessions += 1
        return self._session

    def _new_address(self) -> int:
        return self._random.randrange(1, MODULUS)


def summary(stats: dict[str, Any]) -> str:
    """The stats in one line."""
    if not stats["connected"]:
        return "No answer from the other end"
    return (
        f"{stats['bits_per_symbol']:.2f} bits a symbol at {stats['peer_snr_db']:.1f} dB, "
        f"round trip {1e3 * stats['round_trip']:.0f} ms, "
        f"retries {stats['retries']}, dropped {stats['dropped']}"
    )


def check_settings(link_name: str, queue_bytes: int) -> None:
    if not isinstance(link_name, str):
        raise ValueError(f"link_name must be text, not {link_name!r}")
    if not (isinstance(queue_bytes, int | float) and 1 <= queue_bytes <= _MAX_QUEUE_BYTES):
        raise ValueError(f"queue_bytes must be from 1 to {_MAX_QUEUE_BYTES}, not {queue_bytes!r}")
