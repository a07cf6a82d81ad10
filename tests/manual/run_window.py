# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a generated Qt flowgraph until a condition holds: run_window.py FILE SETTINGS CONDITION.

Both are Python, in which `tb` is the flowgraph.
"""

import runpy
import sys
import time
from pathlib import Path

from PyQt5 import QtWidgets

path, settings, condition = sys.argv[1:]
sys.path.insert(0, str(Path(path).parent))
application = QtWidgets.QApplication([])
tb = runpy.run_path(path)[Path(path).stem]()
tb.start()
tb.show()
exec(settings)
deadline = time.monotonic() + 60
while not (met := eval(condition)) and time.monotonic() < deadline:
    application.processEvents()
    time.sleep(0.02)
application.processEvents()
tb.stop()
tb.wait()
sys.exit(0 if met else f"never true: {condition}")
