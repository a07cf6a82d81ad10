#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes the manual's pictures of windows and flowgraphs: all, or those whose names are given.

xvfb-run -s "-screen 0 1366x768x24" scripts/run python3 docs/make_pictures.py link.png
"""

import os
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import yaml

DOCS = Path(__file__).resolve().parent
EXAMPLES, TOOLS = DOCS.parent / "examples", DOCS.parent / "tests/manual"

# Each one's example, and what is done to it first, in the words of run_window.py.
WINDOWS = {
    "link.png": ("link_qt", ["finish_sweep()"]),
    "ofdm.png": ("ofdm_qt", []),
    "labs/1-points.png": ("lab1_points", []),
    "labs/2-coding-gain.png": ("lab2_coding_gain", []),
    "labs/3-levels.png": ("lab3_levels", []),
    "labs/4-ensemble.png": ("lab4_ensemble", []),
    "labs/5-shaping.png": ("lab5_shaping", []),
    "labs/6-fading.png": ("lab6_fading", []),
    "labs/7-sound.png": ("lab7_sound", ["slide('bits', 3)", "pause(7)"]),
}
CANVASES = {"first-link.png": "link_file", "flowgraph.png": "link_headless"}


def window(example: str, steps: list[str], picture: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["grcc", "-o", folder, EXAMPLES / f"{example}.grc"], check=True)
        steps = [*steps, "pause(5)", "fits()", f"picture({str(picture)!r})"]
        command = [sys.executable, str(TOOLS / "run_window.py"), f"{folder}/{example}.py", *steps]
        subprocess.run(command, check=True, env=os.environ | {"XDG_CONFIG_HOME": folder})


def without_parameters(graph: dict[str, Any]) -> dict[str, Any]:
    """As a reader builds it: the examples' Parameter blocks serve only the command line."""
    parameters = [block for block in graph["blocks"] if block["id"] == "parameter"]
    values = {block["name"]: block["parameters"]["value"] for block in parameters}
    graph["blocks"] = [block for block in graph["blocks"] if block not in parameters]
    for block in graph["blocks"]:
        block["parameters"] = {k: values.get(v, v) for k, v in block["parameters"].items()}
    return graph


def main(names: list[str]) -> None:
    if unknown := set(names) - {*WINDOWS, *CANVASES}:
        sys.exit(f"no picture is called {unknown.pop()}; choose from {[*WINDOWS, *CANVASES]}")
    for name in names or [*WINDOWS, *CANVASES]:
        if name in WINDOWS:
            window(*WINDOWS[name], DOCS / name)
        else:
            graph = yaml.safe_load((EXAMPLES / f"{CANVASES[name]}.grc").read_text())
            runpy.run_path(str(TOOLS / "canvas.py"))["draw"](without_parameters(graph), DOCS / name)


if __name__ == "__main__":
    main(sys.argv[1:])
