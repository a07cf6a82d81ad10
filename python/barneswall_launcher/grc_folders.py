# SPDX-License-Identifier: GPL-3.0-or-later
"""Where GRC looks for blocks, in every version. `doctor` runs this file with GRC's own Python."""

import inspect
import os
from pathlib import Path
from typing import Any


def _config() -> Any:
    from gnuradio import gr
    from gnuradio.grc.core.Config import Config

    # conda's, and those after 3.10.12, must be told the prefix.
    needs_prefix = "install_prefix" in inspect.signature(Config).parameters
    more = {"install_prefix": gr.prefix()} if needs_prefix else {}
    return Config(version=gr.version(), prefs=gr.prefs(), **more)


def searched() -> list[Path]:
    return [Path(folder) for folder in _config().block_paths]


def users_own() -> Path:
    """The folder of the user's hierarchical blocks."""
    if folder := getattr(_config(), "hier_block_lib_dir", None) or os.getenv("GRC_HIER_PATH"):
        return Path(folder)
    from gnuradio.gr import paths

    return Path(paths.persistent())


if __name__ == "__main__":
    print(*searched(), sep="\n")
