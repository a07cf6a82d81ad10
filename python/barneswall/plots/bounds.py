# SPDX-License-Identifier: GPL-3.0-or-later
"""The theoretical curves that a plot can show."""

from collections.abc import Callable
from typing import Any, NamedTuple

from .. import theory
from .._codec import Code
from ..theory.gains import STEADY


class Bound(NamedTuple):
    title: str
    dashes: Any
    of_rate: dict[str, Callable[..., Any]]  # For "cer" or "ber": a function of (code, esn0_db).
    of_lattice: bool = False  # If not, its functions also take `gains`.
    least_gains: int = 1

    def misfit(self, code: Code, gains: theory.Gains = STEADY) -> str:
        """Why it says nothing of this code on this channel, or nothing if it does."""
        if self.of_lattice and code.tailored:
            return f"the {self.title} is for the Barnes-Wall lattice, which a tailored code is not"
        if self.of_lattice and gains is not STEADY:
            return f"the {self.title} is for Gaussian noise alone"
        if gains is not STEADY and code.n / min(gains.hold, code.n) < self.least_gains:
            return f"the {self.title} needs {self.least_gains} or more gains in a codeword"
        return ""


CAPACITY = "capacity"

BOUNDS = {
    "sphere-upper": Bound(
        "sphere upper bound", (0, (6, 2)), {"cer": theory.sphere_upper_bound}, of_lattice=True
    ),
    "sphere-lower": Bound(
        "sphere lower bound", (0, (2.5, 2)), {"cer": theory.sphere_lower_bound}, of_lattice=True
    ),
    "effective-noise": Bound(
        "effective-noise bound",
        (0, (5, 2, 1, 2)),
        {"cer": theory.effective_noise_bound},
        of_lattice=True,
    ),
    "normal": Bound(
        "normal approximation",
        (0, (9, 1.5, 1, 1.5, 1, 1.5)),
        {"cer": theory.normal_approximation},
        least_gains=16,
    ),
    "uncoded": Bound(
        "uncoded QAM (theory)",
        (0, (1, 1.5)),
        {"cer": theory.uncoded_cer, "ber": theory.uncoded_ber},
    ),
    # A vertical line, at the Shannon limit of the code's rate.
    CAPACITY: Bound("Shannon limit", (0, (12, 2)), {}),
}
