# SPDX-License-Identifier: GPL-3.0-or-later
"""The argument parser that every command uses."""

import argparse
import itertools
import os
import re
from collections.abc import Callable
from typing import Any, NoReturn

from .. import values

# The metavar of an option that takes values between commas.
LIST = "LIST"
# What other programs call an option.
_SYNONYMS = {
    "i": ["input"],
    "o": ["output"],
    "snr": ["esn0"],
    "fec": ["repair"],
    "ppm": ["clock-offset"],
    "loss": ["outage"],
    "carrier": ["freq"],
    "frequency": ["freq"],
    "sample-rate": ["rate"],
    "samp-rate": ["rate"],
    "volume": ["amplitude"],
}


class Parser(argparse.ArgumentParser):
    """Reports a mistake in one line, and takes values such as -2:1:4 without an `=`."""

    def __init__(self, fill: Callable[["Parser"], None] | None = None, **options: Any) -> None:
        """`fill` adds the arguments on first use, so that other commands skip its imports."""
        # An abbreviation in a user's script would break when an option is added.
        super().__init__(allow_abbrev=False, **options)
        self._negative_number_matcher = re.compile(r"-\.?\d")
        self._fill = fill

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        if fill := self._fill:
            self._fill = None
            fill(self)
        self._check_commas(list(args or ()))
        # Refused here, where the command's own options are known and can be suggested.
        parsed, unknown = super().parse_known_args(args, namespace)
        if unknown:
            word = next((word for word in unknown if word.startswith("-")), unknown[0])
            following = unknown[unknown.index(word) + 1 :][:1]
            name, _, value = word.lstrip("-").lower().partition("=")
            advice = self._advice(name, value or "".join(following))
            self.error(f"unknown argument {word!r}; {advice}")
        return parsed, unknown

    def _advice(self, name: str, value: str) -> str:
        known = [flag[2:] for flag in self._option_string_actions if flag.startswith("--")]
        if name == "n" and "m" in known:
            lengths = {str(2**m): str(m) for m in range(1, 11)}
            exponents = [lengths.get(length, "") for length in value.split(",")]
            example = f"--m {','.join(exponents)}" if all(exponents) else "--m, such as 6 for 64"
            return f"a codeword has n = 2^m symbols, so give {example}"
        if name == "k" and "k" not in known and "bits-per-symbol" in known:
            return "give the rate k/n as --bits-per-symbol, such as 3 for (256, 768)"
        meant = next((one for one in [name, *_SYNONYMS.get(name, ())] if one in known), None)
        # One letter is no slip for another.
        meant = meant or (len(name) > 1 and values.closest(name, known)) or None
        return f"did you mean --{meant}?" if meant else f"see '{self.prog} --help'"

    def _check_commas(self, words: list[str]) -> None:
        """Refuses a list that was typed with spaces. A file's name may follow a list."""

        def is_value(word: str) -> bool:
            is_option = word.startswith("-") and not self._negative_number_matcher.match(word)
            return not (is_option or re.search(r"/|\.[A-Za-z]", word) or os.path.exists(word))

        for index, word in enumerate(words):
            flag, _, joined = word.partition("=")
            action = self._option_string_actions.get(flag)
            if action and action.metavar == LIST:
                following = itertools.takewhile(is_value, words[index + 1 :])
                typed = [joined, *following] if joined else list(following)
                if len(typed) > 1:
                    items = (item.strip(",;") for item in typed if item.lower() != "db")
                    listed = re.sub(",?:,?", ":", ",".join(filter(None, items)))
                    self.error(f"{flag}: a list needs commas and no spaces, as in {flag} {listed}")

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}\n")
