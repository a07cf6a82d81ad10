# SPDX-License-Identifier: GPL-3.0-or-later
"""`barneswall rx`: receives a file, or counts the errors in a test pattern."""

import argparse
import json
import math
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass
from typing import Any

from ... import values
from ...files import check_writable, holds_data, write_text
from ...modem import sigmf
from ...modem.lingering import PATIENCE_SECONDS, Lingering
from ...modem.sample_formats import Samples
from ..radio import options, output_checks
from ..radio.options import number, whole
from ..radio.settings import SampleSettings
from ..signals import StopSignals

_STATS_FORMAT = 1
# On a slow link a few lost bursts must not pass for a sender that has stopped.
_SILENT_BURSTS = 10
# The receiver pushes the Python out of the caches, so a recording's packets are taken in batches.
_BATCH_PACKETS = 64


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "rx",
        help="receive a file or a test pattern, from a recording, a radio or a microphone",
        description="Receives what 'barneswall tx' sends. The code is read from each burst. "
        "The exit status is 0 only if the file is complete and right.",
        epilog="example: barneswall rx --input burst.cf32 --output photo.jpg",
    )
    add = parser.add_argument
    add("--input", metavar="FILE", help="raw samples, SigMF, a sound file, or - for a pipe")
    add("--output", metavar="FILE", help="a file, - for standard output, or udp://HOST:PORT")
    add("--follow", action="store_true", help="stay on, and follow a sender that restarts")
    add("--test-pattern", action="store_true", help="show the errors, and the rate to use")
    add("--stats", metavar="FILE", help="write the counts and measurements here, as JSON")
    add("--record", metavar="FILE", help="keep the samples as SigMF, or sound as WAV")
    add("--duration", type=number(0.001, 1e9), metavar="SECONDS", help="stop after this long")

    add = parser.add_argument_group("decoder, for bursts of version 1").add_argument
    add(
        "--decoder",
        type=values.argument(values.choice("ensemble", "bwcd", "sbwd")),
        default="ensemble",
        help="ensemble (default), bwcd or sbwd",
    )
    add("--attempts", type=whole(1, 4096), default=256, metavar="N", help="default: 256")
    options.add_sample_options(parser)
    options.add_radio_options(parser)
    parser.set_defaults(run=run)


@dataclass(frozen=True)
class _Settings:
    samples: SampleSettings
    output: str | None  # None for the test pattern
    follow: bool
    stats: str | None
    record: str | None
    duration: float | None
    decoder: str
    attempts: int
    quiet: bool


def _settings(args: argparse.Namespace) -> _Settings:
    options.exactly_one(args, "output", "test_pattern")
    if args.test_pattern:
        options.refuse(args, ["follow"], "is for files and streams; the pattern is always followed")
    if output_checks.is_stdout(args.stats) and output_checks.is_stdout(args.output):
        raise ValueError("--output and --stats cannot both be standard output")
    record_name = output_checks.sound_name if args.audio else output_checks.sigmf_name
    return _Settings(
        options.sample_settings(args, "input"),
        args.output,
        args.follow,
        args.stats,
        args.record and record_name(args.record),
        args.duration,
        args.decoder,
        args.attempts,
        args.quiet,
    )


def run(args: argparse.Namespace) -> int:
    from ...modem.file_assembly import FileAssembly
    from ...modem.pattern import PatternCheck
    from ...modem.receiving import Listener
    from ...modem.recording_writer import create_recording
    from ..radio import advice
    from ..radio.link_report import LinkReport
    from ..radio.sources import open_source

    settings = _settings(args)
    record = settings.record
    written = [settings.stats, *(sigmf.pair(record) or [record] if record else [])]
    for path in written:
        if path not in (None, "-"):
            check_writable(path)
    goal = (
        PatternCheck()
        if settings.output is None
        else FileAssembly(settings.output, settings.follow)
    )
    report = LinkReport(settings.quiet, names_rate=settings.output is None)
    error = recorder = None
    try:
        with ExitStack() as stack:
            outputs = [settings.output, *written]
            source = stack.enter_context(open_source(settings.samples, outputs, report.note))
            if record:
                recording = create_recording(record, source.format, source.tuning, salvage=True)
                recorder = stack.enter_context(recording)
            listener = Listener(source.tuning, settings.decoder, settings.attempts, recorder)
            report.watch(source, listener, goal)
            with source.start() as chunks, closing(goal):
                # Whatever ends the run, what has arrived is kept.
                args.signals.defer()
                try:
                    _listen(settings, args.signals, chunks, source, listener, goal, report)
                except OSError as raised:
                    error = raised
        if error:
            raise error
    except OSError:
        if (kept := goal.kept_as()) and holds_data(kept):
            report.note(f"what arrived is kept as {kept}")
        raise
    report.finish()

    if settings.stats:
        _save(settings.stats, report.statistics() | goal.statistics())
    for note in advice.notes(source, recorder):
        report.note(note)
    failures = advice.failures(source, listener, goal.failure())
    for failure in failures:
        print(f"barneswall rx: {failure}", file=sys.stderr)
    return 1 if failures else 0


def _listen(
    settings: _Settings,
    signals: StopSignals,
    chunks: Iterator[Samples],
    source: Any,
    listener: Any,
    goal: Any,
    report: Any,
) -> None:
    pending: list[Any] = []

    def take() -> None:
        packets, pending[:] = pending[:], []
        for packet in packets:
            goal.add(packet)
            report.add(packet.metadata)

    deadline = time.monotonic() + (settings.duration or math.inf)
    heard, silent_at, lingering = 0, math.inf, None
    try:
        for chunk in chunks:
            packets = listener.process(chunk)
            pending += packets
            heard += len(packets)
            if source.live or not packets or len(pending) >= _BATCH_PACKETS:
                take()
                report.refresh()
            now = time.monotonic()
            if signals.received or now > deadline:
                return
            if not source.live:
                continue
            if packets:
                symbols = packets[-1].metadata["sample_count"] / listener.samples_per_symbol
                airtime = symbols / (source.tuning.symbol_rate or math.inf)
                silent_at = now + PATIENCE_SECONDS + _SILENT_BURSTS * airtime
            elif now > silent_at:
                goal.stop_waiting()
            if not goal.wants_more():
                goal.close()
                lingering = lingering or Lingering(heard, now)
                if settings.samples.radio or goal.has_repair or lingering.is_over(heard, now):
                    return
        pending += listener.flush()
    finally:
        take()


def _save(path: str, statistics: dict[str, Any]) -> None:
    text = json.dumps({"format": _STATS_FORMAT, **statistics}, indent=2) + "\n"
    if path == "-":
        sys.stdout.write(text)
    else:
        write_text(path, text)
