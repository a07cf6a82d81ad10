# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps two runs from writing one result file, where each would undo the other's saves."""

import logging
import os
import threading
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .. import system
from ..files import is_stream

log = logging.getLogger(__name__)

# A record lock belongs to a process, so runs within this one are told apart here.
_held: set[Path] = set()
_held_guard = threading.Lock()


@contextmanager
def run_lock(out: Path | None) -> Iterator[None]:
    """Locks a file beside `out`, since each save replaces `out` itself."""
    if out is None or is_stream(out):
        yield
        return
    target = Path(os.path.realpath(out))
    path = target.with_name(f".{target.name[:40]}.{zlib.crc32(os.fsencode(target.name)):08x}.lock")
    with _held_guard:
        if path in _held or (descriptor := _acquire(path)) is None:
            raise FileExistsError(
                f"{out} is in use by another run; let that one end, or choose another --out"
            )
        _held.add(path)
    try:
        yield
    finally:
        with _held_guard:
            _held.remove(path)
            system.remove_lock_file(path, descriptor)


def _acquire(path: Path) -> int | None:
    """A descriptor that holds the lock, or None if another process does."""
    while True:
        descriptor = system.open_lock_file(path)
        try:
            if not system.try_lock(descriptor):
                os.close(descriptor)
                return None
        except OSError:
            log.warning(f"{path.parent} has no locks; do not start a second run on the same file")
            return descriptor
        # The last holder may have removed the file between the opening and the locking.
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(descriptor), path.stat()):
                return descriptor
        os.close(descriptor)
