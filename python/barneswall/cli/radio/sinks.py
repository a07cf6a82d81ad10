# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends the payloads of `tx` to the recording or the radio that it is to write."""

import functools
import os
import stat
from collections.abc import Callable, Iterator
from typing import NamedTuple

from ..._modem import modulate_burst
from ...modem import sending, sigmf
from ...modem.piece_senders import PAUSE
from ...modem.radios import Radio
from ...modem.tuning import Tuning
from ...modem.wording import counted
from . import output_checks
from .settings import BurstSettings, SampleSettings

# Enough to push a burst out of any filter between here and the receiver.
_PAUSE_SYMBOLS = 64

_Note = Callable[[str | None], None]


class Payloads(NamedTuple):
    items: Iterator[bytes]
    live: bool = False  # the next may be long in coming, and the last must not wait for it
    limit: str | None = None  # if they never end, the option that would make them


def send(
    payloads: Payloads, bursts: BurstSettings, samples: SampleSettings, overwrite: bool, note: _Note
) -> str:
    """Returns a line that sums up what was sent."""
    if samples.radio:
        return _radiate(payloads, bursts, samples, samples.radio, note)
    assert samples.path is not None
    return _record(payloads, bursts, samples, samples.path, overwrite, note)


def _runs(
    payloads: Payloads,
    bursts: BurstSettings,
    tuning: Tuning,
    pause: Callable[[], None] = lambda: None,
) -> Iterator[sending.Run]:
    modulate = functools.partial(
        modulate_burst,
        code=bursts.code,
        bits_per_symbol=bursts.bits_per_symbol,
        channel=bursts.channel,
    )
    padding = bursts.pad_before, bursts.pad_after, bursts.pad_multiple
    shape = sending.Shape(bursts.amplitude, *padding)
    return sending.burst_runs(_without_pauses(payloads, pause), modulate, shape, tuning)


def _without_pauses(payloads: Payloads, pause: Callable[[], None]) -> Iterator[bytes]:
    for payload in payloads.items:
        if payload == PAUSE:
            pause()
        else:
            yield payload


def _radiate(
    payloads: Payloads, bursts: BurstSettings, samples: SampleSettings, radio: Radio, note: _Note
) -> str:
    from ...modem.driver_log import DriverLog
    from ...modem.radio_streams import radiate

    with DriverLog(note) as log:
        driver, tuning = radio.open(sending=True)
        note(samples.note(tuning))
        # Such a driver sends only full buffers, so a burst's end would wait for the pipe.
        continuous = bursts.continuous or (payloads.live and not driver.marks_bursts)
        runs = _runs(payloads, bursts, tuning)
        count = radiate(runs, driver, tuning.corrected()[0], continuous, log)
        del driver  # It may print as it closes.
    underflows = f", {counted(log.underflows, 'underflow')}" if log.underflows else ""
    return f"{counted(count, 'packet')} sent{underflows}"


def _record(
    payloads: Payloads,
    bursts: BurstSettings,
    samples: SampleSettings,
    path: str,
    overwrite: bool,
    note: _Note,
) -> str:
    from ...modem.recording_writer import create_recording

    format = output_checks.output_format(path, samples.format)
    tuning = samples.tuning(sigmf.Metadata(format.name))
    tuning.check_room()
    if not overwrite:
        output_checks.check_replaceable(path)
    warning = output_checks.check_amplitude(bursts.amplitude, format)
    count = 0

    def pause() -> None:
        for zeros in sending.silence(round(_PAUSE_SYMBOLS * tuning.samples_per_symbol)):
            recorder.write(zeros)

    with create_recording(path, format, tuning) as recorder:
        if recorder.file.isatty():
            raise ValueError("--output is a terminal; send the samples to a pipe or a file")
        if payloads.limit and stat.S_ISREG(os.fstat(recorder.file.fileno()).st_mode):
            raise ValueError(f"an endless transmission would fill the disk: give {payloads.limit}")
        note(warning)
        note(samples.note(tuning))
        for run, ends_burst in _runs(payloads, bursts, tuning, pause):
            recorder.write(run)
            count += ends_burst
    return f"{counted(count, 'packet')} sent"
