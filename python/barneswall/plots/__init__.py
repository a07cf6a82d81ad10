# SPDX-License-Identifier: GPL-3.0-or-later
"""Error-rate plots, as Matplotlib figures that need no display."""

from .curves import check_plot, error_rates
from .style import save

__all__ = ["check_plot", "error_rates", "save"]
