# SPDX-License-Identifier: GPL-3.0-or-later
"""The argument parser that every command uses."""

import argparse
import difflib
import re
from typing import Any, NoReturn


class Parser(argparse.ArgumentParser):
    """Reports a mistake in one line, and takes values such as -2:1:4 without an `=`."""

    def __init__(self, **options: Any) -> None:
        # An abbreviation in a user's script would break when an option is added.
        super().__init__(allow_abbrev=False, **options)
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        # Refused here, where the command's own options are known and can be suggested.
        parsed, unknown = super().parse_known_args(args, namespace)
        if unknown:
            word = next((word for word in unknown if word.startswith("-")), unknown[0])
            close = difflib.get_close_matches(
                word.partition("=")[0].lower(), self._option_string_actions, n=1
            )
            advice = f"did you mean {close[0]}?" if close else f"see '{self.prog} --help'"
            self.error(f"unknown argument {word!r}; {advice}")
        return parsed, unknown

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}\n")
