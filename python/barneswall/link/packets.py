# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's packets, as docs/link-format.md defines them."""

import struct
import zlib
from typing import NamedTuple

ACK_BITS = 32
MODULUS = 1 << 32

_VERSION = 0xB0
_WANTS_ACK, _CALLS, _HAS_ACK = 1, 2, 4
_HEADER = struct.Struct(">BIIIIIB")
_WORD = struct.Struct(">I")
_SEGMENT = struct.Struct(">IH")
_NO_SNR = 255
_LEAST_SNR_DB, _SNR_STEPS = -16, 4

OVERHEAD = _HEADER.size + _WORD.size
SEGMENT_OVERHEAD = _SEGMENT.size


class Segment(NamedTuple):
    """A part of the stream of bytes that the PDUs make."""

    offset: int
    data: bytes


class Packet(NamedTuple):
    source: int
    destination: int
    number: int = 0
    # The highest number heard, and a bit for each of those before it.
    ack: int | None = None
    ack_bits: int = 0
    snr_db: float | None = None
    wants_ack: bool = False
    # From an end that gets no answer: the address at which it would begin a new session.
    caller: int | None = None
    segments: tuple[Segment, ...] = ()


def pack(packet: Packet, link_name: bytes) -> bytes:
    first = _VERSION | _WANTS_ACK * packet.wants_ack
    first |= _CALLS * (packet.caller is not None) | _HAS_ACK * (packet.ack is not None)
    snr = _NO_SNR
    if packet.snr_db is not None:
        snr = round(min(max((packet.snr_db - _LEAST_SNR_DB) * _SNR_STEPS, 0), _NO_SNR - 1))
    numbers = packet.number % MODULUS, (packet.ack or 0) % MODULUS
    parts = [_HEADER.pack(first, packet.source, packet.destination, *numbers, packet.ack_bits, snr)]
    if packet.caller is not None:
        parts.append(_WORD.pack(packet.caller))
    for offset, data in packet.segments:
        parts += [_SEGMENT.pack(offset % MODULUS, len(data)), data]
    body = b"".join(parts)
    return body + _check(body, link_name)


def unpack(raw: bytes, link_name: bytes) -> Packet | None:
    """None unless it is a whole packet of this link. Numbers and offsets are modulo MODULUS."""
    body = raw[: -_WORD.size]
    if (
        len(raw) < OVERHEAD
        or raw[0] & ~7 != _VERSION
        or raw[len(body) :] != _check(body, link_name)
    ):
        return None
    first, source, destination, number, ack, ack_bits, snr = _HEADER.unpack_from(body)
    at, caller, segments = _HEADER.size, None, []
    try:
        if first & _CALLS:
            (caller,) = _WORD.unpack_from(body, at)
            at += _WORD.size
        while at < len(body):
            offset, length = _SEGMENT.unpack_from(body, at)
            at += _SEGMENT.size + length
            segments.append(Segment(offset, body[at - length : at]))
    except struct.error:
        return None
    if at > len(body):
        return None
    return Packet(
        source,
        destination,
        number,
        ack if first & _HAS_ACK else None,
        ack_bits,
        None if snr == _NO_SNR else snr / _SNR_STEPS + _LEAST_SNR_DB,
        bool(first & _WANTS_ACK),
        caller,
        tuple(segments),
    )


def unwrap(value: int, near: int) -> int:
    """The number nearest to `near` that is `value` modulo MODULUS."""
    return near + (value - near + MODULUS // 2) % MODULUS - MODULUS // 2


def _check(body: bytes, link_name: bytes) -> bytes:
    return _WORD.pack(zlib.crc32(body, zlib.crc32(link_name)))
