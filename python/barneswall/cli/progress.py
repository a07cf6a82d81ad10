# SPDX-License-Identifier: GPL-3.0-or-later
"""Shows a sweep as it runs: a table on standard output, and a bar if there is a terminal."""

import math
import sys
from typing import Any

from tqdm import tqdm

from ..sim import Curve, Point
from ..sim.experiment import Experiment
from ..sim.point import UNFINISHED

# Its monitor thread would be running while the workers are forked.
tqdm.monitor_interval = 0

_ROW = "{:>6} {:>6} {:>10} {:>7} {:>9} {:>19} {:>10} {:>9} {:>19} {:>7}  {}"


class Bar:
    """The progress of the point being simulated, on standard error if that is a terminal."""

    def __init__(self) -> None:
        self._bar: Any = None

    def __call__(self, point: Point, experiment: Experiment) -> None:
        if point.stop_reason != UNFINISHED:
            self.close()
        elif sys.stderr.isatty():
            if self._bar is None:
                self._bar = tqdm(
                    desc=f"{point.curve}, {point.esn0_db:g} dB",
                    total=1,
                    leave=False,
                    dynamic_ncols=True,
                    bar_format="{desc} {percentage:3.0f}%|{bar}|{postfix}",
                )
            done = max(
                point.codewords / max(experiment.stop_rule.expected_codewords(point), 1),
                point.seconds / (experiment.max_time or math.inf),
            )
            state = f"{point.codeword_errors} errors in {tqdm.format_sizeof(point.codewords)}"
            if 0 < done < 1:
                state += f", {tqdm.format_interval(point.seconds * (1 / done - 1))} left"
            self._bar.set_postfix_str(state, refresh=False)
            self._bar.update(min(done, 1) - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None


class Table(Bar):
    """Also prints a row for each finished point. Other lines start with `#`, for gnuplot."""

    def __init__(self) -> None:
        super().__init__()
        self._curve: Curve | None = None

    def __call__(self, point: Point, experiment: Experiment) -> None:
        super().__call__(point, experiment)
        if point.stop_reason == UNFINISHED:
            return
        if point.curve != self._curve:
            print("\n" * (self._curve is not None) + _heading(point))
            self._curve = point.curve
        print(_row(point), flush=True)


def _heading(point: Point) -> str:
    code, interval = point.curve.code, f"{100 * point.confidence:g}% interval"
    name = f"{point.label}: {point.curve}" if point.label else point.curve
    names = ["Es/N0", "Eb/N0", "codewords", "errors", "CER", interval, "bit errors", "BER"]
    return (
        f"# {name} (n = {code.n}, k = {code.k})\n#"
        + _ROW.format(*names, interval, "Mbit/s", "stopped by")[1:]
    )


def _row(point: Point) -> str:
    def rate(value: float, interval: tuple[float, float]) -> tuple[str, str]:
        shown = f"<{interval[1]:.2e}" if point.upper_bound else f"{value:.2e}"
        return shown, f"{interval[0]:.2e}..{interval[1]:.2e}"

    return _ROW.format(
        f"{point.esn0_db:.2f}",
        f"{point.ebn0_db:.2f}",
        point.codewords,
        point.codeword_errors,
        *rate(point.cer, point.cer_interval),
        point.bit_errors,
        *rate(point.ber, point.ber_interval),
        f"{point.bits_per_second / 1e6:.1f}",
        point.stop_reason,
    )
