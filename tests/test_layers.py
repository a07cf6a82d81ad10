# SPDX-License-Identifier: GPL-3.0-or-later
"""The parts of the Python package and of lib depend on each other one way."""

import ast
import graphlib
import re
from collections import defaultdict

from helpers import ROOT

PACKAGE = ROOT / "python/barneswall"
LIB = ROOT / "lib"


def imported(path):
    """The dotted names that a file imports from the package, inside functions too."""
    here = ["gnuradio", "barneswall", *path.relative_to(PACKAGE).parts]
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = [*here[: -node.level], *filter(None, [node.module])]
            yield from (".".join([*base, alias.name]) for alias in node.names)


def test_no_import_cycle_between_parts():
    parts = {path.stem for path in PACKAGE.iterdir()} - {"__init__"}
    needs = defaultdict(set)
    for path in PACKAGE.rglob("*.py"):
        own = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        names = (name.removeprefix("gnuradio.barneswall.") for name in imported(path))
        needs[own] |= {name.split(".")[0] for name in names} & parts - {own}
    assert {"plots", "theory"} <= needs["sim"]
    graphlib.TopologicalSorter(needs).prepare()  # Raises, and names the cycle.


WAVEFORM = ["modem/dsp", "modem/format", "modem/acquisition", "modem/tracking"]
# For each folder of lib, the others that it may include: whole folders, or single headers.
MAY_INCLUDE = {
    "codec": [],
    "measure": ["codec"],
    "fec": ["codec"],
    "modem/dsp": ["codec"],
    "modem/format": ["codec/arguments.h", "measure/prbs.h", *WAVEFORM[:1]],
    "modem/acquisition": WAVEFORM[:2],
    "modem/tracking": WAVEFORM[:3],
    "modem/payload": [
        "codec/arguments.h",
        "modem/dsp",
        "modem/format/nearest_points.h",
        "modem/format/sequences.h",
    ],
    "modem": ["codec/arguments.h", *WAVEFORM, "modem/payload"],
    "front_end": ["codec/arguments.h", *WAVEFORM[:2]],
    "blocks": ["codec", "measure", "modem"],
}
SOURCES = sorted(path for path in LIB.rglob("*") if path.suffix in (".cc", ".h"))


def layer_of(path):
    return max((name for name in MAY_INCLUDE if path.is_relative_to(LIB / name)), key=len)


def includes(path, bracket):
    return re.findall(rf"^#include {bracket}(.*).$", path.read_text(), re.MULTILINE)


def test_each_layer_of_lib_includes_only_what_it_may():
    assert len(SOURCES) > 100
    for path in SOURCES:
        own = layer_of(path)
        for name in includes(path, '"'):
            header = path.parent / name if (path.parent / name).exists() else LIB / name
            allowed = {own, *MAY_INCLUDE[own]} & {layer_of(header), str(header.relative_to(LIB))}
            assert allowed, f"{path} includes {name}"


def test_only_the_blocks_know_the_scheduler_and_the_modem_knows_no_gnu_radio():
    public = ROOT / "include"
    libraries = {"front_end": r"gnuradio/(filter|blocks/rotator)|volk", "fec": "gnuradio/fec"}
    for path in SOURCES:
        own, names = layer_of(path), includes(path, "<")
        ours = [name for name in names if name.startswith("gnuradio/barneswall/")]
        names += [name for header in ours for name in includes(public / header, "<")]
        theirs = [name for name in names if re.match("gnuradio/(?!barneswall)|pmt|volk", name)]
        if own != "blocks":
            assert all(re.match(libraries.get(own, "$"), name) for name in theirs), path
        elif path.name != "scheduler.cc":
            assert not any(re.search("block_detail|buffer", name) for name in theirs), path


def test_the_blocks_leave_signal_processing_to_the_layers_below():
    """What gives it away is random numbers, filters, and sums over samples."""
    signs = r"<random>|<numeric>|gnuradio/(filter|fft)/|volk|std::(norm|polar|arg|conj)\("
    signs += r"|modem::(energy|power|mean|correlate)\("
    blocks = [path for path in SOURCES if layer_of(path) == "blocks"]
    assert [path.name for path in blocks if re.search(signs, path.read_text())] == []
