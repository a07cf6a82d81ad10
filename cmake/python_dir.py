# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints the folder, from a prefix, where this interpreter finds packages, or would by custom."""

import site
import sys
from pathlib import Path

prefix = Path(sys.argv[1])
searched = [Path(folder) for folder in site.getsitepackages()]
under_lib = [folder for folder in searched if folder.parent.parent.parent == prefix]
if under_lib:
    print(under_lib[0].relative_to(prefix).as_posix())
elif prefix == Path(sys.prefix, "Library"):  # conda on Windows
    print("../Lib/site-packages")
else:
    print(f"lib/python3.{sys.version_info.minor}/site-packages")
