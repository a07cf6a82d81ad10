# SPDX-License-Identifier: GPL-3.0-or-later
"""`barneswall bench`: speed on this machine."""

import argparse
from typing import Any

from ... import values
from ..._codec import simd_target, simd_targets
from ...system import core_count


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "bench",
        help="measure speed against GNU Radio's Viterbi decoder",
        description="Measures information bits per CPU second, as a ratio to fec.cc_decoder "
        "(K = 7, rate 1/2) in the same run. The paper's code is (64, 192), and the tailored code "
        "(256, 768).",
    )
    parser.add_argument(
        "--all",
        action="store_true",
        help="add every SIMD target, other sizes, and the gain from threads",
    )
    parser.add_argument(
        "--seconds",
        type=values.argument(values.real(0.001, 60)),
        default=0.3,
        help="for each timing (default: 0.3)",
    )
    parser.add_argument(
        "--rounds",
        type=values.argument(values.whole(1, 100)),
        default=3,
        help="to take the median of (default: 3)",
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from ...bench import report

    cores = core_count()
    effort = args.seconds, args.rounds
    print(f"{report.processor_name()}, {cores} cores; SIMD target {simd_target()}", flush=True)
    targets = simd_targets() if args.all else [simd_target()]
    sections = [report.table(report.main_cases(), target, *effort) for target in targets]
    if args.all:
        sections.append(report.table(report.size_cases(), simd_target(), *effort))
        sections.append(report.thread_lines(min(max(cores, 2), 8), *effort))
    for section in sections:
        print("", *section, sep="\n", flush=True)
    return 0
