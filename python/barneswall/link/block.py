# SPDX-License-Identifier: GPL-3.0-or-later
"""The link as a message block."""

import math
import threading
import time
from typing import Any

import pmt
from gnuradio import gr

from ..blocks.kept_alive import KeptAlive
from .endpoint import DEFAULT_QUEUE_BYTES, Endpoint

_STATS_SECONDS = 0.25
_WARNING_SECONDS = 30
_SEND, _RX, _RECEIVED, _TX, _STATS = map(pmt.intern, ("send", "rx", "received", "tx", "stats"))
_RATE, _SNR = pmt.intern("bits_per_symbol"), pmt.intern("snr_db")


class reliable_link(KeptAlive, gr.basic_block):
    """Carries the PDUs on "send" to the far end's "received": once, whole and in order.

    Connect "tx" to a packet_tx and "rx" from a packet_rx. "stats" gives `stats()` four times a
    second. Only ends with the same `link_name` hear each other. A PDU that finds `queue_bytes`
    waiting is dropped and counted.
    """

    def __init__(self, link_name: str = "", queue_bytes: int = DEFAULT_QUEUE_BYTES) -> None:
        self._endpoint = Endpoint(link_name, queue_bytes, on_drop=self._warn)
        super().__init__("reliable_link", None, None)
        self._changed = threading.Condition()
        self._warned_at: dict[str, float] = {}
        self._thread: threading.Thread | None = None
        for port in (_RECEIVED, _TX, _STATS):
            self.message_port_register_out(port)
        for port, handler in ((_SEND, self._on_send), (_RX, self._on_rx)):
            self.message_port_register_in(port)
            self.set_msg_handler(port, handler)
        # A source that finishes would end this block too, with its last PDUs still to be sent.
        self.set_msg_handler(pmt.intern("system"), self._on_done)

    def send(self, payload: Any) -> bool:
        """Queues bytes from outside the flowgraph. False if they had to be dropped."""
        data = bytes(memoryview(payload))
        with self._changed:
            self._changed.notify()
            return self._endpoint.send(data, time.monotonic())

    def stats(self) -> dict[str, Any]:
        with self._changed:
            return self._endpoint.stats(time.monotonic())

    def start(self) -> bool:
        with self._changed:
            self._thread = threading.Thread(target=self._transmit, daemon=True)
            self._thread.start()
        return True

    def stop(self) -> bool:
        with self._changed:
            thread, self._thread = self._thread, None
            self._changed.notify_all()
        if thread:
            thread.join()
        return True

    def _on_done(self, _: Any) -> None:
        pass

    def _on_send(self, message: Any) -> None:
        if (payload := _payload(message)) is not None:
            self.send(payload)
            return
        with self._changed:
            self._endpoint.drop("a PDU must be a pair of a dictionary and a vector of bytes")

    def _on_rx(self, message: Any) -> None:
        payload = _payload(message)
        measured = [_number(pmt.car(message), key) for key in (_SNR, _RATE)] if payload else []
        with self._changed:
            pdus = self._endpoint.receive(payload or b"", time.monotonic(), *measured)
            self._changed.notify()
        for pdu in pdus:
            self.message_port_pub(_RECEIVED, _pdu(pmt.make_dict(), pdu))

    def _transmit(self) -> None:
        """Publishes with the lock free, since a full packet_tx holds up its sender."""
        stats_due = -math.inf
        while True:
            with self._changed:
                if self._thread is not threading.current_thread():
                    return
                now = time.monotonic()
                bursts = self._endpoint.poll(now)
                if not bursts and now < stats_due:
                    self._changed.wait(min(self._endpoint.due(), stats_due) - now)
                    continue
            for payload, rate in bursts:
                metadata = pmt.dict_add(pmt.make_dict(), _RATE, pmt.from_double(rate))
                self.message_port_pub(_TX, _pdu(metadata, payload))
            if now >= stats_due:
                stats_due = now + _STATS_SECONDS
                self.message_port_pub(_STATS, _dictionary(self.stats()))

    def _warn(self, reason: str) -> None:
        now = time.monotonic()
        if now - self._warned_at.get(reason, -math.inf) > _WARNING_SECONDS:
            self._warned_at[reason] = now
            dropped = self.stats()["dropped"]
            gr.logger(self.alias()).warn(f"Dropping PDUs ({dropped} so far): {reason}")


def _payload(message: Any) -> bytes | None:
    if pmt.is_pair(message) and pmt.is_u8vector(pmt.cdr(message)):
        return bytes(pmt.u8vector_elements(pmt.cdr(message)))
    return None


def _number(metadata: Any, key: Any) -> float | None:
    try:
        return float(pmt.to_double(pmt.dict_ref(metadata, key, pmt.PMT_NIL)))
    except (ValueError, TypeError, RuntimeError):
        return None


def _pdu(metadata: Any, payload: bytes) -> Any:
    return pmt.cons(metadata, pmt.init_u8vector(len(payload), list(payload)))


def _dictionary(stats: dict[str, Any]) -> Any:
    # A PMT's integer has 32 bits on Windows and on a 32-bit Pi.
    return pmt.to_pmt({k: float(v) if k.endswith("_bytes") else v for k, v in stats.items()})
