# SPDX-License-Identifier: GPL-3.0-or-later
"""Barnes-Wall lattice coded modulation for GNU Radio."""

import importlib
from types import ModuleType

from . import blocks, grc, modem
from ._codec import (
    Algorithm,
    Code,
    Decoded,
    Decoder,
    Fading,
    GaussianNoise,
    Trace,
    algorithms,
    set_simd_target,
    simd_target,
    simd_targets,
)
from ._fec import polar_decoder_def, polar_encoder_def
from ._front_end import FrontEnd, front_end_cc
from .blocks import *
from .link import reliable_link
from .modem import *

__version__ = "1.2.0"

__all__ = [
    "Algorithm",
    "Code",
    "Decoded",
    "Decoder",
    "Fading",
    "FrontEnd",
    "GaussianNoise",
    "Trace",
    "algorithms",
    "front_end_cc",
    "polar_decoder_def",
    "polar_encoder_def",
    "reliable_link",
    "set_simd_target",
    "simd_target",
    "simd_targets",
]
__all__ += blocks.__all__
__all__ += modem.__all__


def __getattr__(name: str) -> ModuleType:
    # These bring in SciPy, which a flowgraph should not have to wait for.
    if name in ("sim", "theory"):
        return importlib.import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
