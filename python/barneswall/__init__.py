# SPDX-License-Identifier: GPL-3.0-or-later
"""Barnes-Wall lattice coded modulation for GNU Radio."""

from ._codec import (
    Code,
    Decoded,
    Decoder,
    GaussianNoise,
    Trace,
    set_simd_target,
    simd_target,
    simd_targets,
)
from .blocks import *
from .modem import *

__version__ = "1.0.0"
