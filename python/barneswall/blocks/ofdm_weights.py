# SPDX-License-Identifier: GPL-3.0-or-later
"""Decoder weights from the channel estimate of GNU Radio's OFDM receiver."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

from .kept_alive import KeptAlive


class ofdm_weights_cf(KeptAlive, gr.sync_block):
    """Gives the power gain of the carrier that each symbol from an OFDM Serializer came on.

    The gains are in a tag on each frame's first symbol, which the OFDM Frame Equalizer passes on
    if it is told to propagate the channel's state. Before the first such tag the weights are 1.
    """

    def __init__(
        self,
        fft_len: int,
        occupied_carriers: Sequence[Sequence[int]],
        symbols_skipped: int = 0,
    ) -> None:
        rows = [list(row) for row in occupied_carriers]
        carriers = np.concatenate(rows or [[]])
        if not carriers.size or carriers.min() < -fft_len or carriers.max() >= fft_len:
            raise ValueError(
                f"occupied_carriers must be lists of carriers from {-fft_len} to {fft_len - 1}, "
                f"not {occupied_carriers!r}"
            )
        super().__init__("ofdm_weights_cf", [np.complex64], [np.float32])
        self.set_tag_propagation_policy(gr.TPP_DONT)
        skipped = sum(map(len, rows[: symbols_skipped % len(rows)]))
        # The estimate has carrier 0 in its middle.
        self._bins = (np.roll(carriers, -skipped).astype(int) + fft_len // 2) % fft_len
        self._fft_len = fft_len
        self._key = pmt.intern("ofdm_sync_chan_taps")
        self._warned = False
        self.start()

    def start(self) -> bool:
        self._weights = np.ones(len(self._bins), np.float32)
        self._frame_start = 0
        return True

    def work(self, input_items: list[NDArray[Any]], output_items: list[NDArray[Any]]) -> int:
        out, first = output_items[0], self.nitems_read(0)
        done = 0
        tags = self.get_tags_in_window(0, 0, len(out), self._key)
        for tag in sorted(tags, key=lambda tag: tag.offset):
            self._fill(out[done : tag.offset - first], first + done)
            done = tag.offset - first
            self._take_estimate(tag)
        self._fill(out[done:], first + done)
        return len(out)

    def _fill(self, out: NDArray[Any], offset: int) -> None:
        places = np.arange(len(out)) + (offset - self._frame_start)
        out[:] = self._weights[places % len(self._weights)]

    def _take_estimate(self, tag: Any) -> None:
        if pmt.is_c32vector(tag.value) and pmt.length(tag.value) == self._fft_len:
            gains = np.array(pmt.c32vector_elements(tag.value), np.complex64)
            self._weights = np.abs(gains[self._bins]) ** 2
            self._frame_start = tag.offset
        elif not self._warned:
            self._warned = True
            gr.logger(self.alias()).warn(
                f"a channel estimate is not {self._fft_len} complex gains. Is fft_len right?"
            )
