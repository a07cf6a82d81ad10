# SPDX-License-Identifier: GPL-3.0-or-later
"""`barneswall tx`: sends a file or a test pattern as bursts."""

import argparse
import itertools
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, nullcontext
from typing import IO, Any

from ..._codec import Code
from ..._modem import MAX_PAYLOAD_BYTES, SEQUENCE_MODULUS
from ...modem import file_pieces, options
from ...modem.options import number, whole
from ...modem.pattern import pattern
from ...modem.sample_formats import SampleFormat
from ...modem.wording import counted
from ..streams import discard_stdout

_MAX_PADDING = 1 << 24


class _Copies:
    """Repeats a file, and counts the copies that have gone whole."""

    def __init__(self) -> None:
        self.sent = 0

    def payloads(self, file: IO[bytes], piece_bytes: int, repeat: int | None) -> Iterator[bytes]:
        while repeat == 0 or self.sent < (repeat or 1):
            yield from (piece.pack() for piece in file_pieces.split_file(file, piece_bytes))
            self.sent += 1


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "tx",
        help="send a file or a test pattern, to a recording or a radio",
        description="Sends a file or a test pattern as bursts. "
        "Nothing is radiated without both --device and --freq.",
        epilog="example: barneswall tx --input photo.jpg --output burst.cf32",
    )
    add = parser.add_argument
    add("--input", metavar="FILE", help="the file to send; - for standard input")
    add("--test-pattern", action="store_true", help="send a pattern that rx can count errors in")
    add("--output", metavar="FILE", help="raw samples, SigMF, or - for standard output")
    add("--overwrite", action="store_true", help="replace --output even if it is no recording")
    add(
        "--repeat",
        type=whole(0, 10**9),
        metavar="N",
        help="send the file N times, so that rx can fill its gaps; 0 until interrupted",
    )
    add("--packets", type=whole(1, 10**12), metavar="N", help="end the pattern after N packets")
    add(
        "--packet-size",
        type=whole(1, MAX_PAYLOAD_BYTES - file_pieces.PREFIX_BYTES),
        default=1024,
        metavar="BYTES",
        help="of the file or the pattern in each packet (default: 1024)",
    )

    add = parser.add_argument_group("code").add_argument
    add("--m", type=whole(1, 10), default=6, help="1 to 10 (default: 6)")
    add("--construction", default="lattice", help="lattice (default) or ring")
    add("--shaping", default="box", help="box (default) or square")
    add("--extra-bits", type=whole(0, 4), default=0, metavar="N", help="0 (default) to 4")

    add = parser.add_argument_group("bursts").add_argument
    add("--amplitude", type=number(1e-6, 1), default=1.0, help="bounds the samples (default: 1)")
    for flag, least, help in (
        ("--pad-before", 0, "zero samples before each burst"),
        ("--pad-after", 0, "zero samples after each burst"),
        ("--pad-multiple", 1, "pad each burst to a multiple of N samples"),
    ):
        add(flag, type=whole(least, _MAX_PADDING), default=least, metavar="N", help=help)
    add("--continuous", action="store_true", help="send zeros while waiting for a pipe")
    options.add_sample_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from ...modem import sending

    options.exactly_one(args, "input", "test_pattern")
    radio = options.chosen_radio(args, "output")
    code = Code(args.m, args.construction, extra_bits=args.extra_bits, shaping=args.shaping)
    sps = args.sps or options.DEFAULT_SAMPLES_PER_SYMBOL
    shape = sending.Shape(sps, args.amplitude, args.pad_before, args.pad_after, args.pad_multiple)
    copies = _Copies()
    try:
        with ExitStack() as files:
            payloads = (
                _pattern_payloads(args)
                if args.test_pattern
                else _file_payloads(args, files, copies)
            )
            if radio:
                options.refuse(args, ["overwrite"], "is for recordings, not for --device")
                count = sending.radiate(payloads, code, shape, radio, args.continuous)
            else:
                count = sending.record(payloads, code, shape, *_open_recording(args, sps, files))
        summary = f"{counted(count, 'packet')} sent"
    except BrokenPipeError:
        # Repeats are only there to fill gaps, so a reader that has none may leave.
        if not copies.sent:
            raise
        discard_stdout()
        summary = f"the reader left after the file was sent {counted(copies.sent, 'time')}"
    if not args.quiet:
        print(summary, file=sys.stderr)
    return 0


def _pattern_payloads(args: argparse.Namespace) -> Iterator[bytes]:
    options.refuse(args, ["repeat"], "is for files; --packets sets the pattern's length")
    numbers = itertools.islice(itertools.count(), args.packets)
    return (pattern(number % SEQUENCE_MODULUS, args.packet_size) for number in numbers)


def _open_input(path: str) -> AbstractContextManager[IO[bytes]]:
    return nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb")


def _file_payloads(args: argparse.Namespace, files: ExitStack, copies: _Copies) -> Iterator[bytes]:
    options.refuse(args, ["packets"], "needs --test-pattern")
    file = files.enter_context(_open_input(args.input))
    status = os.fstat(file.fileno())
    if status.st_size > file_pieces.MAX_FILE_BYTES:
        raise ValueError(f"{args.input} is over the limit of 1 TiB")
    if not stat.S_ISREG(status.st_mode):
        options.refuse(args, ["repeat"], "needs a file that can be read again, not a pipe")
        return (piece.pack() for piece in file_pieces.split_stream(file, args.packet_size))
    return copies.payloads(file, args.packet_size, args.repeat)


def _open_recording(
    args: argparse.Namespace, sps: int, files: ExitStack
) -> tuple[IO[bytes], SampleFormat]:
    from ...modem import recording_checks, sigmf
    from ...modem.recording_reader import sigmf_pair
    from ...modem.recording_writer import create_recording

    options.refuse(args, ["continuous"], "needs --device; --pad-after puts gaps in a recording")
    options.check_distinct([args.input], list(sigmf_pair(args.output) or [args.output]))
    format = recording_checks.output_format(args.output, args.format)
    if not args.overwrite:
        recording_checks.check_replaceable(args.output)
    warning = recording_checks.check_amplitude(args.amplitude, format)
    metadata = sigmf.describe(sigmf.Metadata(format.name, args.rate, sps), args.freq)
    file = files.enter_context(create_recording(args.output, metadata))
    if file.isatty():
        raise ValueError("--output is a terminal; send the samples to a pipe or a file")
    endless = args.repeat == 0 or (args.test_pattern and args.packets is None)
    if endless and stat.S_ISREG(os.fstat(file.fileno()).st_mode):
        option = "--packets" if args.test_pattern else "a --repeat above 0"
        raise ValueError(f"an endless transmission would fill the disk: give {option}")
    if warning and not args.quiet:
        print(f"barneswall tx: {warning}", file=sys.stderr)
    return file, format
