# SPDX-License-Identifier: GPL-3.0-or-later
"""Shares one point's batches among workers, and adds up their counts in order."""

import math
import time
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, wait
from dataclasses import replace
from typing import Any

from .batches import Outcome, Task, batch_words
from .point import COUNTS, UNFINISHED, Point
from .pools import Pool
from .stopping import StopRule


def run_point(point: Point, rule: StopRule, pool: Pool) -> Iterator[Point]:
    """Yields `point` as it grows, several times a second. The last has a stop reason.

    The size and timing of tasks vary from run to run. The counts do not, because batches
    are taken in order and those after the one that meets the rule are thrown away.
    """
    began = time.monotonic() - point.seconds
    pending: deque[Future[Outcome]] = deque()
    submitted = point.codewords
    while (reason := rule.reason(point)) is None:
        slots = pool.slots()
        expected = rule.expected_codewords(point)
        while not pending or (len(pending) < slots and submitted < expected):
            share = (expected - point.codewords) / slots
            task = _next_task(point, submitted, share, rule, pool)
            pending.append(pool.submit(task))
            submitted = task.stop
        if wait([pending[0]], timeout=0.2).done:
            point = _add(point, pending.popleft().result(), rule)
        point = replace(point, seconds=time.monotonic() - began, stop_reason=UNFINISHED)
        yield point
    yield replace(point, stop_reason=reason)


def _next_task(point: Point, start: int, share: float, rule: StopRule, pool: Pool) -> Task:
    # Growth is gradual, since a short run's CPU time says little about the speed.
    words = min(share, 4 * point.codewords)
    if point.cpu_seconds:
        words = min(words, pool.task_seconds * point.codewords / point.cpu_seconds)
    size = batch_words(point.curve)
    stop = (start // size + max(1, math.ceil(words / size))) * size
    stop = min(stop, rule.max_codewords or stop)
    return Task(point.curve, point.esn0_db, point.seed or 0, start, stop)


def _add(point: Point, outcome: Outcome, rule: StopRule) -> Point:
    gains = outcome.counts.cumsum(axis=0)
    last = rule.last_batch(point.codewords + gains[:, 0], point.codeword_errors + gains[:, 1])
    totals: dict[str, Any] = {
        name: getattr(point, name) + int(gain)
        for name, gain in zip(COUNTS, gains[last], strict=True)
    }
    cpu_seconds = point.cpu_seconds + outcome.cpu_seconds * (last + 1) / len(gains)
    return replace(point, cpu_seconds=cpu_seconds, **totals)
