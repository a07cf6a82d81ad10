# SPDX-License-Identifier: GPL-3.0-or-later
"""The burst modem. Its submodules serve `barneswall tx` and `barneswall rx`."""

from .._modem import (
    BurstReceiver,
    ReceivedPacket,
    modulate_burst,
    packet_rx,
    packet_tx,
    symbol_rx_cc,
    symbol_tx_cc,
)
from .rates import highest_bits_per_symbol, needed_snr_db
from .sound_blocks import from_sound_fc, room_ff, to_sound_cf

__all__ = [
    "BurstReceiver",
    "ReceivedPacket",
    "from_sound_fc",
    "highest_bits_per_symbol",
    "modulate_burst",
    "needed_snr_db",
    "packet_rx",
    "packet_tx",
    "room_ff",
    "symbol_rx_cc",
    "symbol_tx_cc",
    "to_sound_cf",
]
