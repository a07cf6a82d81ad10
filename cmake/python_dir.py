# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints the folder under a prefix where this interpreter finds packages, or would by custom."""

import site
import sys
from pathlib import Path

prefix = Path(sys.argv[1])
searched = [Path(folder) for folder in site.getsitepackages()]
under_lib = [folder.relative_to(prefix) for folder in searched if folder.parents[2] == prefix]
print(under_lib[0] if under_lib else f"lib/python3.{sys.version_info.minor}/site-packages")
