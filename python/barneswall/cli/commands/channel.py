# SPDX-License-Identifier: GPL-3.0-or-later
"""`barneswall channel`: stands in for the air between `tx` and `rx`."""

import argparse
import sys
from typing import Any

import numpy as np

from ... import values
from ...modem import audio, sigmf, sound_files
from ...modem.air import Air, Outage
from ...modem.radios import DEFAULT_SAMPLE_RATE
from ...modem.sample_formats import SampleFormat
from ...modem.tuning import Tuning
from ...modem.wording import counted, prefixed
from ..radio import options, output_checks
from ..radio.options import number, whole
from ..streams import discard_stdout


def _outage(text: str) -> Outage:
    parts = text.split(":")
    if len(parts) not in (2, 3):
        raise ValueError(f"write START:LENGTH or START:LENGTH:EVERY, not {values.quote(text)}")
    if any(part.strip().endswith("ms") for part in parts):
        raise ValueError(f"give seconds, as 0.1 for 100 ms, not {values.quote(text)}")
    outage = Outage(*map(values.real(0, 1e9, "s"), parts))
    if not 0 < outage.length < outage.period:
        raise ValueError("LENGTH must be above 0, and less than EVERY")
    return outage


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "channel",
        help="stand in for the air between tx and rx: noise, offsets, echoes and outages",
        description="Passes the samples of 'barneswall tx' on as a receiver would hear them. "
        f"Samples that tell no rate are taken to be at {prefixed(DEFAULT_SAMPLE_RATE)}.",
        epilog="example: barneswall channel --input sent.cf32 --output heard.cf32 --esn0 12",
    )
    add = parser.add_argument
    add("--input", default="-", metavar="FILE", help="a recording (default: standard input)")
    add("--output", default="-", metavar="FILE", help="a recording (default: standard output)")
    add("--overwrite", action="store_true", help="replace --output even if it is no recording")

    add = parser.add_argument_group("the air").add_argument
    add("--esn0", type=number(-40, 150, "dB"), metavar="DB", help="add noise for this SNR")
    add("--noise", type=number(-150, 20, "dBFS"), metavar="DBFS", help="or noise of this power")
    add("--seed", type=whole(0, 2**32 - 1), default=0, metavar="N", help="default: 0")
    add("--carrier-offset", type=number(-1e12, 1e12, "Hz"), metavar="HZ", help="move the signal up")
    add(
        "--clock-offset",
        type=number(-1e4, 1e4, "ppm"),
        metavar="PPM",
        help="how much faster the receiver's sample clock is",
    )
    add("--response", metavar="FILE", help="an impulse response: .txt, .npy, or a recording")
    add("--room", type=number(0.1, 100, "m"), metavar="METRES", help="or an office, this far away")
    add(
        "--outage",
        type=values.argument(_outage),
        action="append",
        metavar="START:LENGTH[:EVERY]",
        help="in seconds: cut the signal once, or again and again",
    )
    options.add_sample_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from ...modem.recording_reader import open_recording
    from ...modem.recording_writer import create_recording

    if args.esn0 is not None:
        options.refuse(args, ["noise"], "cannot go with --esn0, which sets the noise")
    if args.response:
        options.refuse(args, ["room"], "cannot go with --response")
    settings = options.recording_settings(args, "input")
    options.refuse_address(args, "output")
    if args.input == "-" and sys.stdin.isatty():
        raise ValueError("give --input, or pipe the samples in")
    count = 0
    with open_recording(args.input, settings.format, settings.audio) as recording:
        read = [args.input, recording.path, *(sigmf.pair(recording.path) or []), args.response]
        output_checks.check_distinct(read, list(sigmf.pair(args.output) or [args.output]))
        if not args.overwrite:
            output_checks.check_replaceable(args.output)
        tuning = settings.tuning(recording.metadata, recording.audio)
        format = _output_format(args.output, recording.format, tuning)
        has_rails = format.kind != "f" or tuning.real
        chunks = _air(args, tuning).carry(recording.chunks, recording.format.step, has_rails)
        try:
            with create_recording(args.output, format, tuning) as recorder:
                if recorder.file.isatty():
                    raise ValueError("give --output, or pipe the samples on")
                for chunk in chunks:
                    recorder.write(chunk)
                    count += len(chunk)
                if fault := recording.misread(sure=True) or recording.damage:
                    raise ValueError(f"{recording.path}: {fault}")
        except BrokenPipeError:
            discard_stdout()  # A receiver that has its file may leave.
    # In a pipeline it would break into rx's line of status.
    if not (args.quiet or output_checks.is_stdout(args.output)):
        seconds = count / (tuning.sample_rate or DEFAULT_SAMPLE_RATE)
        print(f"{counted(count, 'sample')} passed ({seconds:.3g} s)", file=sys.stderr)
    return 0


def _output_format(path: str, read: SampleFormat, tuning: Tuning) -> SampleFormat:
    """The one that `rx` would expect of that name, and in a pipe the one that came in."""
    if tuning.real:
        return output_checks.output_format(path, None, audio=True)
    tells_its_format = sigmf.pair(path) or sound_files.container(path)
    keeps = (tells_its_format or output_checks.is_stdout(path)) and read.bits != 24
    return output_checks.output_format(path, read if keeps else None)


def _air(args: argparse.Namespace, tuning: Tuning) -> Air:
    from ...modem.responses import read_response

    rate, response = tuning.sample_rate or DEFAULT_SAMPLE_RATE, None
    if tuning.real:
        options.refuse(args, ["carrier_offset"], "is for a radio; sound has only --clock-offset")
    else:
        options.refuse(args, ["room"], "is for sound, and needs --audio")
    if abs(args.carrier_offset or 0) > rate / 2:
        raise ValueError(f"--carrier-offset is over half of the sample rate, {prefixed(rate)}")
    if args.response:
        response = read_response(args.response, rate, tuning.real)
    elif args.room:
        response = audio.room_at(args.room, rate, args.seed).astype(np.complex64)
    return Air(
        rate,
        tuning.samples_per_symbol,
        response,
        args.clock_offset or 0,
        args.carrier_offset or 0,
        tuple(args.outage or ()),
        args.esn0,
        args.noise,
        args.seed,
        tuning.real,
    )
