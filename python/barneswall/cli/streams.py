# SPDX-License-Identifier: GPL-3.0-or-later
"""Gives up on output that can no longer be written, which Python would retry at exit."""

import io
import os
import sys
from contextlib import suppress

from ..system import can_write


def discard(descriptor: int) -> None:
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), descriptor)


def discard_stdout(only_if_stalled: bool = False) -> None:
    with suppress(io.UnsupportedOperation):  # A caller has put a buffer in its place.
        descriptor = sys.stdout.fileno()
        if not (only_if_stalled and can_write(descriptor)):
            discard(descriptor)
