# SPDX-License-Identifier: GPL-3.0-or-later
"""The size of a window that GRC made."""

from collections.abc import Sequence
from typing import Any

from PyQt5 import QtCore, QtWidgets

# With its frame and a task bar, this fits a laptop's 1366 by 768.
SIZE = QtCore.QSize(1280, 660)


def fit_window(flowgraph: Any, plot_rows: Sequence[int]) -> None:
    """Opens it large enough to need no scroll bars, and gives spare height to `plot_rows`.

    A row that is named twice gets twice as much.
    Call it from a Python Snippet whose section is "Main - After Init".
    """
    screen = QtWidgets.QApplication.primaryScreen().availableSize()
    flowgraph.resize(flowgraph.size().expandedTo(SIZE).boundedTo(screen))

    def stretch() -> None:
        grid = flowgraph.top_grid_layout
        for row in range(grid.rowCount()):
            grid.setRowStretch(row, list(plot_rows).count(row))
        for index in range(grid.count()):
            row, _, rows, _ = grid.getItemPosition(index)
            if set(range(row, row + rows)) & set(plot_rows):
                # The stock plots ask for more room than they need, and would bring scroll bars.
                grid.itemAt(index).widget().setMinimumSize(240, 180)

    # GRC stretches every row as it adds the widgets, and an earlier section comes before that.
    QtCore.QTimer.singleShot(0, stretch)
