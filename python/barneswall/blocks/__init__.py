# SPDX-License-Identifier: GPL-3.0-or-later
"""Stream and PDU blocks."""

from .._blocks import (
    awgn_cc,
    ber_sink_b,
    decoder_cb,
    encoder_bc,
    fading_cc,
    pdu_decoder,
    pdu_encoder,
    prbs_source_b,
    qam_mapper_cc,
)
from . import code_variable as code_variable
from .level_probe import level_probe_cf
from .ofdm_packets import ofdm_equalizer_vcc, ofdm_header_cc, ofdm_header_parser_vc
from .ofdm_weights import ofdm_weights_cf

__all__ = [
    "awgn_cc",
    "ber_sink_b",
    "decoder_cb",
    "encoder_bc",
    "fading_cc",
    "level_probe_cf",
    "ofdm_equalizer_vcc",
    "ofdm_header_cc",
    "ofdm_header_parser_vc",
    "ofdm_weights_cf",
    "pdu_decoder",
    "pdu_encoder",
    "prbs_source_b",
    "qam_mapper_cc",
]
