# SPDX-License-Identifier: GPL-3.0-or-later
"""The theoretical curves that a plot can show."""

from collections.abc import Callable
from typing import Any, NamedTuple

from .. import theory


class Bound(NamedTuple):
    title: str
    dashes: Any
    of_rate: dict[str, Callable[..., Any]]  # For "cer" or "ber": a function of (code, esn0_db).


CAPACITY = "capacity"

BOUNDS = {
    "sphere-upper": Bound("sphere upper bound", (0, (6, 2)), {"cer": theory.sphere_upper_bound}),
    "sphere-lower": Bound(
        "sphere lower bound", (0, (6, 2, 1, 2)), {"cer": theory.sphere_lower_bound}
    ),
    "effective-noise": Bound(
        "effective-noise bound", (0, (2.5, 1.5)), {"cer": theory.effective_noise_bound}
    ),
    "normal": Bound(
        "normal approximation", (0, (5, 1.5, 1, 1.5, 1, 1.5)), {"cer": theory.normal_approximation}
    ),
    "uncoded": Bound(
        "uncoded QAM (theory)",
        (0, (1, 1.5)),
        {"cer": theory.uncoded_cer, "ber": theory.uncoded_ber},
    ),
    # A vertical line, at the Shannon limit of the code's rate.
    CAPACITY: Bound("Shannon limit", (0, (12, 2)), {}),
}
