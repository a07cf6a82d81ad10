# SPDX-License-Identifier: GPL-3.0-or-later
"""`barneswall info`: a code's parameters, and the SNR that it needs."""

import argparse
import json
import logging
import math
from typing import Any

from ..._codec import Code
from ..code_options import add_code_options, fields_with_m
from ..parser import LIST

log = logging.getLogger(__name__)

MAX_CODES = 1000
_BY_DECODER = "needed_esn0_db_by_decoder"
_TITLES = {
    "n": "n, symbols in a codeword",
    "k": "k, bits in a codeword",
    "rate": "bits in a symbol",
    "channel": "made for the channel",
    "constellation_points": "constellation points",
    "width": "grid width",
    "height": "grid height",
    "symbol_energy": "mean symbol energy",
    "papr_db": "peak to mean energy (dB)",
    "min_squared_distance": "least squared distance, on the grid",
    "inside_lattice": "inside the Barnes-Wall lattice",
    "nominal_gain_db": "nominal coding gain (dB)",
    "level_bits": "bits at each level",
    "shannon_limit_db": "Es/N0 at capacity (dB)",
    "normal_approximation_db": "Es/N0 for CER 1e-3, best code (dB)",
    "sphere_upper_bound_db": "Es/N0 for CER 1e-3, guaranteed (dB)",
    "uncoded_db": "Es/N0 for CER 1e-3, uncoded (dB)",
}


def register(subparsers: Any) -> None:
    subparsers.add_parser(
        "info",
        help="print a code's parameters, and the SNR that it needs",
        description="Prints a code's size, its constellation, the SNR that it needs, and the "
        "limits. Lists give a table, with a row for each code.",
        epilog="example: barneswall info --m 6,8 --bits-per-symbol 1:4",
        fill=_add_arguments,
    )


def _add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("code")
    add_code_options(group)
    same = "the same as --code-channel"
    group.add_argument("--channel", dest="code_channel", action="append", metavar=LIST, help=same)
    parser.add_argument("--json", action="store_true", help="print a list of objects in JSON")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from ...sim import options
    from ...sim.channels import GAUSSIAN
    from ...sim.combinations import combine
    from ...sim.experiment import PARSERS, lists_of, parse_settings

    lists = lists_of(parse_settings(fields_with_m(args, options.CODE | options.RATE), PARSERS))
    if "m" not in lists:
        raise ValueError("--m is missing: choose the code with, for example, --m 6")
    if (count := math.prod(map(len, lists.values()))) > MAX_CODES:
        raise ValueError(f"the lists make {count} codes; the limit is {MAX_CODES}")
    curves, remarks = combine(lists)
    for remark in remarks:
        log.warning(remark)
    facts = {curve.code: describe(curve.code) for curve in curves}
    if any(code.channel != GAUSSIAN.code_channel for code in facts):
        log.warning(
            "a fading code's SNRs are on Rayleigh fading, and any other's on Gaussian noise"
        )
    if args.json:
        print(json.dumps(list(facts.values()), indent=2))
    else:
        print(*(_table(facts) if len(facts) > 1 else _lines(*facts.values())), sep="\n")
    return 0


def describe(code: Code) -> dict[str, Any]:
    from ...sim import code_facts

    return code_facts.describe(code)


def _lines(facts: dict[str, Any]) -> list[str]:
    shown = {
        _TITLES.get(name, name.replace("_", " ")): _shown(value, name.endswith("_db"))
        for name, value in facts.items()
        if not name.startswith("needed_")
    }
    for decoder, db in facts[_BY_DECODER].items():
        shown[f"Es/N0 needed with {decoder} (dB)"] = f"{db:.1f}"
    return [f"{title:<37}{value}" for title, value in shown.items()]


def _table(facts: dict[Code, dict[str, Any]]) -> list[str]:
    decoders = list(dict.fromkeys(name for one in facts.values() for name in one[_BY_DECODER]))
    rows = [["code", "n", "k", "bits/symbol", *decoders, "best code", "capacity"]]
    for code, one in facts.items():
        snrs = [*map(one[_BY_DECODER].get, decoders)]
        snrs += [one["normal_approximation_db"], one["shannon_limit_db"]]
        sizes = [str(code), str(code.n), str(code.k), f"{code.rate:.4g}"]
        rows.append(sizes + ["-" if db is None else f"{db:.1f}" for db in snrs])
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    lines = [
        "  ".join([name.ljust(first), *map(str.rjust, cells, widths)]) for name, *cells in rows
    ]
    return ["Es/N0 in dB for a CER of 1e-3, with each decoder and at the limits", *lines]


def _shown(value: Any, decibels: bool) -> str:
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return " ".join(map(str, value))
    if isinstance(value, float):
        return f"{value:.2f}" if decibels else f"{value:g}"
    return str(value)
