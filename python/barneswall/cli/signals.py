# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes SIGTERM and SIGHUP unwind a command as Ctrl-C does, so that it tidies up."""

import os
import signal
import threading
import time
from typing import Any

from ..system import STOP_SIGNALS
from .streams import discard

# `timeout` and a closing terminal send their signal twice. That is one request, not two.
_ECHO_SECONDS = 1.0


class StopSignals:
    """While entered, the signals raise KeyboardInterrupt, and `received` says which came."""

    def __init__(self) -> None:
        self.received: int | None = None
        self._received_at = 0.0
        self._deferred = False
        self._usual: dict[int, Any] = {}
        self._terminals = [descriptor for descriptor in (1, 2) if os.isatty(descriptor)]

    def __enter__(self) -> "StopSignals":
        for kind in STOP_SIGNALS:
            # What is ignored, as under nohup, stays so.
            if signal.getsignal(kind) in (signal.SIG_DFL, signal.default_int_handler):
                self._catch(kind)
        return self

    def __exit__(self, *_: object) -> None:
        for kind, handler in self._usual.items():
            signal.signal(kind, handler)

    def defer(self) -> None:
        """From now on the first signal only sets `received`, for the command to act on."""
        self._deferred = True
        # A script's background job starts with SIGINT ignored, and is still stopped with it.
        self._catch(signal.SIGINT)

    def _catch(self, kind: int) -> None:
        if threading.current_thread() is threading.main_thread():
            self._usual.setdefault(kind, signal.signal(kind, self._handle))

    def _handle(self, kind: int, _: object) -> None:
        for descriptor in self._terminals:
            if not os.isatty(descriptor):
                discard(descriptor)  # It has hung up, and printing to it would fail.
        first, now = self.received is None, time.monotonic()
        if not first and kind != signal.SIGINT and now - self._received_at < _ECHO_SECONDS:
            return
        self.received, self._received_at = kind, now
        if not (first and self._deferred):
            raise KeyboardInterrupt
