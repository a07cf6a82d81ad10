# SPDX-License-Identifier: GPL-3.0-or-later
"""A block that shows the sequential decoder's soft values."""

from typing import Any

import numpy as np
from gnuradio import gr
from numpy.typing import NDArray

from .._codec import Code, Decoder
from .kept_alive import KeptAlive


class level_probe_cf(KeptAlive, gr.sync_block):
    """Output r is level r's soft values, negative where its decoder overruled the hard bit."""

    def __init__(
        self,
        code: Code,
        algorithm: str = "bwcd",
        epsilon: float | None = None,
        levels: int | None = None,
    ) -> None:
        if code.tailored:
            raise ValueError(
                "the Level Probe shows the paper's decoders, so it needs a code whose construction "
                "is 'ring' or 'lattice', not 'tailored'"
            )
        levels = code.levels if levels is None else levels
        if levels not in range(1, code.levels + 1):
            raise ValueError(f"levels must be from 1 to {code.levels}, not {levels!r}")
        super().__init__("level_probe_cf", [np.complex64], [np.float32] * int(levels))
        self.set_output_multiple(code.n)
        self._epsilon = epsilon
        self._decoder = Decoder(code, algorithm, epsilon=epsilon)

    def set_algorithm(self, algorithm: str) -> None:
        self._decoder = Decoder(self._decoder.code, algorithm, epsilon=self._epsilon)

    def set_epsilon(self, epsilon: float | None) -> None:
        self._decoder = Decoder(self._decoder.code, self._decoder.algorithm, epsilon=epsilon)
        self._epsilon = epsilon

    def work(self, input_items: list[NDArray[Any]], output_items: list[NDArray[Any]]) -> int:
        count = len(output_items[0])
        trace = self._decoder.trace(input_items[0][:count].reshape(-1, self._decoder.code.n))
        signed = np.where(trace.decisions, -trace.soft, trace.soft)
        for level, out in enumerate(output_items):
            out[:] = signed[:, level].ravel()
        return count
