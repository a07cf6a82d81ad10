# SPDX-License-Identifier: GPL-3.0-or-later
"""docs/link-format.md, against stored packets and a peer that is written from that page."""

import json
import struct
import zlib
from pathlib import Path

import pytest
from gnuradio.barneswall.link import Endpoint
from gnuradio.barneswall.link.packets import Packet, Segment, pack, unpack

STORED = json.loads(Path(__file__).with_name("data").joinpath("packets.json").read_text())


@pytest.mark.parametrize("stored", STORED, ids=lambda stored: stored["what"])
def test_stored_packets(stored):
    raw, name, fields = bytes.fromhex(stored["hex"]), stored["link_name"].encode(), stored["fields"]
    segments = tuple(Segment(at, bytes.fromhex(data)) for at, data in fields.get("segments", []))
    packet = Packet(**fields | {"segments": segments})
    assert unpack(raw, name) == packet and pack(packet, name) == raw
    assert unpack(raw, b"another") is None
    for at in range(len(raw)):
        assert unpack(raw[:at], name) is None
        assert unpack(raw[:at] + bytes([raw[at] ^ 1]) + raw[at + 1 :], name) is None


def test_a_conversation_by_the_page():
    end, header = Endpoint("Lab"), struct.Struct(">BIIIIIB")

    def say(now, *fields, rest=b""):
        body = header.pack(*fields) + rest
        return end.receive(body + struct.pack(">I", zlib.crc32(b"lab" + body)), now, 10.0)

    def hear(now):
        (burst,) = end.poll(now)
        return header.unpack_from(burst.payload), burst.payload[header.size : -4]

    (first, address, *others), spare = hear(0)
    assert (first, others, spare) == (0xB2, [0, 0, 0, 0, 255], struct.pack(">I", address))
    say(0.01, 0xB0, 77, address, 0, 0, 0, 255)
    assert hear(0.01)[0] == (0xB7, address, 77, 1, 0, 0, 104)

    stream = b"\0\2hi\0\0\0\5there"
    later, earlier = struct.pack(">IH", 3, 10) + stream[3:], struct.pack(">IH", 0, 3) + stream[:3]
    assert say(0.03, 0xB5, 77, address, 2, 1, 0, 104, rest=later) == []
    assert say(0.04, 0xB5, 77, address, 3, 1, 0, 104, rest=earlier) == [b"hi", b"", b"there"]
    end.send(b"yes", 0.04)
    assert hear(0.04) == ((0xB5, address, 77, 2, 3, 0b101, 104), b"\0\0\0\0\0\5\0\3yes")
