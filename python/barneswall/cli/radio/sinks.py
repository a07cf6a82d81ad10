# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends the payloads of `tx` to the recording, radio or loudspeaker that it is to write."""

import os
import stat
from collections.abc import Callable, Iterator
from typing import NamedTuple

from ...modem import audio, sigmf
from ...modem.radios import Radio
from ...modem.sending import Bursts
from ...modem.sound_card import SoundCard
from ...modem.wording import counted
from . import output_checks
from .settings import SampleSettings

_Note = Callable[[str | None], None]
# Enough for the filters downstream to let the last burst out.
_PAUSE_SYMBOLS = 64


class Payloads(NamedTuple):
    items: Iterator[bytes]  # an empty one is no packet, but says that the input has paused
    live: bool = False  # the next may be long in coming, and the last must not wait for it
    limit: str | None = None  # if they never end, the option that would make them


def send(
    payloads: Payloads, bursts: Bursts, samples: SampleSettings, overwrite: bool, note: _Note
) -> str:
    """Returns a line that sums up what was sent."""
    if samples.radio:
        return _radiate(payloads, bursts, samples, samples.radio, note)
    assert samples.path is not None
    return _record(payloads, bursts, samples, samples.path, overwrite, note)


def _radiate(
    payloads: Payloads,
    bursts: Bursts,
    samples: SampleSettings,
    radio: Radio | SoundCard,
    note: _Note,
) -> str:
    from ...modem.driver_log import DriverLog
    from ...modem.radio_streams import transmit

    with DriverLog(note) as log:
        driver, tuning = radio.open(sending=True)
        note(samples.note(tuning))
        # Such a driver sends only full buffers, so a burst's end would wait for the pipe.
        continuous = samples.continuous or (payloads.live and not driver.marks_bursts)
        packets = filter(None, payloads.items)
        sent = transmit(packets, bursts, driver, tuning, continuous, log)
        del driver  # It may print as it closes.
    return str(sent)


def _record(
    payloads: Payloads,
    bursts: Bursts,
    samples: SampleSettings,
    path: str,
    overwrite: bool,
    note: _Note,
) -> str:
    from ...modem.recording_writer import create_recording

    format = output_checks.output_format(path, samples.format, samples.audio)
    tuning = samples.tuning(sigmf.Metadata(format.name))
    tuning.check_room()
    if not overwrite:
        output_checks.check_replaceable(path)
    warning = output_checks.check_amplitude(bursts.amplitude, format)
    count = 0

    def packets() -> Iterator[bytes]:
        for payload in payloads.items:
            if payload:
                yield payload
            else:
                recorder.write_silence(round(_PAUSE_SYMBOLS * tuning.samples_per_symbol))

    with create_recording(path, format, tuning, samples.stereo) as recorder:
        if recorder.file.isatty():
            raise ValueError("--output is a terminal; send the samples to a pipe or a file")
        if payloads.limit and stat.S_ISREG(os.fstat(recorder.file.fileno()).st_mode):
            raise ValueError(f"an endless transmission would fill the disk: give {payloads.limit}")
        note(warning)
        note(samples.note(tuning))
        recorder.write_silence(audio.margin(tuning))
        for run, ends_burst in bursts.runs(packets(), tuning):
            recorder.write(run)
            count += ends_burst
        recorder.write_silence(audio.margin(tuning))
    return f"{counted(count, 'packet')} sent"
