# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs tasks on this machine."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from typing import NamedTuple

from .batches import Outcome, Task, run_task

MAX_WORKERS = 1024


class Pool(NamedTuple):
    submit: Callable[[Task], Future[Outcome]]
    # How many tasks to keep under way. More than the workers, so that none waits for work.
    slots: Callable[[], int]
    # Long enough to hide the cost of sending a task, short enough to stop promptly.
    task_seconds: float = 0.1


@contextmanager
def local_pool(workers: int | None) -> Iterator[Pool]:
    """By default, a process for each core that this one may use."""
    count = workers or len(os.sched_getaffinity(0))
    if count == 1:
        yield Pool(_run_now, lambda: 1)
        return

    # Forking, unlike spawning, works from a script with no `__main__` guard.
    executor = ProcessPoolExecutor(count, multiprocessing.get_context("fork"), _follow_parent)
    try:
        _start_workers(executor, count)
        yield Pool(lambda task: executor.submit(run_task, task), lambda: 2 * count)
    except BrokenExecutor:
        raise ChildProcessError("a worker process was killed") from None
    finally:
        executor.shutdown(cancel_futures=True)


def _start_workers(executor: ProcessPoolExecutor, count: int) -> None:
    others = set(multiprocessing.active_children())
    # The workers inherit this mask, and so leave Ctrl-C and a hang-up to their parent.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT, signal.SIGHUP, signal.SIGTERM])
    try:
        executor.submit(int)  # The first task starts them all.
    except OSError as error:
        # A pool that half started would never let this process exit.
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        raise ChildProcessError(f"workers: cannot start {count}: {error.strerror}") from None
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _run_now(task: Task) -> Future[Outcome]:
    future: Future[Outcome] = Future()
    future.set_result(run_task(task))
    return future


def _follow_parent() -> None:
    """Ends this worker when its parent ends, even by kill -9."""
    # A broken pool ends its workers with SIGTERM, which the parent's handler must not catch.
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGTERM])

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
