# SPDX-License-Identifier: GPL-3.0-or-later
"""A histogram in shares, which leaves no value out."""

import threading
from collections.abc import Sequence
from typing import Any

import numpy as np
from gnuradio import gr
from matplotlib.ticker import PercentFormatter
from numpy.typing import NDArray

from ..blocks.kept_alive import KeptAlive
from ..plots import style
from .canvas import as_list, legend, live_plot

NOTES = {
    "mean": lambda values: f"mean {values.mean():.3g}",
    "negative": lambda values: f"{(values < 0).mean():.1%} negative",
    "peak": lambda values: f"peak {np.abs(values).max():.2f}",
}


class share_histogram(KeptAlive, gr.sync_block):
    """Shows what share of each float input's last `size` values falls in each bin.

    Values beyond the first or last of `edges` go in the end bins. With no edges the values are
    counts, and the bins are 1, 2, 3 to 4, 5 to 8 and so on. `note` is what the legend says.
    `top` fixes the highest share shown, so that two histograms can be compared.
    """

    def __init__(
        self,
        labels: Sequence[str] = ("Input",),
        edges: Sequence[float] | None = None,
        *,
        title: str = "",
        x_label: str = "",
        note: str = "mean",
        size: int = 20_000,
        top: float | None = None,
    ) -> None:
        self._labels = as_list(labels)
        check(self._labels, edges, note, size, top)
        self._top = top
        super().__init__("share_histogram", [np.float32] * len(self._labels), None)
        self._edges = None if edges is None else np.asarray(edges, float)
        self._note = NOTES[note.lower()]
        self._ring = np.zeros((len(self._labels), int(size)), np.float32)
        self._seen = 0
        self._lock = threading.Lock()
        self.widget, self._axes = live_plot(self.refresh)
        self._axes.set_title(title, fontsize=11, parse_math=False)
        self._axes.set_xlabel(x_label, parse_math=False)
        self._axes.set_ylabel("Share")
        self._axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        self._axes.locator_params(axis="y", steps=[1, 2, 5, 10])

    def work(self, input_items: list[NDArray[Any]], output_items: list[NDArray[Any]]) -> int:
        size = self._ring.shape[1]
        with self._lock:
            at = self._seen % size
            count = min(len(input_items[0]), size - at)
            for row, values in zip(self._ring, input_items, strict=True):
                row[at : at + count] = values[:count]
            self._seen += count
        return count

    def _recent(self) -> NDArray[Any]:
        with self._lock:
            return np.nan_to_num(self._ring[:, : self._seen]).astype(float)

    def shares(self) -> tuple[NDArray[Any], NDArray[Any]]:
        """The bins' edges, and each input's share in each bin. For counts, a bin holds its top."""
        recent = self._recent()
        if self._edges is None:
            bins = np.ceil(np.log2(np.clip(recent, 1, 2**20))).astype(int)
            # A steady number of bins keeps the bars in their places.
            edges = np.r_[0, 2 ** np.arange(max(bins.max(initial=0), 10) + 1)]
        else:
            edges = self._edges
            bins = np.searchsorted(edges[1:-1], recent, side="right")
        counts = np.array([np.bincount(row, minlength=len(edges) - 1) for row in bins])
        return edges, counts / max(recent.shape[1], 1)

    def notes(self) -> list[str]:
        """What the legend says of each input."""
        return [
            f"{label}: {self._note(values)}" if values.size else label
            for label, values in zip(self._labels, self._recent(), strict=True)
        ]

    def refresh(self) -> None:
        axes = self._axes
        for artist in [*axes.patches, *axes.texts]:
            artist.remove()
        axes.containers.clear()
        edges, shares = self.shares()
        if self._edges is None:
            handles = self._draw_bars(edges, shares)
        else:
            handles = [
                axes.stairs(row, edges, color=colour, linewidth=1.5)
                for row, colour in zip(shares, style.COLOURS, strict=False)
            ]
        # The top part is left for the legend.
        fitted = 1.15 if self._edges is None else np.ceil(shares.max() * 28 + 0.1) / 20
        axes.set_ylim(0, self._top or fitted)
        legend(
            axes, handles, self.notes(), loc="upper right" if self._edges is None else "upper left"
        )
        self.widget.draw_idle()

    def _draw_bars(self, edges: NDArray[Any], shares: NDArray[Any]) -> list[Any]:
        places, width = np.arange(shares.shape[1]), 0.8 / len(shares)
        handles = []
        for index, row in enumerate(shares):
            offset = (index + 0.5) * width - 0.4
            bars = self._axes.bar(places + offset, row, width, color=style.COLOURS[index])
            self._axes.bar_label(bars, [_percent(share) for share in row], fontsize=8)
            handles.append(bars)
        ranges = zip(edges[:-1] + 1, edges[1:], strict=True)
        names = [f"{low}\u2013\n{high}" if low < high else str(high) for low, high in ranges]
        self._axes.set_xticks(places, names, fontsize=8)
        self._axes.grid(False, axis="x")
        return handles


def _percent(share: float) -> str:
    return "" if share == 0 else "<1%" if share < 0.005 else f"{share:.0%}"


def check(
    labels: Sequence[str],
    edges: Sequence[float] | None,
    note: str,
    size: int,
    top: float | None = None,
) -> None:
    if not 1 <= len(labels) <= len(style.COLOURS):
        raise ValueError(f"labels must name 1 to {len(style.COLOURS)} inputs, not {len(labels)}")
    if edges is not None and not (
        np.ndim(edges) == 1 and 2 <= len(edges) <= 1000 and np.all(np.diff(edges) > 0)
    ):
        raise ValueError(f"edges must be None, or 2 to 1000 rising numbers, not {edges!r}")
    if note.lower() not in NOTES:
        raise ValueError(f"note must be one of {list(NOTES)}, not {note!r}")
    if not 1 <= size <= 10**7 or size != int(size):
        raise ValueError(f"size must be a whole number from 1 to 10000000, not {size!r}")
    if top is not None and not 0 < top <= 2:
        raise ValueError(f"top must be None, or a share above 0 and up to 2, not {top!r}")
