# SPDX-License-Identifier: GPL-3.0-or-later
"""`barneswall rx`: receives a file, or counts the errors in a test pattern."""

import argparse
import json
import math
import sys
import time
from contextlib import ExitStack, closing
from typing import Any, NamedTuple

from ..._modem import BurstReceiver, packet_rx
from ...files import check_writable, write_text
from ...modem import options
from ...modem.lingering import Lingering
from ...modem.options import number, one_of, whole

_STATS_FORMAT = 1


class _Source(NamedTuple):
    batches: Any
    receiver: Any  # which counts the packets
    symbol_rate: float | None
    live: bool  # it may never end


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "rx",
        help="receive a file or a test pattern, from a recording or a radio",
        description="Receives what 'barneswall tx' sends. The code is read from each burst. "
        "The exit status is 0 only if the file is complete and right.",
        epilog="example: barneswall rx --input burst.cf32 --output photo.jpg",
    )
    add = parser.add_argument
    add("--input", metavar="FILE", help="raw samples, SigMF, or - for standard input")
    add("--output", metavar="FILE", help="where the file goes; - for standard output")
    add("--test-pattern", action="store_true", help="show the bit error rate and the packet loss")
    add("--stats", metavar="FILE", help="write the counts and measurements here, as JSON")
    add("--duration", type=number(0.001, 1e9), metavar="SECONDS", help="stop after this long")

    add = parser.add_argument_group("decoder").add_argument
    add(
        "--decoder",
        type=one_of("ensemble", "bwcd", "sbwd"),
        default="ensemble",
        help="ensemble (default), bwcd or sbwd",
    )
    add("--attempts", type=whole(1, 4096), default=256, metavar="N", help="default: 256")
    options.add_sample_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from ...modem.file_assembly import FileAssembly
    from ...modem.link_report import LinkReport
    from ...modem.pattern import PatternCheck

    options.exactly_one(args, "output", "test_pattern")
    if options.is_stdout(args.stats) and options.is_stdout(args.output):
        raise ValueError("--output and --stats cannot both be standard output")
    if args.stats not in (None, "-"):
        check_writable(args.stats)
    with ExitStack() as stack:
        source = _open_source(args, stack)
        goal = PatternCheck() if args.test_pattern else FileAssembly(args.output)
        report = LinkReport(source.symbol_rate, args.quiet)
        # Whatever ends the run, what has arrived is kept.
        args.signals.defer()
        with closing(goal), closing(source.batches):
            _listen(args, source, goal, report)
        counts = source.receiver.counts()
        report.show(counts, goal.progress(), final=True)

    if args.stats:
        _save(args.stats, report.statistics(counts) | goal.statistics())
    if failure := goal.failure():
        print(f"barneswall rx: {failure}{_advice(args, counts)}", file=sys.stderr)
    return 1 if failure else 0


def _listen(args: argparse.Namespace, source: _Source, goal: Any, report: Any) -> None:
    deadline = time.monotonic() + (args.duration or math.inf)
    heard, lingering = 0, None
    for packets in source.batches:
        heard += len(packets)
        for packet in packets:
            goal.add(packet)
            report.add(packet.metadata)
        if report.is_due():
            report.show(source.receiver.counts(), goal.progress())
        if args.signals.received or time.monotonic() > deadline:
            return
        if source.live and not goal.wants_more():
            goal.close()
            lingering = lingering or Lingering(heard, time.monotonic())
            if args.device or lingering.is_over(heard, time.monotonic()):
                return


def _open_source(args: argparse.Namespace, stack: ExitStack) -> _Source:
    from ...modem import receiving
    from ...modem.recording_reader import open_recording, sigmf_pair

    if radio := options.chosen_radio(args, "input"):
        options.check_distinct([], [args.output, args.stats])
        sps = args.sps or options.DEFAULT_SAMPLES_PER_SYMBOL
        block = packet_rx(sps, args.decoder, args.attempts)
        return _Source(
            receiving.listen_to_radio(radio, block), block, radio.sample_rate / sps, True
        )

    options.refuse(args, ["freq"], "needs --device")
    recording = stack.enter_context(open_recording(args.input, args.format))
    read = [args.input, recording.path, *(sigmf_pair(recording.path) or [])]
    options.check_distinct(read, [args.output, args.stats])
    sps = args.sps or recording.samples_per_symbol or options.DEFAULT_SAMPLES_PER_SYMBOL
    receiver = BurstReceiver(sps, args.decoder, args.attempts)
    rate = args.rate or recording.sample_rate

    @stack.callback
    def mention_leftover() -> None:
        if recording.leftover and recording.ended and not args.quiet:
            print(f"{args.input} ends within a {recording.format.name} sample", file=sys.stderr)

    batches = receiving.listen_to_recording(recording, receiver)
    return _Source(batches, receiver, rate and rate / sps, recording.live)


def _save(path: str, statistics: dict[str, Any]) -> None:
    text = json.dumps({"format": _STATS_FORMAT, **statistics}, indent=2) + "\n"
    if path == "-":
        sys.stdout.write(text)
    else:
        write_text(path, text)


def _advice(args: argparse.Namespace, counts: dict[str, int]) -> str:
    if not counts["bursts"]:
        settings = "--freq, --rate, --gain" if args.device else "--format"
        return f" (no burst was found: check {settings} and --sps)"
    if counts["bad_headers"] == counts["bursts"]:
        return " (no header could be read: the signal is too weak, or I and Q are swapped)"
    if not counts["packets_ok"]:
        return " (every CRC failed: the signal is too weak for its code, or distorted)"
    return ""
