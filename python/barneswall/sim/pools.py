# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs tasks on this machine."""

from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager
from typing import NamedTuple

from .. import system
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
    count = workers or system.core_count()
    if count == 1:
        yield Pool(_run_now, lambda: 1)
        return

    executor = system.start_workers(count)
    try:
        yield Pool(lambda task: executor.submit(run_task, task), lambda: 2 * count)
    except BrokenExecutor:
        raise ChildProcessError("a worker process was killed") from None
    finally:
        executor.shutdown(cancel_futures=True)


def _run_now(task: Task) -> Future[Outcome]:
    future: Future[Outcome] = Future()
    future.set_result(run_task(task))
    return future
