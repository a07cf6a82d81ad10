# SPDX-License-Identifier: GPL-3.0-or-later
"""Debian's GNU Radio cannot load in Python 3.10, so all that needs it is left hollow."""

import sys
import types

# What the package reads as it is imported.
KNOWN = {"intern": str, "BURST_CHANNELS": ("bursty",), "MAX_PAYLOAD_BYTES": 65535}


class Hollow(types.ModuleType):
    def __getattr__(self, name):
        if name.startswith("__"):
            raise AttributeError(name)
        return KNOWN.get(name) or type(name, (), {})


OURS = [f"barneswall.{name}" for name in ("_blocks", "_fec", "_front_end", "_modem")]
THEIRS = ["gr", "analog", "blocks", "grc", "grc.core", "grc.core.platform"]
for name in ["pmt", *(f"gnuradio.{name}" for name in OURS + THEIRS)]:
    sys.modules[name] = Hollow(name)
