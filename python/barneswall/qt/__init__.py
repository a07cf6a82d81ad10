# SPDX-License-Identifier: GPL-3.0-or-later
"""Qt displays for a BER sink's statistics. Each block's `widget` goes in a layout."""

from .curve import error_curve
from .display import ber_display

__all__ = ["ber_display", "error_curve"]
