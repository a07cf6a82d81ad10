# SPDX-License-Identifier: GPL-3.0-or-later
"""The `barneswall` command."""

import argparse
import errno
import importlib
import io
import pkgutil
import signal
import sys
from collections.abc import Sequence

from .. import __version__
from ..system import BROKEN_PIPE_STATUS
from . import commands
from .parser import Parser
from .signals import StopSignals
from .streams import discard_stdout


def build_parser() -> Parser:
    parser = Parser(
        prog="barneswall",
        description="Barnes-Wall lattice coded modulation.",
        epilog="'barneswall help COMMAND' describes a command.",
    )
    parser.add_argument("--version", action="version", version=f"barneswall {__version__}")
    subparsers = parser.add_subparsers(title="commands", dest="command", metavar="COMMAND")
    for module in pkgutil.iter_modules(commands.__path__):
        importlib.import_module(f"{commands.__name__}.{module.name}").register(subparsers)
    # The launcher and `main` see to these two, so they are only listed.
    subparsers.add_parser("doctor", help="check the installation, and say how to mend it")
    subparsers.add_parser("help", help="describe a command, or list them all")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Runs a command line and returns its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A label that the terminal's encoding lacks must not end a long run.
        sys.stdout.reconfigure(errors="backslashreplace")
    words = list(sys.argv[1:] if argv is None else argv)
    if words[:1] == ["help"]:
        words = [*words[1:2], "--help"]
    parser = build_parser()
    try:
        if words[:1] == ["doctor"]:
            return int(importlib.import_module("barneswall_launcher.doctor").main(words[1:]))
        args = parser.parse_args(words)
    except SystemExit as stop:
        return int(stop.code or 0)
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    if args.command is None:
        parser.print_help(sys.stderr)
        return 2

    with StopSignals() as args.signals:
        return _run(args)


def _run(args: argparse.Namespace) -> int:
    try:
        status = args.run(args)
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        discard_stdout()
        return BROKEN_PIPE_STATUS
    except KeyboardInterrupt as interrupt:
        discard_stdout(only_if_stalled=True)
        _complain(args.command, str(interrupt) or "interrupted")
        return 128 + (args.signals.received or signal.SIGINT)
    except OSError as error:
        name = error.filename
        # Files name themselves when a write fails, which leaves standard output.
        if name is None and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            name = "standard output"
            discard_stdout()
        named = name is not None and error.strerror
        _complain(args.command, f"{name}: {error.strerror}" if named else str(error))
        return 1
    except ValueError as error:
        _complain(args.command, str(error))
        return 2


def _complain(command: str, message: str) -> None:
    print(f"barneswall {command}: {' '.join(message.splitlines())}", file=sys.stderr)
