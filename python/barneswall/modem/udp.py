# SPDX-License-Identifier: GPL-3.0-or-later
"""The two ends of `udp://HOST:PORT`."""

import ipaddress
import re
import socket
import time
from contextlib import suppress
from typing import Any, NamedTuple

from ..files import naming

MAX_DATAGRAM_BYTES = 65507
_BUFFER_BYTES = 1 << 22
# What was held at a gap goes out in a rush, which would overflow the reader's buffer.
_SPACING_SECONDS = 1e-4
# VLC writes an @ before an address to listen on.
_ADDRESS = re.compile(r"udp://@?(?:(?:\[([^]]+)\]|([^:/?\s]*)):)?([0-9]{1,5})/?", re.IGNORECASE)


class Address(NamedTuple):
    text: str
    host: str
    port: int

    @classmethod
    def parse(cls, text: str | None) -> "Address | None":
        """None for what is not meant as one, such as a file's name."""
        if text is None or not text.strip().lower().startswith("udp:/"):
            return None
        match = _ADDRESS.fullmatch(text.strip())
        if not (match and 0 < int(match[3]) < 1 << 16):
            raise ValueError(
                f"{text}: write udp://HOST:PORT or udp://:PORT, with a port from 1 to 65535 "
                "and nothing after it"
            )
        return cls(text, match[1] or match[2] or "127.0.0.1", int(match[3]))

    def resolve(self) -> tuple[socket.AddressFamily, Any]:
        try:
            found = socket.getaddrinfo(self.host, self.port, type=socket.SOCK_DGRAM)
        except (OSError, UnicodeError):
            raise OSError(f"{self.text}: the host {self.host!r} is unknown") from None
        # Most programs take "localhost" for 127.0.0.1.
        family, *_, place = min(found, key=lambda entry: entry[0] != socket.AF_INET)
        return family, place


def listen(address: Address) -> socket.socket:
    family, place = address.resolve()
    if ipaddress.ip_address(place[0]).is_multicast:
        raise ValueError(f"{address.text}: give an address of this computer, not a multicast group")
    port = socket.socket(family, socket.SOCK_DGRAM)
    with suppress(OSError):  # macOS refuses what Linux only trims.
        port.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _BUFFER_BYTES)
    try:
        with naming(address.text):
            port.bind(place)
    except OSError:
        port.close()
        raise
    return port


class Sender:
    """Writes each piece as one datagram, whether or not anyone listens."""

    def __init__(self, address: Address) -> None:
        family, self._place = address.resolve()
        self._name = address.text
        self._socket = socket.socket(family, socket.SOCK_DGRAM)
        self._sent_at = 0.0

    def write(self, data: bytes) -> None:
        if time.perf_counter() - self._sent_at < _SPACING_SECONDS:
            time.sleep(_SPACING_SECONDS)
        with naming(self._name):
            for start in range(0, max(len(data), 1), MAX_DATAGRAM_BYTES):
                self._socket.sendto(data[start : start + MAX_DATAGRAM_BYTES], self._place)
        self._sent_at = time.perf_counter()

    def flush(self) -> None:
        """Nothing is held back."""

    def close(self) -> None:
        self._socket.close()
