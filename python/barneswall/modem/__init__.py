# SPDX-License-Identifier: GPL-3.0-or-later
"""The burst modem. Its submodules serve `barneswall tx` and `barneswall rx`."""

from .._modem import BurstReceiver, ReceivedPacket, modulate_burst, packet_rx, packet_tx

__all__ = ["BurstReceiver", "ReceivedPacket", "modulate_burst", "packet_rx", "packet_tx"]
