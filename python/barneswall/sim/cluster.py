# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs tasks on a Dask cluster, which itself repeats the tasks of a worker that dies."""

import asyncio
import logging
import re
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

from .. import system
from ..values import quote
from .batches import Outcome, Task, run_task
from .pools import Pool

log = logging.getLogger(__name__)

CONNECT_SECONDS = 10
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3
_SCHEMES = ("tcp", "tls", "ws", "wss", "ucx", "ucxx", "inproc")
_HOST_AND_PORT = re.compile(r"(?:\[[^\]\s]+\]|[^\s:/]*):(\d{1,5})")


def checked_address(address: str) -> str:
    """Refuses what Dask would refuse only after a long wait, and with a traceback."""
    scheme, _, place = address.rpartition("://")
    scheme = scheme.lower() or "tcp"
    if scheme in ("ws", "wss", "inproc"):  # These may have a path.
        return f"{scheme}://{place}"
    match = _HOST_AND_PORT.fullmatch(place.removesuffix("/"))
    if scheme in _SCHEMES and match and 0 < int(match[1]) < 65536:
        return f"{scheme}://{match[0]}"
    dashboard = scheme.startswith("http") or place.endswith("/status")
    advice = "; give the scheduler's address, not its dashboard's" if dashboard else ""
    raise ValueError(f"{quote(address)} is not like tcp://HOST:8786{advice}")


def simulate(task: Task) -> Outcome:
    """Runs on a worker."""
    # Dask has glibc hand freed memory back at once. Faulting a batch's arrays in again each
    # time would take two thirds of the worker's time.
    if mallopt := getattr(system.c_library(), "mallopt", None):
        mallopt(_M_TRIM_THRESHOLD, 16 << 20)
        mallopt(_M_MMAP_THRESHOLD, 4 << 20)
    return run_task(task)


@contextmanager
def cluster_pool(address: str) -> Iterator[Pool]:
    try:
        import distributed
    except ImportError:
        raise ValueError("scheduler: Dask is missing; install python3-distributed") from None

    with _quiet_dask():
        client = _connect(distributed, address)
        executor = client.get_executor(pure=False)
        try:
            yield Pool(lambda task: executor.submit(simulate, task), _Slots(client), 0.5)
        except distributed.KilledWorker:
            raise ConnectionError(f"scheduler {address}: its workers keep dying") from None
        except (Exception, asyncio.CancelledError) as error:
            lost = isinstance(error, CancelledError | distributed.comm.CommClosedError)
            if lost or client.status != "running":
                raise ConnectionError(f"scheduler {address}: the connection was lost") from None
            if isinstance(error.__cause__ or error, ImportError):
                advice = "install gr-barneswall on every machine of the cluster"
                raise ValueError(f"scheduler {address}: {advice}") from None
            raise
        finally:
            _close(client)


def _close(client: Any) -> None:
    # Closing while it tries to reconnect logs a traceback, under no fixed logger's name.
    level = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        client.close()
    finally:
        logging.disable(level)


@contextmanager
def _quiet_dask() -> Iterator[None]:
    """Dask logs tracebacks for the failures that `cluster_pool` reports in a line."""
    names = ["distributed", "distributed.client", "tornado.application"]
    levels = {logger: logger.level for logger in map(logging.getLogger, names)}
    for logger in levels:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)


def _connect(distributed: Any, address: str) -> Any:
    # Dask would find this out as slowly as it does a wrong scheme.
    if address.startswith(("tls:", "wss:")) and not distributed.Security().tls_ca_file:
        raise ValueError(f"scheduler {address}: Dask's configuration has no TLS certificates")
    try:
        return distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except OSError:
        raise ConnectionError(f"scheduler {address}: no answer in {CONNECT_SECONDS} s") from None
    except ImportError as error:
        raise ValueError(f"scheduler {address}: Dask needs {error.name} for that scheme") from None
    except (ValueError, TypeError, RuntimeError) as error:
        raise ValueError(f"scheduler: {address!r} is not like tcp://HOST:8786 ({error})") from None


class _Slots:
    """Follows the cluster's size as workers come and go."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._threads: int | None = None
        self._next_look = 0.0

    def __call__(self) -> int:
        if time.monotonic() >= self._next_look:
            threads = sum(self._client.nthreads().values())
            if threads == 0 and self._threads != 0:
                log.warning("the cluster has no workers; waiting for 'dask worker' to start one")
            self._threads = threads
            self._next_look = time.monotonic() + 2
        return 2 * (self._threads or 1)
