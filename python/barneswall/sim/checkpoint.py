# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps a running sweep's points, and its file up to date."""

import dataclasses
import logging
import time
from typing import Any

from .. import __version__
from ..files import PathLike
from .curve import Curve
from .experiment import Experiment
from .point import Point
from .results import Results

log = logging.getLogger(__name__)

SAVE_SECONDS = 1.0


class Checkpoint:
    def __init__(self, experiment: Experiment, path: PathLike | None, earlier: Results) -> None:
        """Refuses `earlier` results unless every point of theirs belongs to `experiment`."""
        self._settings = dataclasses.asdict(experiment)
        self._path = path
        self._next_save = 0.0
        own: dict[str, Any] = {"label": experiment.label, "confidence": experiment.confidence}
        self._points = {
            (curve, db): Point(curve, db, experiment.seed, **own)
            for curve in experiment.curves
            for db in experiment.esn0_values(curve)
        }
        for point in earlier.points:
            if objection := self._objection(point, experiment):
                raise ValueError(
                    f"{path} holds another experiment: {objection}; "
                    "choose another --out, or replace it with --overwrite"
                )
            self._points[point.curve, point.esn0_db] = dataclasses.replace(point, **own)
        if earlier.version not in ("", __version__):
            log.warning(
                f"{path} was begun by version {earlier.version}, whose counts may differ "
                f"from those of {__version__}"
            )

    def point(self, curve: Curve, esn0_db: float) -> Point:
        return self._points[curve, esn0_db]

    def update(self, point: Point) -> None:
        self._points[point.curve, point.esn0_db] = point
        if time.monotonic() >= self._next_save:
            self.save()

    def results(self) -> Results:
        return Results([one for one in self._points.values() if one.codewords], self._settings)

    def save(self) -> None:
        began = time.monotonic()
        if self._path is not None:
            self.results().save(self._path)
        # A large file or a slow disk may take a twentieth of the time at most.
        self._next_save = began + max(SAVE_SECONDS, 20 * (time.monotonic() - began))

    def _objection(self, point: Point, experiment: Experiment) -> str | None:
        where = f"{point.curve} at Es/N0 = {point.esn0_db:g} dB"
        if point.seed is None:
            return "it lacks the seed or the counts that resuming needs"
        if point.seed != experiment.seed:
            return f"its seed is {point.seed}, not {experiment.seed}"
        if (point.curve, point.esn0_db) not in self._points:
            return f"these settings leave out its point of {where}"
        if self.point(point.curve, point.esn0_db).codewords:
            return f"it has two points of {where}"
        return None
