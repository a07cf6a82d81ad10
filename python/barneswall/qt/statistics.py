# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading a BER sink's messages."""

from typing import Any

import pmt


def read_statistics(message: Any) -> dict[str, Any] | None:
    """None for any other message: an exception would kill the block's thread."""
    try:
        stats = pmt.to_python(message)
    except (ValueError, TypeError, RuntimeError):
        return None
    return stats if isinstance(stats, dict) and "bit_errors_squared" in stats else None
