# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens the recording or the radio that `rx` is to read, in one form."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass

from ...modem import sigmf
from ...modem.driver_log import DriverLog
from ...modem.radio_streams import RadioReader
from ...modem.recording_reader import Recording, open_recording
from ...modem.sample_formats import SampleFormat, Samples
from ...modem.tuning import Tuning
from .output_checks import check_distinct
from .settings import SampleSettings

_FLOATS, _SOUND = SampleFormat.named("cf32"), SampleFormat.named("ci16")


@dataclass
class Source:
    start: Callable[[], AbstractContextManager[Iterator[Samples]]]
    tuning: Tuning
    format: SampleFormat  # in which to keep its samples
    live: bool  # it may never end
    recording: Recording | None = None
    overflows: Callable[[], int | None] = lambda: None


@contextmanager
def open_source(
    samples: SampleSettings, written: list[str | None], note: Callable[[str | None], None]
) -> Iterator[Source]:
    """Refuses to go on if any of the files `written` is also read, or named twice."""
    if radio := samples.radio:
        check_distinct([], written)
        with DriverLog(note) as log:
            driver, tuning = radio.open(sending=False)
            note(samples.note(tuning))
            reader = RadioReader(driver, log)
            del driver
            format = samples.format or (_SOUND if tuning.real else _FLOATS)
            yield Source(reader.chunks, tuning, format, True, None, reader.overflows)
        return

    assert samples.path is not None
    with open_recording(samples.path, samples.format, samples.audio) as recording:
        check_distinct([samples.path, recording.path, *(sigmf.pair(recording.path) or [])], written)
        tuning = samples.tuning(recording.metadata, recording.audio)
        # The signal's skirts may be cut off, and it is still worth a try.
        tuning.check_room(width=1)
        note(samples.note(tuning))
        format = recording.format if recording.format.bits <= 16 else _FLOATS
        yield Source(
            lambda: nullcontext(recording.chunks), tuning, format, recording.live, recording
        )
