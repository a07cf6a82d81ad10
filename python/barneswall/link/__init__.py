# SPDX-License-Identifier: GPL-3.0-or-later
"""A reliable two-way link over the modem. Only `block.py` knows GNU Radio or the time."""

from .block import reliable_link
from .endpoint import Endpoint, summary

__all__ = ["Endpoint", "reliable_link", "summary"]
