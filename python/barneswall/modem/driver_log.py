# SPDX-License-Identifier: GPL-3.0-or-later
"""Catches what GNU Radio and the drivers print.

GNU Radio logs to standard output, where a received file may be going. And gr-soapy tells of an
overflow or a failure only by printing. So descriptors 1 and 2 lead into a pipe for the while,
and Python's own streams move to copies of them.
"""

import os
import re
import sys
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress

from ..system import c_library

_MOST_MESSAGES = 50
_LONGEST_LINE = 4096
# An overflow or an underflow in gr-soapy or gr-audio.
_MARK = re.compile(r"(?<![a-z])[sa]([OU])")
_UHD_COUNT = re.compile(r"(\d+) (o|u)\w+flows occurred")
# The scheduler's last words when a block's thread dies.
_DEATH = re.compile(r"thread_body_wrapper :error: (?:ERROR )?(?:thread\[.*?>\]: )?(.*)")
_STREAM_ERROR = re.compile(r"(?:Soapy (?:source|sink) error|snd_pcm_\w+ failed): (.*)")
# gr-audio would go on at that rate, which puts the signal out of tune.
_OTHER_RATE = re.compile(r"Card requested (\d+) instead")


class DriverLog:
    """While entered, `say` gets each kind of message once, from another thread."""

    def __init__(self, say: Callable[[str], None]) -> None:
        self.overflows = self.underflows = 0
        self.death: str | None = None
        self.stream_error: str | None = None  # the latest, which may pass
        self.say = say
        self._said: set[str] = set()
        self._undo = ExitStack()

    def __enter__(self) -> "DriverLog":
        source, sink = os.pipe()
        reader = threading.Thread(target=self._read, args=[source], daemon=True)
        reader.start()
        # A driver's child process might keep the pipe open.
        self._undo.callback(reader.join, 2)
        for descriptor, name in ((1, "stdout"), (2, "stderr")):
            self._divert(descriptor, name, sink)
        os.close(sink)
        # C's own buffer would otherwise be emptied at exit, into the real output.
        self._undo.callback(c_library().fflush, None)
        return self

    def __exit__(self, *_: object) -> None:
        self._undo.close()

    def _divert(self, descriptor: int, name: str, sink: int) -> None:
        stream, copy = getattr(sys, name), os.dup(descriptor)
        was_terminal = os.isatty(copy)
        moved = open(copy, "w", 1, errors="backslashreplace")  # noqa: SIM115
        with suppress(OSError, AttributeError):  # A caller has put a buffer in its place.
            if stream.fileno() == descriptor:
                stream.flush()
                setattr(sys, name, moved)
        os.dup2(sink, descriptor)

        @self._undo.callback
        def restore() -> None:
            setattr(sys, name, stream)
            with open(os.devnull, "wb") as nowhere:
                hung_up = was_terminal and not os.isatty(copy)
                os.dup2(nowhere.fileno() if hung_up else copy, descriptor)
                # Whatever is unwritten by now has failed or stalled once already.
                os.dup2(nowhere.fileno(), copy)
            moved.close()

    def _read(self, source: int) -> None:
        rest = ""
        with open(source, "rb", buffering=0) as pipe:
            while data := pipe.read(_LONGEST_LINE):
                text = rest + data.decode(errors="replace")
                marks = _MARK.findall(text)
                self.overflows += marks.count("O")
                self.underflows += marks.count("U")
                *lines, rest = _MARK.sub("", text).split("\n")
                for line in lines:
                    self._take(line.strip())
                rest = rest[-_LONGEST_LINE:]
        self._take(rest.strip())

    def _take(self, line: str) -> None:
        if counted := _UHD_COUNT.search(line):
            self.overflows += int(counted[1]) * (counted[2] == "o")
            self.underflows += int(counted[1]) * (counted[2] == "u")
        elif death := _DEATH.search(line):
            self.death = self.death or death[1]
        elif rate := _OTHER_RATE.search(line):
            self.death = self.death or f"it has another sample rate: give --rate {rate[1]}"
        # UHD also prints a bare O or U for each.
        elif kind := re.sub(r"\d+", "", line.lstrip("OU")):
            if error := _STREAM_ERROR.search(line):
                self.stream_error = error[1]
            if kind not in self._said and len(self._said) < _MOST_MESSAGES:
                self._said.add(kind)
                with suppress(OSError, ValueError):
                    self.say(line)
