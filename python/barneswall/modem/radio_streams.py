# SPDX-License-Identifier: GPL-3.0-or-later
"""Moves samples between a radio's flowgraph and the main thread, which hears errors and signals."""

import queue
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
import pmt
from gnuradio import blocks, gr

from ..blocks.kept_alive import KeptAlive
from .driver_log import DriverLog
from .pace import Pace
from .radio_drivers import Device
from .sample_formats import Samples
from .sending import Bursts
from .tuning import Tuning
from .wording import counted

_POLL_SECONDS = 0.05
START_SECONDS = 20.0
# For a stream to move again, or to stop.
PATIENCE_SECONDS = 5.0
# Time for what is in a radio's own buffers to leave its antenna.
_DRAIN_SECONDS = 0.5
# What an unknown Soapy driver is taken to hold back, unless that would last over 3 seconds.
_USUAL_QUEUE = 1 << 21
_BUFFER_SAMPLES = 1 << 17
# Idle zeros fill the transmitter's buffer, so the next burst waits this long.
_BUFFER_SECONDS = 0.03
_QUEUED_PACKETS = 60
# Less may be the clocks' jitter.
_LEAST_LATE_SECONDS = 0.02


@contextmanager
def _running(graph: gr.top_block, log: DriverLog) -> Iterator[None]:
    """start() never returns if a block fails to start, so it is left to a thread."""
    over, started, errors = threading.Event(), threading.Event(), []

    def run() -> None:
        try:
            graph.start()
        except (RuntimeError, ValueError) as error:
            errors.append(str(error))
            return
        started.set()
        over.wait()
        graph.stop()
        graph.wait()

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    try:
        deadline = time.monotonic() + START_SECONDS
        while not started.wait(_POLL_SECONDS):
            if errors or log.death or time.monotonic() > deadline:
                reason = next(iter(errors), log.death) or f"no answer in {START_SECONDS:g} seconds"
                raise OSError(f"the radio's stream did not start: {reason}")
        yield
    finally:
        over.set()
        thread.join(PATIENCE_SECONDS if started.is_set() else _POLL_SECONDS)


def _silence_reason(log: DriverLog) -> str:
    # An unplugged radio does nothing but time out, and a source does not even log that.
    error = log.stream_error
    return error if error and error != "TIMEOUT" else "it may be unplugged"


class _Tap(KeptAlive, gr.sync_block):
    def __init__(self) -> None:
        super().__init__("tap", [np.complex64], None)
        # When this is full the radio overflows, and says so.
        self.chunks: queue.Queue[Samples] = queue.Queue(256)
        self.times = 0

    def work(self, inputs: list[Samples], _: Any) -> int:
        samples = inputs[0][:_BUFFER_SAMPLES]
        try:
            self.chunks.put(samples.copy(), timeout=_POLL_SECONDS)
        except queue.Full:
            return 0
        self.times += len(self.get_tags_in_window(0, 0, len(samples), pmt.intern("rx_time")))
        return len(samples)


class RadioReader:
    def __init__(self, driver: Device, log: DriverLog) -> None:
        self._log, self._tap, self._graph = log, _Tap(), gr.top_block()
        # Its buffer keeps the radio going while the tap waits for Python.
        slack = blocks.copy(gr.sizeof_gr_complex)
        slack.set_min_output_buffer(0, 4 * _BUFFER_SAMPLES)
        driver.connect(self._graph, slack)
        self._graph.connect(slack, self._tap)
        self._tells_overflows = driver.quirks.tells_overflows

    def overflows(self) -> int | None:
        """None if the driver would not tell."""
        # A USRP gives the time at the start, and again after each gap.
        count = max(self._log.overflows, self._tap.times - 1)
        return count if count or self._tells_overflows else None

    @contextmanager
    def chunks(self) -> Iterator[Iterator[Samples]]:
        """Starts the radio. A chunk is empty when it has had nothing for a moment."""
        with _running(self._graph, self._log):
            yield self._read()

    def _read(self) -> Generator[Samples, None, None]:
        heard_at = time.monotonic()
        while True:
            if self._log.death:
                raise OSError(f"the device has stopped giving samples: {self._log.death}")
            try:
                chunks = [self._tap.chunks.get(timeout=2 * _POLL_SECONDS)]
            except queue.Empty:
                if time.monotonic() - heard_at > PATIENCE_SECONDS:
                    reason = _silence_reason(self._log)
                    raise OSError(f"the device has stopped giving samples: {reason}") from None
                yield np.zeros(0, np.complex64)
                continue
            # A driver's packets may be tiny, and each chunk costs some Python.
            count = len(chunks[0])
            while count < _BUFFER_SAMPLES and not self._tap.chunks.empty():
                chunks.append(self._tap.chunks.get())
                count += len(chunks[-1])
            self._log.stream_error = None
            yield np.concatenate(chunks)
            heard_at = time.monotonic()


