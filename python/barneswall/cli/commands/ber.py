# SPDX-License-Identifier: GPL-3.0-or-later
"""`barneswall ber`: error-rate sweeps."""

import argparse
from contextlib import closing
from typing import Any

from ..code_options import add_code_options, fields_with_m
from ..options import add_list, add_machine_options, add_options


def register(subparsers: Any) -> None:
    subparsers.add_parser(
        "ber",
        help="measure error rates against SNR",
        description="Measures bit and codeword error rates. A LIST is a value, values between "
        "commas, or a range START:STEP:STOP; every combination is run.",
        epilog="example: barneswall ber --m 6 --bits-per-symbol 2,3 --esn0 6:0.5:11 "
        "--out run.json --plot run.png",
        fill=_add_arguments,
    )


def _add_arguments(parser: argparse.ArgumentParser) -> None:
    from ...sim import options

    parser.add_argument(
        "experiment", nargs="?", help="a YAML file of these options; those given here override it"
    )
    add_code_options(parser.add_argument_group("code"))
    add_options(parser.add_argument_group("decoder"), options.DECODER)

    group = parser.add_argument_group("channel")
    add_options(group, {name: one for name, one in options.CHANNEL.items() if name != "response"})
    response = options.CHANNEL["response"].help + "; may be repeated"
    group.add_argument("--response", action="append", metavar="FILE", help=response)
    add_list(group, "--esn0", "Es/N0 in dB; with fading, its mean")
    add_list(group, "--ebn0", "Eb/N0 in dB, instead")
    group.add_argument("--seed", metavar="N", help="of the bits and the noise (default: 0)")

    group = parser.add_argument_group("when a point stops (at the first; 'none' lifts a limit)")
    group.add_argument("--errors", metavar="N", help="codeword errors (default: 100)")
    group.add_argument(
        "--max-codewords",
        metavar="N",
        help="codewords (default: 1e6, or none with --max-time or --target-cer)",
    )
    group.add_argument("--max-time", metavar="TIME", help="such as 90, 5m, 2h or 1:30")
    group.add_argument(
        "--target-cer", metavar="RATE", help="the CER is surely below RATE; this ends the curve"
    )

    group = parser.add_argument_group("results")
    group.add_argument("--out", metavar="FILE", help=".json or .csv, saved as the run goes")
    group.add_argument("--plot", metavar="FILE", help=".png, .pdf or .svg")
    group.add_argument("--label", metavar="TEXT", help="names the run in files and plots")
    group.add_argument("--confidence", metavar="LEVEL", help="of the intervals (default: 0.95)")
    group.add_argument("--resume", action="store_true", help="go on from the counts in --out")
    group.add_argument("--overwrite", action="store_true", help="replace --out if it exists")
    add_machine_options(parser.add_argument_group("where to run"))
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from ...sim.experiment import PARSERS
    from ...sim.sweeps import RUN_PARSERS, run_sweep
    from ..progress import Table

    options = fields_with_m(args, PARSERS | RUN_PARSERS)
    with closing(Table()) as table:
        run_sweep(args.experiment, options, args.resume, args.overwrite, table)
    return 0
