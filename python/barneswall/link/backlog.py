# SPDX-License-Identifier: GPL-3.0-or-later
"""The PDUs that wait to be sent."""

from collections import deque
from collections.abc import Callable

MAX_PDU_BYTES = 65535
# What a PDU costs beside its bytes, so that a flood of tiny ones is bounded too.
_BOOKKEEPING_BYTES = 32
# Pings, keystrokes and TCP's acknowledgements are shorter, and are not what fills a queue.
_BULK_BYTES = 200
_SMALL_PATIENCE = 10
_ETHERNET_HEADER_BYTES = 14


class Backlog:
    """A bounded queue. `drop` is told why whenever a PDU is given up."""

    def __init__(self, limit: int, drop: Callable[[str], None]) -> None:
        self.bytes = 0
        self._limit = limit
        self._drop = drop
        self._pdus: deque[tuple[bytes, float]] = deque()

    def __len__(self) -> int:
        return len(self._pdus)

    def add(self, pdu: bytes, now: float) -> bool:
        if self.bytes + len(pdu) + _BOOKKEEPING_BYTES * len(self) > self._limit:
            self._drop(f"the queue of {self._limit} bytes is full")
            return False
        self._pdus.append((pdu, now))
        self.bytes += len(pdu)
        return True

    def put_back(self, pdu: bytes, now: float) -> None:
        self._pdus.appendleft((pdu, now))
        self.bytes += len(pdu)

    def take(self, now: float, ip_patience: float) -> bytes | None:
        """The next PDU. IP packets that have waited too long are dropped, as a router would.

        TCP slows down only when it loses a packet, so it would fill a queue of any length, and
        all else would wait behind it.
        """
        while self._pdus:
            pdu, since = self._pdus.popleft()
            self.bytes -= len(pdu)
            patience = ip_patience * (1 if len(pdu) >= _BULK_BYTES else _SMALL_PATIENCE)
            if now - since <= patience or not self._pdus or not is_ip_packet(pdu):
                return pdu
            self._drop("IP packets come faster than the link carries them, as TCP's always do")
        return None


def is_ip_packet(pdu: bytes) -> bool:
    """Whether it is one as a TUN device gives it, or in the Ethernet frame of a TAP device."""
    framed = pdu[12:_ETHERNET_HEADER_BYTES] in (b"\x08\x00", b"\x86\xdd")
    return _is_bare_ip(pdu) or (framed and _is_bare_ip(pdu[_ETHERNET_HEADER_BYTES:]))


def _is_bare_ip(pdu: bytes) -> bool:
    # The tests are strict, since a user's own data must not be taken for IP and dropped.
    def word(at: int) -> int:
        return int.from_bytes(pdu[at : at + 2], "big")

    if len(pdu) >= 20 and pdu[0] == 0x45:
        return word(2) == len(pdu) and sum(map(word, range(0, 20, 2))) % 0xFFFF == 0
    if len(pdu) >= 48 and pdu[0] >> 4 == 6 and word(4) + 40 == len(pdu):
        # IPv6 has no checksum of its own, so this is that of TCP, UDP or ICMP.
        addresses_and_payload = int.from_bytes(pdu[8:] + bytes(len(pdu) % 2), "big")
        return pdu[6] in (6, 17, 58) and (addresses_and_payload + word(4) + pdu[6]) % 0xFFFF == 0
    return False
