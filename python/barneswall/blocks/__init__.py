# SPDX-License-Identifier: GPL-3.0-or-later
"""Stream blocks."""

from .._blocks import awgn_cc, ber_sink_b, decoder_cb, encoder_bc, prbs_source_b, qam_mapper_cc
from .level_probe import level_probe_cf

__all__ = [
    "awgn_cc",
    "ber_sink_b",
    "decoder_cb",
    "encoder_bc",
    "level_probe_cf",
    "prbs_source_b",
    "qam_mapper_cc",
]
