# SPDX-License-Identifier: GPL-3.0-or-later
"""Monte Carlo error-rate sweeps: what `barneswall ber` does, from Python."""

from .curve import Curve
from .intervals import ber_interval, cer_interval
from .point import Point
from .results import Results, load
from .sweeps import sweep

__all__ = ["Curve", "Point", "Results", "ber_interval", "cer_interval", "load", "sweep"]
