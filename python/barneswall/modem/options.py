# SPDX-License-Identifier: GPL-3.0-or-later
"""What the command lines of `barneswall tx` and `barneswall rx` have in common."""

import argparse
import math
import os
import stat
import sys
from collections.abc import Callable
from typing import IO, Any

from ..files import descriptor_of
from .radios import Radio
from .sample_formats import SampleFormat

DEFAULT_SAMPLE_RATE = 1e6
DEFAULT_SAMPLES_PER_SYMBOL = 2
# "m" is left out: it could be meant as either milli or mega.
_PREFIXES = {"k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9, "g": 1e9}


def number(low: float, high: float) -> Callable[[str], float]:
    """An argparse type for numbers such as 2.5, 1e6 and 915M."""

    def parse(text: str) -> float:
        word = text.strip()
        try:
            value = (
                float(word[:-1]) * _PREFIXES[word[-1]] if word[-1:] in _PREFIXES else float(word)
            )
        except ValueError:
            value = math.nan
        if not low <= value <= high:
            raise argparse.ArgumentTypeError(
                f"must be a number from {low:.9g} to {high:.9g}, as 1e3 or 1k, not {text!r}"
            )
        return value

    return parse


def whole(low: int, high: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        value = number(low, high)(text)
        if not math.isclose(value, round(value), rel_tol=1e-14):
            raise argparse.ArgumentTypeError(f"must be a whole number, not {text!r}")
        return round(value)

    return parse


def one_of(*names: str) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if (name := text.strip().lower()) not in names:
            raise argparse.ArgumentTypeError(f"must be one of {', '.join(names)}, not {text!r}")
        return name

    return parse


def _sample_format(text: str) -> SampleFormat:
    try:
        return SampleFormat.named(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def add_sample_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("samples").add_argument
    add("--sps", type=whole(2, 32), metavar="N", help="samples a symbol, 2 to 32 (default: 2)")
    add(
        "--format",
        type=_sample_format,
        help="cf32, ci16, ci8 or cu8 (default: from SigMF or the extension, or else cf32)",
    )
    add("--rate", type=number(1, 1e12), metavar="HZ", help="sample rate (a radio's default: 1M)")

    add = parser.add_argument_group("radio").add_argument
    add("--device", help="uhd, uhd:ARGS or soapy:driver=NAME[,ARGS]")
    add("--freq", type=number(1, 1e12), metavar="HZ", help="carrier frequency, such as 915M")
    add("--gain", type=number(-200, 200), metavar="DB", help="default: the driver's")
    add("--antenna", metavar="NAME", help="default: the driver's")
    add("--bandwidth", type=number(1, 1e12), metavar="HZ", help="of the analogue filter")
    parser.add_argument("--quiet", action="store_true", help="print only errors")


def chosen_radio(args: argparse.Namespace, recording_option: str) -> Radio | None:
    """The radio that the options name, or None if they name a recording in its place."""
    exactly_one(args, recording_option, "device")
    if args.device is None:
        refuse(args, ["gain", "antenna", "bandwidth"], "needs --device")
        return None
    refuse(args, ["format"], "is for recordings, not for --device")
    if args.freq is None:
        raise ValueError("--device needs --freq, the carrier frequency")
    rate = args.rate or DEFAULT_SAMPLE_RATE
    return Radio(args.device, args.freq, rate, args.gain, args.antenna, args.bandwidth)


def exactly_one(args: argparse.Namespace, first: str, second: str) -> None:
    if _given(args, first) == _given(args, second):
        both = ", not both" if _given(args, first) else ""
        raise ValueError(f"give {_flag(first)} or {_flag(second)}{both}")


def refuse(args: argparse.Namespace, names: list[str], reason: str) -> None:
    for name in names:
        if _given(args, name):
            raise ValueError(f"{_flag(name)} {reason}")


def check_distinct(read: list[Any], written: list[Any]) -> None:
    """Refuses to write one file twice, or over one that is read, under whatever names.

    None is no file, and "-" is the one behind standard input or output.
    """
    taken = {_identity(path, sys.stdin) for path in read}
    for path in written:
        identity = _identity(path, sys.stdout)
        if identity is not None and identity in taken:
            name = "the file on standard output" if path == "-" else path
            raise ValueError(f"{name} is named twice, and would be overwritten")
        taken.add(identity)


def is_stdout(path: str | None) -> bool:
    return path is not None and (path == "-" or descriptor_of(path) == 1)


def _identity(path: str | None, standard: IO[str] | None) -> tuple[int, int] | str | None:
    """What tells one regular file from another. Pipes and devices may be shared."""
    if path is None or (path == "-" and standard is None):
        return None
    try:
        status = os.fstat(standard.fileno()) if path == "-" and standard else os.stat(path)
    except OSError:
        return None if path == "-" else os.path.realpath(path)
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def _given(args: argparse.Namespace, name: str) -> bool:
    value = getattr(args, name)
    return value is not None and value is not False


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
