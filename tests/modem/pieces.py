# SPDX-License-Identifier: GPL-3.0-or-later
"""Files and streams as payloads and back, with no modem between."""

import math
from pathlib import Path
from types import SimpleNamespace

from gnuradio.barneswall.modem.file_assembly import FileAssembly
from gnuradio.barneswall.modem.piece_senders import PAUSE, FileSender, StreamSender


class Script:
    """A live input that gives each (time, bytes) at its time, and ends with the last."""

    def __init__(self, events):
        self._events = list(events)[::-1]
        self.clock, self.ended = 0.0, False

    def read(self, deadline):
        if self._events[-1][0] > deadline:
            self.clock = deadline
            return None
        self.clock, data = self._events.pop()
        self.ended = not self._events
        return data


def file_payloads(data, percent=0, piece_bytes=16, repeat=1):
    Path("source").write_bytes(data)
    with open("source", "rb") as file:
        return list(FileSender(file, piece_bytes, percent).payloads(repeat))


def timed_payloads(events, percent, delay=0.5):
    """Each payload of a stream, with the time at which it went."""
    source = Script(events)
    payloads = StreamSender(source, percent, delay).payloads()
    return [(source.clock, payload) for payload in payloads if payload != PAUSE]


def stream_payloads(data, percent=0, piece_bytes=16):
    events = [(0, data[at : at + piece_bytes]) for at in range(0, len(data) + 1, piece_bytes)]
    return [payload for _, payload in timed_payloads(events, percent, math.inf)]


def feed(assembly, payloads):
    """Gives the number of them that it wanted."""
    count = 0
    for payload in payloads:
        if not assembly.wants_more():
            break
        assembly.add(SimpleNamespace(crc_ok=True, payload=payload))
        count += 1
    return count


def assemble(payloads, path="got", follow=False):
    assembly = FileAssembly(path, follow)
    feed(assembly, payloads)
    assembly.close()
    return assembly


def without(payloads, lost):
    return [payload for index, payload in enumerate(payloads) if index not in lost]
