# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a generated Qt flowgraph as a user would: run_window.py FILE STEP...

A step is a Python expression, repeated while it is False. In it `tb` is the flowgraph, and the
functions below move the controls and read the window.
"""

import re
import runpy
import sys
import time
from pathlib import Path

from gnuradio import blocks
from PyQt5 import QtWidgets


def slide(variable, value):
    getattr(tb, f"_{variable}_win").d_widget.counter.setValue(value)


def drag(variable, *values):
    for value in values:
        slide(variable, value)
        time.sleep(0.1)
        application.processEvents()


def click(text):
    (button,) = [one for one in tb.findChildren(QtWidgets.QAbstractButton) if one.text() == text]
    button.click()


def pause(seconds):
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        application.processEvents()
        time.sleep(0.02)


def says(display, row):
    return getattr(tb, display).texts()[row]


def reads(display, row, value):
    """Whether a BER Display shows it within 25%, after 400 wrong words: five standard errors."""
    wrong = re.match(r"[\d,]+", says(display, "Counted"))
    if not wrong or int(wrong[0].replace(",", "")) < 400:
        return False
    return abs(float(says(display, row).split()[0]) / value - 1) < 0.25


def legend(plot):
    box = getattr(tb, plot).widget.figure.axes[0].get_legend()
    return [text.get_text() for text in box.get_texts()] if box else []


def notes(histogram, values, tolerance):
    """Whether the last number of each line in its legend is near the value given."""
    shown = [re.findall(r": \D*([\d.]+)", line) for line in legend(histogram)]
    pairs = zip(shown, values, strict=False)
    return bool(shown) and all(one and abs(float(one[0]) - v) <= tolerance for one, v in pairs)


def points(block):
    """The distinct values that a tapped block gives out next."""
    taps[block].reset()
    while len(taps[block].data()) < 10_000:
        pause(0.05)
    return set(taps[block].data())


def sweep():
    click("Sweep")
    finish_sweep()


def finish_sweep():
    pause(0.5)
    while any(one.isChecked() for one in tb.findChildren(QtWidgets.QPushButton)):
        pause(0.1)


def picture(path):
    tb.grab().save(str(path))


def fits():
    """Nothing is behind a scroll bar on a laptop's screen."""
    pause(0.1)
    assert tb.width() <= 1366 and tb.height() <= 720, f"the window is {tb.size()}"
    bars = tb.top_scroll.horizontalScrollBar(), tb.top_scroll.verticalScrollBar()
    assert not any(bar.isVisible() for bar in bars), "some of the window is behind a scroll bar"


path, *steps = sys.argv[1:]
sys.path.insert(0, str(Path(path).parent))
application = QtWidgets.QApplication([])
program = runpy.run_path(path)
tb = program[Path(path).stem]()
program.get("snippets_main_after_init", lambda _: None)(tb)
# Rewiring would restart the streams, so the blocks that points() will ask for are tapped now.
taps = {name: blocks.vector_sink_c() for name in re.findall(r"points\('(\w+)'\)", " ".join(steps))}
for name, tap in taps.items():
    tb.connect(getattr(tb, name), tap)
tb.start()
program.get("snippets_main_after_start", lambda _: None)(tb)
tb.show()
try:
    for step in steps:
        deadline = time.monotonic() + 60
        while eval(step) is False:
            assert time.monotonic() < deadline, f"never true: {step}"
            pause(0.02)
finally:
    tb.stop()
    tb.wait()
