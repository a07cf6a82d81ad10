# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that choose a code, for `ber` and `info`."""

import argparse
from collections.abc import Iterable
from typing import Any

from .. import values
from ..fields import Field, parse_fields
from .options import add_list, add_options, given_fields

_M_OF_LENGTH = {2**m: m for m in range(1, 11)}


def add_code_options(group: Any) -> None:
    from ..sim import options

    add_options(group, options.CODE | options.RATE)
    add_list(group, "--n", "in place of --m: the symbols in a codeword, such as 64")


def fields_with_m(args: argparse.Namespace, names: Iterable[str]) -> list[Field]:
    """Like `given_fields`, with --n turned into --m."""
    fields = given_fields(args, names)
    if args.n is None:
        return fields
    if args.m is not None:
        raise ValueError("give either --m or --n, not both")
    parsed = parse_fields([Field("--n", args.n)], {"n": values.several(_m_of_length)})
    return [Field("--m", parsed["n"]), *fields]


def _m_of_length(value: Any) -> int:
    length = values.whole(min(_M_OF_LENGTH), max(_M_OF_LENGTH))(value)
    if length not in _M_OF_LENGTH:
        below = 2 ** (length.bit_length() - 1)
        raise ValueError(f"must be a power of two, such as {below} or {2 * below}, not {length}")
    return _M_OF_LENGTH[length]
