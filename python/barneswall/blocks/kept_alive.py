# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps a block that is written in Python for as long as a flowgraph holds it."""

import threading
from typing import Any, NoReturn

from .._blocks import owner_count

# Each connected block, and the thread that connected it.
_connected: dict[Any, threading.Thread] = {}


class KeptAlive:
    """Goes before GNU Radio's base: `class my_block(KeptAlive, gr.sync_block)`.

    A flowgraph owns only the C++ half of such a block, and crashes once the Python half is freed.
    Blocks that no flowgraph holds any more are let go when the next one is made.
    """

    gateway: Any

    def __new__(cls, *_arguments: Any, **_options: Any) -> Any:
        for block, thread in _connected.copy().items():
            # Another thread may be half-way through connect().
            settled = thread is threading.current_thread() or not thread.is_alive()
            if settled and owner_count(block.gateway) == 1:
                _connected.pop(block, None)
        return super().__new__(cls)

    def __reduce__(self) -> NoReturn:
        # With the oldest protocols, pickling the C++ half would abort Python.
        raise TypeError(f"cannot pickle a block, such as this {type(self).__name__}")

    def to_basic_block(self) -> Any:
        _connected[self] = threading.current_thread()
        return self.gateway.to_basic_block()
