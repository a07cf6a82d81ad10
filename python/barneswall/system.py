# SPDX-License-Identifier: GPL-3.0-or-later
"""All that differs between Linux, macOS and Windows: locks, signals, pipes, cores and workers."""

import ctypes
import errno
import io
import multiprocessing
import os
import select
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, suppress
from importlib import import_module
from multiprocessing.synchronize import Semaphore
from pathlib import Path
from types import ModuleType
from typing import Any


def _optional(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        return None


_fcntl, _msvcrt = _optional("fcntl"), _optional("msvcrt")
_WINDOWS = sys.platform == "win32"
_MAX_WINDOWS_WORKERS = 61

# The requests to stop. SIGBREAK is Windows' Ctrl-Break.
STOP_SIGNALS: tuple[signal.Signals, ...] = tuple(
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
    if hasattr(signal, name)
)
# What a shell reports of a program that SIGPIPE ended.
BROKEN_PIPE_STATUS = 141


def c_library() -> ctypes.CDLL:
    return ctypes.CDLL("ucrtbase" if _WINDOWS else None)


def open_lock_file(path: Path) -> int:
    return os.open(path, os.O_RDWR | os.O_CREAT | getattr(os, "O_NOFOLLOW", 0), 0o666)


def try_lock(descriptor: int) -> bool:
    """False if another process holds the lock. Raises OSError where there are no locks.

    Workers do not inherit the lock, and it ends with this process.
    """
    try:
        if _fcntl:
            _fcntl.lockf(descriptor, _fcntl.LOCK_EX | _fcntl.LOCK_NB)
        elif _msvcrt:
            _msvcrt.locking(descriptor, _msvcrt.LK_NBLCK, 1)
        else:
            raise OSError(errno.ENOLCK, os.strerror(errno.ENOLCK))
    except (PermissionError, BlockingIOError):
        return False
    return True


def remove_lock_file(path: Path, descriptor: int) -> None:
    # Windows removes no open file. Elsewhere it must go while it is still locked.
    if _WINDOWS:
        os.close(descriptor)
    with suppress(OSError):
        path.unlink()
    if not _WINDOWS:
        os.close(descriptor)


def is_open_for_writing(descriptor: int) -> bool:
    """Raises OSError if it is not open at all. Windows cannot tell, and says yes."""
    os.fstat(descriptor)
    return not _fcntl or _fcntl.fcntl(descriptor, _fcntl.F_GETFL) & os.O_ACCMODE != os.O_RDONLY


def open_without_waiting(path: str, flags: int) -> int:
    """An `opener` that does not wait for a FIFO's writer."""
    if not hasattr(os, "O_NONBLOCK"):
        return os.open(path, flags)
    descriptor = os.open(path, flags | os.O_NONBLOCK)
    os.set_blocking(descriptor, True)
    return descriptor


def can_read(file: io.FileIO, within_seconds: float) -> bool:
    """Windows cannot wait on a pipe, so there the read itself does the waiting."""
    return _WINDOWS or bool(select.select([file], [], [], within_seconds)[0])


def can_write(descriptor: int) -> bool:
    """Whether a write would go through at once. Windows cannot tell, and says yes."""
    return _WINDOWS or bool(select.select([], [descriptor], [], 0)[1])


def read_at(descriptor: int, size: int, offset: int) -> bytes:
    """As `os.pread`, which Windows lacks: the file's position stays."""
    position = os.lseek(descriptor, 0, os.SEEK_CUR)
    os.lseek(descriptor, offset, os.SEEK_SET)
    try:
        return os.read(descriptor, size)
    finally:
        os.lseek(descriptor, position, os.SEEK_SET)


def core_count() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def start_workers(count: int) -> ProcessPoolExecutor:
    """Worker processes that leave Ctrl-C and a hang-up to this one, and end when it does."""
    count = min(count, _MAX_WINDOWS_WORKERS) if _WINDOWS else count
    # Forking is quicker, but macOS's own libraries do not survive it.
    forks = hasattr(os, "fork") and sys.platform != "darwin"
    context: Any = multiprocessing.get_context("fork" if forks else "spawn")
    gate = context.Semaphore(0)
    executor = ProcessPoolExecutor(count, context, _become_worker, (gate,))
    others = set(multiprocessing.active_children())
    with _stop_signals_held(), _main_module_hidden(not forks):
        try:
            # A task that finds no idle worker starts one, and the gate keeps them all busy.
            for _ in range(count):
                executor.submit(int)
        except OSError as error:
            # A pool that half started would never let this process exit.
            for worker in set(multiprocessing.active_children()) - others:
                worker.kill()
            executor.shutdown(cancel_futures=True)
            raise ChildProcessError(f"workers: cannot start {count}: {error.strerror}") from None
        for _ in range(count):
            gate.release()
    return executor


@contextmanager
def _stop_signals_held() -> Iterator[None]:
    """A new worker inherits the mask, which shields it until it has its own handlers."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


@contextmanager
def _main_module_hidden(hidden: bool) -> Iterator[None]:
    """A spawned worker would run the user's script again, which may have no `__main__` guard."""
    main = sys.modules["__main__"]
    sys.modules["__main__"] = ModuleType("__main__") if hidden else main
    try:
        yield
    finally:
        sys.modules["__main__"] = main


def _become_worker(gate: Semaphore) -> None:
    # A broken pool ends its workers with SIGTERM, which the parent's handler must not catch.
    for kind in STOP_SIGNALS:
        signal.signal(kind, signal.SIG_DFL if kind == signal.SIGTERM else signal.SIG_IGN)
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()
    gate.acquire()
