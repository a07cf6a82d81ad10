# SPDX-License-Identifier: GPL-3.0-or-later
"""`barneswall rx`: receives a file, or counts the errors in a test pattern."""

import argparse
import json
import math
import signal
import sys
import threading
import time
from contextlib import ExitStack, closing
from typing import Any

from ..._modem import BurstReceiver, packet_rx
from ...files import check_writable, write_text
from ...modem import options
from ...modem.options import number, whole

_STATS_FORMAT = 1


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
    add("--decoder", default="ensemble", help="ensemble (default), bwcd or sbwd")
    add("--attempts", type=whole(1, 4096), default=256, metavar="N", help="default: 256")
    options.add_sample_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from ...modem.file_assembly import FileAssembly
    from ...modem.link_report import LinkReport
    from ...modem.pattern import PatternCheck

    options.exactly_one(args, "output", "test_pattern")
    if args.stats == "-" == args.output:
        raise ValueError("--output and --stats cannot both be standard output")
    if args.stats not in (None, "-"):
        check_writable(args.stats)
    with ExitStack() as stack:
        batches, receiver, symbol_rate = _open_source(args, stack)
        goal = PatternCheck() if args.test_pattern else FileAssembly(args.output)
        report = LinkReport(symbol_rate, args.quiet)
        stop = _stop_on_signals(stack)
        deadline = time.monotonic() + (args.duration or math.inf)
        # Whatever ends the run, what has arrived is kept.
        with closing(goal), closing(batches):
            for packets in batches:
                for packet in packets:
                    goal.add(packet)
                    report.add(packet.metadata)
                if report.is_due():
                    report.show(receiver.counts(), goal.progress())
                satisfied = args.device and not goal.wants_more()
                if satisfied or stop.is_set() or time.monotonic() > deadline:
                    break
        counts = receiver.counts()
        report.show(counts, goal.progress(), final=True)

    if args.stats:
        _save(args.stats, report.statistics(counts) | goal.statistics())
    if failure := goal.failure():
        print(f"barneswall rx: {failure}{_advice(args, counts)}", file=sys.stderr)
    return 1 if failure else 0


def _open_source(args: argparse.Namespace, stack: ExitStack) -> tuple[Any, Any, float | None]:
    """The batches of packets, the receiver that counts them, and the symbol rate if known."""
    from ...modem import receiving
    from ...modem.recording_reader import open_recording, sigmf_pair

    if radio := options.chosen_radio(args, "input"):
        options.check_distinct([], [args.output, args.stats])
        sps = args.sps or options.DEFAULT_SAMPLES_PER_SYMBOL
        block = packet_rx(sps, args.decoder, args.attempts)
        return receiving.listen_to_radio(radio, block), block, radio.sample_rate / sps

    options.refuse(args, ["freq"], "needs --device")
    recording = stack.enter_context(open_recording(args.input, args.format))
    read = [args.input, recording.path, *(sigmf_pair(recording.path) or [])]
    options.check_distinct(read, [args.output, args.stats])
    sps = args.sps or recording.samples_per_symbol or options.DEFAULT_SAMPLES_PER_SYMBOL
    receiver = BurstReceiver(sps, args.decoder, args.attempts)
    rate = args.rate or recording.sample_rate

    @stack.callback
    def mention_leftover() -> None:
        if recording.leftover and not args.quiet:
            print(f"{args.input} ends within a {recording.format.name} sample", file=sys.stderr)

    return receiving.listen_to_recording(recording, receiver), receiver, rate and rate / sps


def _stop_on_signals(stack: ExitStack) -> threading.Event:
    """The first Ctrl-C or SIGTERM ends the run in good order; a second acts as usual."""
    stop = threading.Event()
    usual = {kind: signal.getsignal(kind) for kind in (signal.SIGINT, signal.SIGTERM)}

    def restore() -> None:
        for kind, handler in usual.items():
            signal.signal(kind, handler)

    def request_stop(*_: Any) -> None:
        stop.set()
        restore()

    stack.callback(restore)
    for kind in usual:
        signal.signal(kind, request_stop)
    return stop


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
