# SPDX-License-Identifier: GPL-3.0-or-later
"""What a new user's first guesses get."""

import pytest


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("tx --n 64", "n = 2^m symbols, so give --m 6"),
        ("tx --N=64,256", "so give --m 6,8"),
        ("tx --n 100", "so give --m, such as 6 for 64"),
        ("tx --k 768", "give the rate k/n as --bits-per-symbol, such as 3 for (256, 768)"),
        ("tx --z 1", "see 'barneswall tx --help'"),
        ("info -m 6", "did you mean --m?"),
        ("tx -o b.cf32", "did you mean --output?"),
        ("tx --fec 10", "did you mean --repair?"),
        ("rx --folow", "did you mean --follow?"),
    ],
)
def test_an_unknown_option_gets_advice(barneswall, line, advice):
    status, _, error = barneswall(line)
    assert status == 2 and error.endswith(f"{advice}\n")


def test_help_lists_every_command_and_describes_each(barneswall):
    status, listing, _ = barneswall("help")
    assert (status, listing) == barneswall("--help")[:2]
    for command in "tx", "channel", "doctor", "info":
        assert f"\n    {command} " in listing
        status, text, _ = barneswall(f"help {command}")
        assert status == 0 and text.startswith(f"usage: barneswall {command} ")
    assert barneswall("help nothing")[0] == 2
