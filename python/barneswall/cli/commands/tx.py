# SPDX-License-Identifier: GPL-3.0-or-later
"""`barneswall tx`: sends a file or a test pattern as bursts."""

import argparse
import itertools
import os
import stat
import sys
from contextlib import AbstractContextManager, ExitStack, closing, nullcontext
from dataclasses import dataclass
from typing import IO, Any

from ... import values
from ..._codec import Code
from ..._modem import BURST_CHANNELS, MAX_PAYLOAD_BYTES, SEQUENCE_MODULUS
from ...modem import file_pieces, repair_pieces, sigmf, udp
from ...modem.audio import DEFAULTS
from ...modem.live_inputs import DatagramInput, LiveInput, PipeInput
from ...modem.pattern import pattern
from ...modem.piece_senders import FileSender, StreamSender
from ...modem.sending import Bursts
from ...modem.wording import counted
from ..radio import options, output_checks, sinks
from ..radio.options import number, whole
from ..radio.settings import SampleSettings
from ..radio.sinks import Payloads
from ..signals import StopSignals
from ..streams import discard_stdout

_MAX_PADDING = 1 << 24
_CODE_OPTIONS = ["m", "construction", "shaping", "extra_bits"]
_PACKET_SIZE = 1024
_REPAIR_DELAY = 0.5
_CHANNELS = ", ".join(BURST_CHANNELS)


def _channel(text: str) -> str:
    if text.strip().isdecimal():
        raise ValueError(f"is one of {_CHANNELS}; a radio's channel is --radio-channel")
    name = str(values.choice(*BURST_CHANNELS, "rayleigh")(text))
    return "fading" if name == "rayleigh" else name


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "tx",
        help="send a file or a test pattern, to a recording, a radio or a loudspeaker",
        description="Sends a file or a test pattern as bursts. "
        "Nothing is radiated without both --device and --freq. "
        "--audio plays them, and brings its own defaults: "
        f"--bits-per-symbol {DEFAULTS.bits_per_symbol:g} --channel {DEFAULTS.channel} "
        f"--packet-size {DEFAULTS.packet_size} --repair {DEFAULTS.repair:g} "
        f"--amplitude {DEFAULTS.amplitude:g}.",
        epilog="example: barneswall tx --input photo.jpg --output burst.cf32 --bits-per-symbol 3",
    )
    add = parser.add_argument
    add("--input", metavar="FILE", help="a file, - for standard input, or udp://HOST:PORT")
    add("--test-pattern", action="store_true", help="send a pattern that rx can count errors in")
    add("--output", metavar="FILE", help="raw samples, SigMF, a sound file, or - for a pipe")
    add("--overwrite", action="store_true", help="replace --output even if it is no recording")
    add(
        "--repair",
        type=number(0, repair_pieces.MAX_PERCENT, "%"),
        metavar="PERCENT",
        help="add packets that stand in for lost ones: 10 bears 3%% loss, 25 bears 10%%",
    )
    add(
        "--repair-delay",
        type=number(0.01, 2, "s"),
        metavar="SECONDS",
        help=f"the longest that a live stream waits for its repair (default: {_REPAIR_DELAY})",
    )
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
        metavar="BYTES",
        help=f"of the file or the pattern in each packet (default: {_PACKET_SIZE})",
    )

    add = parser.add_argument_group("code, for burst version 2").add_argument
    add(
        "--bits-per-symbol",
        type=number(0.25, 8),
        metavar="BITS",
        help="0.25 to 8; 'rx --test-pattern' names the highest that a link would carry",
    )
    add(
        "--channel",
        type=values.argument(_channel),
        help=f"what the code is made for: {_CHANNELS} (default: bursty)",
    )

    add = parser.add_argument_group(
        "or a code of the paper's, for version 1 (default)"
    ).add_argument
    add("--m", type=whole(1, 10), help="1 to 10 (default: 6)")
    add("--construction", help="lattice (default) or ring")
    add("--shaping", help="box (default) or square")
    add("--extra-bits", type=whole(0, 4), metavar="N", help="0 (default) to 4")

    add = parser.add_argument_group("bursts").add_argument
    add("--amplitude", type=number(1e-6, 1), help="bounds the samples (default: 1)")
    add(
        "--level",
        type=values.argument(values.choice("rms", "peak")),
        default="rms",
        help="rms (default) is the same at every rate; peak raises each to reach --amplitude",
    )
    for flag, least, help in (
        ("--pad-before", 0, "zero samples before each burst"),
        ("--pad-after", 0, "zero samples after each burst"),
        ("--pad-multiple", 1, "pad each burst to a multiple of N samples"),
    ):
        add(flag, type=whole(least, _MAX_PADDING), default=least, metavar="N", help=help)
    add("--continuous", action="store_true", help="keep a radio sending zeros between bursts")
    add("--stereo", action="store_true", help="put the sound in both channels of its file")
    options.add_sample_options(parser)
    options.add_radio_options(parser)
    parser.set_defaults(run=run)


@dataclass(frozen=True)
class _Settings:
    input: str | None  # None for the test pattern
    packet_size: int
    packets: int | None
    repeat: int | None
    repair: float  # per cent
    repair_delay: float
    bursts: Bursts
    samples: SampleSettings
    overwrite: bool
    quiet: bool

    def note(self, text: str | None) -> None:
        if text and not self.quiet:
            print(f"barneswall tx: {text}", file=sys.stderr)


