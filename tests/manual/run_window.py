# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a generated Qt flowgraph: run_window.py FILE STEP...

A step is a Python expression, in which `tb` is the flowgraph. It is repeated while it is False.
"""

import runpy
import sys
import time
from pathlib import Path

from PyQt5 import QtWidgets

path, *steps = sys.argv[1:]
sys.path.insert(0, str(Path(path).parent))
application = QtWidgets.QApplication([])
tb = runpy.run_path(path)[Path(path).stem]()
tb.start()
tb.show()
try:
    for step in steps:
        deadline = time.monotonic() + 60
        while eval(step) is False:
            assert time.monotonic() < deadline, f"never true: {step}"
            application.processEvents()
            time.sleep(0.02)
    application.processEvents()
finally:
    tb.stop()
    tb.wait()
