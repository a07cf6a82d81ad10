# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets from a recording or from a radio.

Both listeners yield a list of packets, often empty, several times a second.
"""

import queue
import threading
from collections.abc import Generator
from contextlib import suppress
from typing import Any, NamedTuple

import pmt
from gnuradio import gr

from .._modem import BurstReceiver, packet_rx
from .radios import Radio
from .recording_reader import Recording

Batches = Generator[list[Any], None, None]

_WAIT_SECONDS = 0.1


class Packet(NamedTuple):
    """A PDU in the form of `ReceivedPacket`."""

    payload: bytes
    crc_ok: bool
    metadata: dict[str, Any]


class _Inbox(gr.basic_block):
    """Hands PDUs to the main thread, where errors and signals can be dealt with."""

    def __init__(self) -> None:
        super().__init__("inbox", None, None)
        self.packets: queue.Queue[Packet] = queue.Queue(256)
        self.closed = threading.Event()
        self.message_port_register_in(pmt.intern("pdus"))
        self.set_msg_handler(pmt.intern("pdus"), self.take)

    def take(self, pdu: Any) -> None:
        metadata = pmt.to_python(pmt.car(pdu))
        packet = Packet(bytes(pmt.u8vector_elements(pmt.cdr(pdu))), metadata["crc_ok"], metadata)
        while not self.closed.is_set():
            with suppress(queue.Full):
                return self.packets.put(packet, timeout=_WAIT_SECONDS)


def listen_to_recording(recording: Recording, receiver: BurstReceiver) -> Batches:
    for chunk in recording.chunks():
        yield receiver.process(chunk)
    yield receiver.flush()


def listen_to_radio(radio: Radio, receiver: packet_rx) -> Batches:
    """Runs the radio until the generator is closed."""
    source, inbox = radio.source(), _Inbox()
    graph = gr.top_block()
    graph.connect(source, receiver)
    for port in ("pdus", "failed"):
        graph.msg_connect(receiver, port, inbox, "pdus")
    graph.start()
    try:
        while True:
            batch = []
            with suppress(queue.Empty):
                batch.append(inbox.packets.get(timeout=_WAIT_SECONDS))
            yield batch
    finally:
        inbox.closed.set()
        graph.stop()
        graph.wait()
