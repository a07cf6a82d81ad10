# SPDX-License-Identifier: GPL-3.0-or-later
"""The options for samples and radios, which `tx`, `rx` and `channel` share."""

import argparse
from dataclasses import replace
from typing import Any

from ... import values
from ..._front_end import MAX_SAMPLES_PER_SYMBOL
from ...modem.audio import DEFAULTS
from ...modem.radios import DEFAULT_SAMPLE_RATE, Radio
from ...modem.sample_formats import SampleFormat
from ...modem.sigmf import Metadata
from ...modem.sound_card import SoundCard
from ...modem.udp import Address
from ...modem.wording import prefixed
from .settings import SampleSettings

_NEED_A_DEVICE = ["gain", "antenna", "bandwidth", "radio_channel", "clock_source", "stream_args"]


def number(low: float, high: float, unit: str = "") -> values.Parser:
    return values.argument(values.real(low, high, unit))


def whole(low: int, high: int) -> values.Parser:
    return values.argument(values.whole(low, high, decimal_point=True))


def _gains(text: str) -> list[tuple[str, float]]:
    """From 30, or LNA=24,VGA=20. The overall gain's name is empty."""
    decibels = values.real(-200, 200, "dB")
    if "=" not in text:
        return [("", decibels(text))]
    items = (item.rpartition("=") for item in text.split(",") if item.strip())
    return [(name.strip(), decibels(gain)) for name, _, gain in items]


_HZ: dict[str, Any] = {"type": number(1, 1e12, "Hz"), "metavar": "HZ"}


def add_sample_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("samples").add_argument
    add(
        "--audio",
        action="store_true",
        help=f"they are sound, by default at --rate {prefixed(DEFAULTS.sample_rate)} with "
        f"--symbol-rate {prefixed(DEFAULTS.symbol_rate)} and --freq {prefixed(DEFAULTS.carrier)}",
    )
    add("--rate", **_HZ, help="sample rate (default: the file's, or one that suits the radio)")
    add("--symbol-rate", **_HZ, help="symbols a second, such as 500k")
    add(
        "--sps",
        type=number(2, MAX_SAMPLES_PER_SYMBOL),
        metavar="N",
        help=f"or samples a symbol, 2 (default) to {MAX_SAMPLES_PER_SYMBOL}, whole or not",
    )
    add("--freq", **_HZ, help="the signal's carrier frequency, such as 915M")
    add(
        "--offset",
        type=number(-1e12, 1e12, "Hz"),
        metavar="HZ",
        help="how far the signal is above the centre; a radio tunes to --freq less this",
    )
    add(
        "--format",
        type=values.argument(SampleFormat.named),
        help="cf32, ci16, ci8 or cu8 (default: from the file or its extension, or else cf32)",
    )
    parser.add_argument("--quiet", action="store_true", help="print only errors")


def add_radio_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("radio").add_argument
    add(
        "--device",
        help="uhd, uhd:ARGS or soapy:driver=NAME[,ARGS]; "
        "with --audio, a sound card such as pulse or hw:1,0 (default: the system's)",
    )
    add("--ppm", type=number(-1000, 1000, "ppm"), help="how fast the radio's crystal is")
    add(
        "--gain",
        type=values.argument(_gains),
        action="extend",
        metavar="DB",
        help="such as 30, or LNA=24,VGA=20 for named stages (default: the driver's)",
    )
    add("--antenna", metavar="NAME", help="default: the driver's")
    add("--bandwidth", **_HZ, help="of the analogue filter")
    add("--radio-channel", type=whole(0, 63), metavar="N", help="of a radio with several, from 0")
    add("--clock-source", metavar="NAME", help="such as external or gpsdo")
    add("--stream-args", metavar="KEY=VALUE,...", help="for the driver's stream")


def recording_settings(args: argparse.Namespace, recording_option: str) -> SampleSettings:
    """`recording_option` is the one of "input" and "output" that names a recording."""
    refuse_address(args, recording_option)
    return SampleSettings(
        getattr(args, recording_option),
        audio=args.audio,
        stereo=getattr(args, "stereo", False),
        continuous=getattr(args, "continuous", False),
        format=args.format,
        rate=args.rate,
        symbol_rate=args.symbol_rate,
        sps=args.sps,
        freq=args.freq,
        offset=args.offset,
        ppm=getattr(args, "ppm", None),
    )


def sample_settings(args: argparse.Namespace, recording_option: str) -> SampleSettings:
    """As `recording_settings`, with a radio or a sound card allowed in the recording's place."""
    if args.device is not None or not args.audio:
        exactly_one(args, recording_option, "device")
    settings = recording_settings(args, recording_option)
    if args.audio:
        refuse(args, _NEED_A_DEVICE, "is for a radio, not for --audio")
    if settings.path is not None:
        refuse(args, _NEED_A_DEVICE, "needs --device")
        return settings
    if not getattr(args, "record", None):
        refuse(args, ["format"], "is for recordings, not for --device")
    return replace(settings, radio=(_sound_card if args.audio else _radio)(args, settings))


def _sound_card(args: argparse.Namespace, settings: SampleSettings) -> SoundCard:
    name = (args.device or "").strip()
    if name.partition(":")[0].lower() in ("uhd", "soapy"):
        raise ValueError(f"with --audio, --device names a sound card, and {name} is a radio")
    return SoundCard(name, settings.tuning(Metadata("cf32")))


def _radio(args: argparse.Namespace, settings: SampleSettings) -> Radio:
    if args.freq is None:
        raise ValueError("--device needs --freq, the carrier frequency")
    rate = args.rate
    if args.symbol_rate and (rate or args.sps):
        rate = settings.rates()[0]
    gains = dict(args.gain or [])
    return Radio(
        args.device,
        args.freq,
        rate or (DEFAULT_SAMPLE_RATE if args.sps and not args.offset else None),
        gains.pop("", None),
        args.antenna,
        args.bandwidth,
        symbol_rate=args.symbol_rate or (rate or DEFAULT_SAMPLE_RATE) / (args.sps or 2),
        offset=args.offset or 0,
        ppm=args.ppm or 0,
        stages=tuple(gains.items()),
        channel=args.radio_channel or 0,
        clock_source=args.clock_source,
        stream_args=args.stream_args or "",
    )


def exactly_one(args: argparse.Namespace, first: str, second: str) -> None:
    if _given(args, first) == _given(args, second):
        both = ", not both" if _given(args, first) else ""
        raise ValueError(f"give {_flag(first)} or {_flag(second)}{both}")


def refuse(args: argparse.Namespace, names: list[str], reason: str) -> None:
    for name in names:
        if _given(args, name):
            raise ValueError(f"{_flag(name)} {reason}")


def refuse_address(args: argparse.Namespace, name: str) -> None:
    if Address.parse(getattr(args, name)):
        raise ValueError(f"{_flag(name)} is for samples; udp:// is for tx --input and rx --output")


def _given(args: argparse.Namespace, name: str) -> bool:
    value = getattr(args, name)
    return value is not None and value is not False


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