class Sent(NamedTuple):
    packets: int
    underflows: int  # as the driver told them
    late_seconds: float  # as the clock told them

    def __str__(self) -> str:
        parts = [f"{counted(self.packets, 'packet')} sent"]
        if self.underflows:
            parts.append(counted(self.underflows, "underflow"))
        if self.late_seconds:
            parts.append(f"but {self.late_seconds:.2f} s behind real time: some may be broken")
        return ", ".join(parts)


class _Progress:
    """Watches a transmitter's samples go to the radio."""

    def __init__(self, source: gr.block, driver: Device, rate: float, log: DriverLog) -> None:
        self._source, self._driver, self._log = source, driver, log
        self.pace = Pace(rate)
        self.late_seconds = 0.0
        # Between marked bursts a radio is meant to be idle, and its driver tells of underflows.
        self.gaps_harm = not driver.marks_bursts

    def look(self) -> None:
        # The time is read first, so that a pause between the two is not taken for lateness.
        now = time.monotonic()
        self.pace.update(self._source.nitems_written(0), now)
        if self.gaps_harm and self.pace.dry_seconds > _LEAST_LATE_SECONDS:
            if not self.late_seconds:
                self._log.say("falling behind real time, which breaks bursts; lower --rate")
            self.late_seconds = self.pace.dry_seconds

    def wait_for(self, done: Callable[[], bool]) -> None:
        taken, moved_at, log = None, 0.0, self._log
        while True:
            self.look()
            if taken != (taken := self._driver.block.nitems_read(0)):
                moved_at = time.monotonic()
            if log.death or time.monotonic() - moved_at > PATIENCE_SECONDS:
                reason = log.death or _silence_reason(log)
                raise OSError(f"the device has stopped taking samples: {reason}")
            if done():
                return
            time.sleep(0.002)


def transmit(
    payloads: Iterable[bytes],
    bursts: Bursts,
    driver: Device,
    tuning: Tuning,
    continuous: bool,
    log: DriverLog,
) -> Sent:
    """Returns once the bursts are on the air. Any exception stops the radio."""
    rate, quirks = tuning.corrected()[0], driver.quirks
    continuous = continuous or bool(quirks.lead_in)
    source, graph = bursts.block(tuning, continuous), gr.top_block()
    source.set_min_output_buffer(0, min(round(_BUFFER_SECONDS * rate), _BUFFER_SAMPLES))
    driver.connect(graph, source)
    if quirks.lead_in:
        source.send_silence(quirks.lead_in)
    progress, count = _Progress(source, driver, rate, log), 0
    with _running(graph, log):
        for payload in payloads:
            progress.wait_for(lambda: source.queued() < _QUEUED_PACKETS)
            source.send(payload)
            count += 1
        # Where a burst's end is not marked, only more samples push it out of a driver's buffers.
        if continuous or not driver.marks_bursts:
            source.send_silence(quirks.queue or min(_USUAL_QUEUE, round(3 * rate)))
        progress.wait_for(lambda: source.packets_sent() == count)
        due, progress.gaps_harm = progress.pace.due, False
        progress.wait_for(lambda: not source.queued())
        end = source.nitems_written(0)
        progress.wait_for(lambda: driver.block.nitems_read(0) >= end)
        time.sleep(max(due - time.monotonic(), 0) + _DRAIN_SECONDS)
    return Sent(count, log.underflows, progress.late_seconds)
