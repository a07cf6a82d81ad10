# SPDX-License-Identifier: GPL-3.0-or-later
"""Where this copy of the project is, which Python GNU Radio uses, and how packages come."""

import shutil
import sys
from pathlib import Path

CODE_BLOCK = "variable_barneswall_code.block.yml"

# Not resolved: in a build tree this folder is a link into the sources.
PACKAGES = Path(__file__).absolute().parents[1]
PACKAGE = PACKAGES / "gnuradio" / "barneswall"


def in_conda() -> bool:
    return Path(sys.base_prefix, "conda-meta").is_dir()


def how_to_install(debian: str, conda: str) -> str:
    """The command for this system, given the packages' names in Debian and in conda-forge."""
    if in_conda():
        return f"conda install -c conda-forge {conda}"
    if shutil.which("apt"):
        return f"sudo apt install {debian}"
    return f"install this system's like of Debian's {debian}"


def block_folder() -> Path | None:
    """The GRC definitions: inside a wheel's package, under a prefix, or beside the sources."""
    folders = [PACKAGE / "grc", Path(__file__).resolve().parents[2] / "grc"]
    folders += [prefix / "share/gnuradio/grc/blocks" for prefix in PACKAGES.parents]
    return next((folder for folder in folders if (folder / CODE_BLOCK).exists()), None)


def grc_python() -> str:
    """The interpreter that GRC runs in, and runs flowgraphs with."""
    if script := shutil.which("gnuradio-companion"):
        with open(script, errors="replace") as file:
            line = file.readline(4096)
        words = line[2:].split() if line.startswith("#!") else []
        if words and "python" in words[-1]:
            return shutil.which(words[-1]) or sys.executable
    return sys.executable
