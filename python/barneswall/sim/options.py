# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that choose a curve, as commands and files take them.

The codec and the channels say which there are.
"""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from .. import values
from .._codec import Code, algorithms
from ..values import Option, choice, real, whole
from . import channels

UNCODED = "uncoded"
TAILORED = "tailored"
PAPERS_CONSTRUCTIONS = ("ring", "lattice")
ALGORITHMS = {algorithm.name: algorithm for algorithm in algorithms()}

# Help, and a check that can name a file's line. An option that is absent here works without.
_DESCRIBED = {
    "m": Option(whole(1, 10), "1 to 10, for codewords of 2^m symbols"),
    "k": Option(whole(1, 8192), "bits in a codeword of a tailored code, up to 8 a symbol"),
    "construction": Option(
        choice(*PAPERS_CONSTRUCTIONS, TAILORED), "ring (default), lattice, or tailored (given k)"
    ),
    "shaping": Option(
        choice("box", "square", "voronoi"),
        "box (default) or square; for a tailored code voronoi or box (default: the better)",
    ),
    "extra_bits": Option(whole(0, 4), "0 (default) to 4 uncoded bits more in each symbol"),
    "code_channel": Option(
        channels.parse_code_channel,
        "what a tailored code is for: awgn, any, fading or bursty (default: to suit --channel)",
    ),
    "normalize": Option(values.boolean, "scale the symbols to unit energy (default: yes)"),
    "epsilon": Option(real(0, 1000), "how far outside the box the input is trimmed"),
    "attempts": Option(whole(1, 4096), "the most tries at one word (default: 256)"),
    "list_size": Option(whole(1, 256), "the most paths followed at once (default: 32)"),
}


def _literal(value: Any) -> Any:
    """A number or a word, for the codec to check."""
    for parse in (whole(0, 2**31 - 1), real(-1e9, 1e9), values.boolean):
        with suppress(ValueError):
            return parse(value)
    return values.text(value).lower()


def _described(names: Iterable[str], owner: str) -> dict[str, Option]:
    plain = "the '{}' of {}; its default suits nearly all uses"
    return {n: _DESCRIBED.get(n) or Option(_literal, plain.format(n, owner)) for n in names}


# Here `channel` is the one that is simulated, so the code's goes by another name.
CODE_KEYS = {"code_channel" if key == "channel" else key: key for key in Code.option_names()}
CODE = _described(CODE_KEYS, "bw.Code")
# The rest belong to tailored codes alone.
PAPERS_CODE = tuple(Code(1).to_dict())

DECODER_SETTINGS = _described(
    (name for algorithm in algorithms() for name in algorithm.settings), "bw.Decoder"
)
DECODER = {
    "decoder": Option(
        choice(*ALGORITHMS, UNCODED),
        f"{', '.join(ALGORITHMS)}, or {UNCODED} QAM of the same rate (default: the code's own)",
    ),
    **DECODER_SETTINGS,
}
CHANNEL = {
    "channel": Option(
        channels.parse_name, f"{', '.join(channels.CHANNELS)} (default: {channels.GAUSSIAN.name})"
    ),
    **channels.SETTINGS,
}
ALL = CODE | DECODER | CHANNEL

# Commands and experiment files may give this in place of k.
RATE = {"bits_per_symbol": Option(real(1 / 2048, 8), "in place of --k: up to 8, such as 2.5")}


def _takes_fractions(option: Option) -> bool:
    with suppress(ValueError):
        return option.parse(0.25) == 0.25
    return False


FRACTIONAL = [name for name, option in (ALL | RATE).items() if _takes_fractions(option)]
