# SPDX-License-Identifier: GPL-3.0-or-later
"""What the paper's sections share: settings, simulation, output and claims."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from .. import plots, sim
from .._codec import Code
from ..files import write_text
from ..sim import csv_format
from ..sim.sweeps import Progress

SIZES = (2, 4, 6, 8, 10)


class Claim(NamedTuple):
    source: str
    statement: str
    measured: str
    # Whether it held in each case that was tried.
    outcomes: Iterable[bool]

    @property
    def verdict(self) -> str:
        outcomes = list(self.outcomes)
        return "holds" if all(outcomes) else "holds in part" if any(outcomes) else "does not hold"


def by_size(figures: Mapping[int, Any], template: str) -> str:
    """Such as "0.33, 0.40 at N = 4, 16", from figures by m."""
    shown = ", ".join(map(template.format, figures.values()))
    return f"{shown} at N = {', '.join(str(2**m) for m in figures)}"


@dataclass(frozen=True)
class Study:
    folder: Path
    errors: int
    seed: int
    workers: int | None
    scheduler: str | None
    progress: Progress | None
    written: Callable[[Path], None]

    def sweep(self, **settings: Any) -> sim.Results:
        machines = {"workers": self.workers, "scheduler": self.scheduler}
        settings = {"errors": self.errors, "seed": self.seed, **machines, **settings}
        return sim.sweep(progress=self.progress, **settings)

    def random(self) -> np.random.Generator:
        return np.random.default_rng(self.seed)

    def messages(self, code: Code, words: int) -> NDArray[np.uint8]:
        return self.random().integers(0, 2, (words, code.k), np.uint8)

    def save_figure(self, stem: str, figure: Figure) -> None:
        plots.save(figure, self.folder / f"{stem}.png")
        self.written(self.folder / f"{stem}.png")

    def save_table(self, stem: str, **columns: Iterable[Any]) -> None:
        rows = zip(*columns.values(), strict=True)
        write_text(self.folder / f"{stem}.csv", csv_format.table(list(columns), rows))
        self.written(self.folder / f"{stem}.csv")

    def save_results(self, name: str, results: sim.Results) -> None:
        results.save(self.folder / name)
        self.written(self.folder / name)
