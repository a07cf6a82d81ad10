# SPDX-License-Identifier: GPL-3.0-or-later
"""Monte Carlo error-rate sweeps: what `barneswall ber` does, from Python."""

from .channels import Channel, ErasureChannel, FadingChannel, GaussianChannel, ResponseChannel
from .code_facts import needed_esn0_db
from .curve import Curve
from .intervals import ber_interval, cer_interval
from .point import Point
from .results import Results, load
from .sweeps import sweep

__all__ = [
    "Channel",
    "Curve",
    "ErasureChannel",
    "FadingChannel",
    "GaussianChannel",
    "Point",
    "ResponseChannel",
    "Results",
    "ber_interval",
    "cer_interval",
    "load",
    "needed_esn0_db",
    "sweep",
]
