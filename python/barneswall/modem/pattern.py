# SPDX-License-Identifier: GPL-3.0-or-later
"""The test pattern: payloads that the receiver can work out from the header alone."""

import hashlib
from typing import Any

from .wording import ignored


def pattern(sequence: int, size: int) -> bytes:
    return hashlib.shake_128(sequence.to_bytes(3, "big")).digest(size)


class PatternCheck:
    """Counts wrong bits in every payload whose header was read, whether or not its CRC held."""

    has_repair = False

    def __init__(self) -> None:
        self._bits = self._bit_errors = self._packets = self._other_packets = 0

    def add(self, packet: Any) -> None:
        payload = packet.payload
        sent = pattern(packet.metadata["sequence"], len(payload))
        if packet.crc_ok and payload != sent:
            self._other_packets += 1
            return
        self._packets += 1
        self._bits += 8 * len(payload)
        self._bit_errors += (
            int.from_bytes(payload, "big") ^ int.from_bytes(sent, "big")
        ).bit_count()

    def wants_more(self) -> bool:
        return True

    def stop_waiting(self) -> None:
        """Nothing is held back."""

    def close(self) -> None:
        """There is nothing to save."""

    def kept_as(self) -> None:
        return None

    def progress(self) -> str:
        return self._errors() + ignored(self._other_packets, "not of the pattern")

    def _errors(self) -> str:
        if not self._bits:
            return "no pattern seen"
        if not self._bit_errors:
            return f"no errors in {self._bits} bits"
        return f"BER {self._bit_errors / self._bits:.2e} in {self._bits} bits"

    def statistics(self) -> dict[str, Any]:
        return {
            "bits": self._bits,
            "bit_errors": self._bit_errors,
            "ber": self._bit_errors / self._bits if self._bits else None,
            "other_packets": self._other_packets,
        }

    def failure(self) -> str | None:
        return None if self._packets else "no test pattern arrived"
