# SPDX-License-Identifier: GPL-3.0-or-later
"""`barneswall plot`: overlays result files and bounds."""

import argparse
import dataclasses
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..options import add_list, given_fields


def register(subparsers: Any) -> None:
    subparsers.add_parser(
        "plot",
        help="draw result files, tables and bounds together",
        description="Draws the curves of result files, with their intervals, over bounds.",
        epilog="example: barneswall plot a.json b.csv --bounds sphere-upper,normal --out both.png",
        fill=_add_arguments,
    )


def _add_arguments(parser: argparse.ArgumentParser) -> None:
    from ...plots.bounds import BOUNDS

    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="results of 'barneswall ber', or tables with columns such as SNR and FER or BER",
    )
    parser.add_argument("--out", required=True, metavar="FILE", help=".png, .pdf or .svg")
    parser.add_argument("--x", metavar="SNR", help="esn0 (default) or ebn0")
    add_list(parser, "--y", "cer, ber, or both side by side (default)")
    add_list(
        parser, "--bounds", f"{', '.join(BOUNDS)}; each is drawn for a curve's own code and channel"
    )
    parser.add_argument(
        "--label", action="append", metavar="TEXT", help="names a file's curves; one for each FILE"
    )
    parser.add_argument("--title", metavar="TEXT", help="above the plot")
    parser.set_defaults(run=run)


def _load(path: str, rates: Sequence[str]) -> Any:
    from ... import sim
    from ...fields import read_text
    from ...plots import tables
    from ...sim.results import MAX_KIB

    # A pipe can be read only once, and is taken for a result file.
    if Path(path).is_file():
        text = read_text(path, MAX_KIB)
        rate = rates[0] if len(rates) == 1 else ""
        if text.lstrip()[0] not in "{[" and (table := tables.loads(text, path, rate)):
            return table
    try:
        return sim.load(path)
    except ValueError as error:
        if "no header" in str(error):
            raise ValueError(
                f"{error}. A table needs headings such as SNR and FER or BER"
            ) from None
        raise


def run(args: argparse.Namespace) -> int:
    from ... import plots
    from ...fields import Field, parse_fields
    from ...plots.curves import MAX_CURVES, PARSERS
    from ...values import text

    options = parse_fields(given_fields(args, PARSERS), PARSERS)
    if len(args.files) > MAX_CURVES:
        raise ValueError(f"{len(args.files)} files are too many; the limit is {MAX_CURVES}")
    if args.label and len(args.label) != len(args.files):
        raise ValueError(f"--label: give one for each file ({len(args.files)} here), or none")
    plots.check_plot(args.out, len(args.files))

    results = [_load(path, options.get("y", ())) for path in args.files]
    for index, (path, one) in enumerate(zip(args.files, results, strict=True)):
        if not one.points:
            raise ValueError(f"{path}: it holds no points yet")
        if args.label:
            label = parse_fields([Field("--label", args.label[index])], {"label": text})
            one.points = [dataclasses.replace(point, **label) for point in one.points]
    if any(math.isnan(point.esn0_db) for one in results for point in one.points):
        options.setdefault("x", "ebn0")
    plots.save(plots.error_rates(results, names=args.files, **options), args.out)
    return 0
