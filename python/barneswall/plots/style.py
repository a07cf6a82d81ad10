# SPDX-License-Identifier: GPL-3.0-or-later
"""The look that all figures share, and saving them."""

import logging
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from matplotlib.legend import Legend

from ..files import PathLike, atomic_write

log = logging.getLogger(__name__)

# Okabe and Ito's colours stay apart for colour-blind readers; the markers do in grey print.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
MARKERS = "os^DPX*hp"
FORMATS = ("png", "pdf", "svg")
X_LABELS = {"esn0": "$E_s/N_0$ (dB)", "ebn0": "$E_b/N_0$ (dB)", "epsilon": "Trimming margin ε"}
RATE_LABELS = {"cer": "Codeword error rate", "ber": "Bit error rate"}


def new_figure(
    width: float = 6.0, height: float = 4.4, rows: int = 1, columns: int = 1, **sharing: Any
) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(width, height), layout="constrained")
    panels = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
    for axes in panels:
        axes.set_axisbelow(True)
        axes.grid(which="major", color="0.85", linewidth=0.6)
        axes.grid(which="minor", color="0.94", linewidth=0.4)
    return figure, panels


def legend_below(figure: Figure, handles: Sequence[Any], names: Sequence[str]) -> Legend:
    """Adds a legend under the panels, where it hides no data, and makes room for it."""
    width, height = figure.get_size_inches()
    for columns in range(min(4, len(names)), 0, -1):
        legend = figure.legend(
            handles,
            ["-"] * len(names),
            loc="lower center",
            ncol=columns,
            frameon=False,
            fontsize=9,
            handlelength=3,
        )
        # Set afterwards, since a legend would drop _name and read $name$ as mathematics.
        for text, name in zip(legend.get_texts(), names, strict=True):
            text.set(text=name, parse_math=False, usetex=False)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # `save` reports missing letters.
            size = legend.get_window_extent(RendererAgg(1, 1, figure.dpi)).size / figure.dpi + 0.15
        if size[0] <= width or columns == 1:
            break
        legend.remove()
    figure.set_size_inches(max(width, size[0]), height + size[1])
    # A blank label keeps the panels off the legend. Matplotlib 3.5 has no other way.
    figure.supxlabel(" ", fontsize=72 * size[1])
    return legend


def image_format(path: PathLike) -> str:
    extension = Path(path).suffix.lower().lstrip(".")
    if extension not in FORMATS:
        raise ValueError(f"{path}: a plot's name must end in .png, .pdf or .svg")
    return extension


def save(figure: Figure, path: PathLike) -> None:
    """Writes PNG at 300 dpi, PDF or SVG, by the name's extension, atomically."""
    extension = image_format(path)
    # Journals refuse Matplotlib's default Type 3 fonts. In SVG, text stays editable.
    fonts = matplotlib.rc_context({"pdf.fonttype": 42, "svg.fonttype": "none"})
    with fonts, warnings.catch_warnings(record=True) as caught, atomic_write(path) as file:
        warnings.simplefilter("always", UserWarning)
        figure.savefig(file, format=extension, dpi=300)
    if extension != "svg" and any("Glyph" in str(warning.message) for warning in caught):
        log.warning(f"{path}: the font lacks some letters of the text; an .svg plot keeps them")