def _settings(args: argparse.Namespace) -> _Settings:
    options.exactly_one(args, "input", "test_pattern")
    samples = options.sample_settings(args, "output")
    if args.test_pattern:
        options.refuse(args, ["repeat"], "is for files; --packets sets the pattern's length")
        options.refuse(args, ["repair"], "is for files and streams; the pattern counts its losses")
    else:
        options.refuse(args, ["packets"], "needs --test-pattern")
    if udp.Address.parse(args.input):
        options.refuse(
            args, ["packet_size", "repeat"], "is not for UDP: each datagram goes once, whole"
        )
    if not (args.audio and samples.path):
        options.refuse(args, ["stereo"], "is for a sound file, and needs --audio and --output")
    if args.audio:
        args = _with_sound_defaults(args)
    if args.repair:
        repair_pieces.library()
    else:
        options.refuse(args, ["repair_delay"], "needs --repair")
    if samples.path is None:
        options.refuse(args, ["overwrite"], "is for recordings, not for --device")
    else:
        options.refuse(args, ["continuous"], "needs --device; --pad-after puts gaps in a recording")
    bursts = Bursts(
        _code(args),
        args.bits_per_symbol,
        args.channel,
        args.amplitude or 1,
        args.pad_before,
        args.pad_after,
        args.pad_multiple,
        args.level,
    )
    return _Settings(
        args.input,
        args.packet_size or _PACKET_SIZE,
        args.packets,
        args.repeat,
        args.repair or 0,
        args.repair_delay or _REPAIR_DELAY,
        bursts,
        samples,
        args.overwrite,
        args.quiet,
    )


def _with_sound_defaults(args: argparse.Namespace) -> argparse.Namespace:
    names = ["packet_size", "amplitude"] + ["repair"] * (not args.test_pattern)
    if all(getattr(args, name) is None for name in _CODE_OPTIONS):
        names += ["bits_per_symbol", "channel"]
    left_out = {name: getattr(DEFAULTS, name) for name in names if getattr(args, name) is None}
    return argparse.Namespace(**vars(args) | left_out)


def _code(args: argparse.Namespace) -> Code | None:
    if args.bits_per_symbol:
        options.refuse(
            args, _CODE_OPTIONS, "cannot go with --bits-per-symbol, which chooses the code"
        )
        return None
    options.refuse(args, ["channel"], "needs --bits-per-symbol")
    construction = args.construction or "lattice"
    if construction.strip().lower() == "tailored":
        raise ValueError("for a tailored code give --bits-per-symbol, and no --construction")
    shaping, extra_bits = args.shaping or "box", args.extra_bits or 0
    return Code(args.m or 6, construction, extra_bits=extra_bits, shaping=shaping)


def run(args: argparse.Namespace) -> int:
    settings, sender = _settings(args), None
    try:
        with ExitStack() as stack:
            if settings.input is None:
                payloads = _pattern(settings)
            else:
                sender, payloads = _open(settings.input, settings, args.signals, stack)
            if (path := settings.samples.path) is not None:
                output_checks.check_distinct([settings.input], list(sigmf.pair(path) or [path]))
            summary = sinks.send(
                payloads, settings.bursts, settings.samples, settings.overwrite, settings.note
            )
    except BrokenPipeError:
        # Repair and repeats are only there to fill gaps, so a reader that has none may leave.
        if not (sender and sender.copies):
            raise
        discard_stdout()
        summary = f"the reader left after the file was sent {counted(sender.copies, 'time')}"
    if not settings.quiet:
        print(summary, file=sys.stderr)
    return 0


def _pattern(settings: _Settings) -> Payloads:
    numbers = itertools.islice(itertools.count(), settings.packets)
    patterns = (pattern(number % SEQUENCE_MODULUS, settings.packet_size) for number in numbers)
    return Payloads(patterns, limit=None if settings.packets else "--packets")


def _open(
    path: str, settings: _Settings, signals: StopSignals, stack: ExitStack
) -> tuple[FileSender | StreamSender, Payloads]:
    source: LiveInput
    if address := udp.Address.parse(path):
        port = stack.enter_context(udp.listen(address))
        # Nothing else can end such a stream, so Ctrl-C ends it properly.
        signals.defer()
        source = DatagramInput(port, lambda: signals.received, settings.note)
        settings.note(f"listening on {address.host}, port {address.port}; Ctrl-C ends the stream")
    else:
        file = stack.enter_context(_open_input(path))
        status = os.fstat(file.fileno())
        if status.st_size > file_pieces.MAX_FILE_BYTES:
            raise ValueError(f"{path} is over the limit of 1 TiB")
        if stat.S_ISREG(status.st_mode):
            sender = FileSender(file, settings.packet_size, settings.repair)
            copies = sender.payloads(1 if settings.repeat is None else settings.repeat)
            limit = "a --repeat above 0" if settings.repeat == 0 else None
            return sender, Payloads(stack.enter_context(closing(copies)), limit=limit)
        if settings.repeat is not None:
            raise ValueError("--repeat needs a file that can be read again, not a pipe")
        source = PipeInput(file.fileno(), settings.packet_size)
    stream = StreamSender(source, settings.repair, settings.repair_delay)
    return stream, Payloads(stream.payloads(), live=True)


def _open_input(path: str) -> AbstractContextManager[IO[bytes]]:
    return nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb")
