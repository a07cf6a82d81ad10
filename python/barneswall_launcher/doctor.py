# SPDX-License-Identifier: GPL-3.0-or-later
"""`barneswall doctor`: looks for the usual faults of an installation, and prints their fixes.

Each probe runs in a fresh interpreter, as a user's program would, so a crash cannot stop it.
"""

import argparse
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from . import grc_folders, places
from .places import how_to_install

REBUILD = "delete the build folder, then build and install again with GNU Radio's own compiler"

# What an import's error says, and what to do about it.
IMPORT_FIXES = {
    r"_ARRAY_API|compiled using NumPy|numpy\.dtype size changed|numpy\.core\.multiarray": (
        "a NumPy from pip hides the one that GNU Radio was built with; remove it: "
        "{python} -m pip uninstall numpy"
    ),
    r"unknown base type": (
        f"it was built with another pybind11 or compiler than GNU Radio was; {REBUILD}, "
        "after: {get_pybind11}"
    ),
    r"libgnuradio-barneswall\S*: cannot open|Library not loaded: \S*barneswall": (
        "the library is not where it was installed; install again, or add its folder to "
        "LD_LIBRARY_PATH, or run: sudo ldconfig"
    ),
    r"undefined symbol|cannot open shared object|Symbol not found|not loaded|DLL load failed": (
        f"GNU Radio has changed since; {REBUILD}"
    ),
    r"SIGILL": (
        f"it was built for another processor; {REBUILD}, with no -march or -mavx in CXXFLAGS"
    ),
    r"BARNESWALL_SIMD": "unset BARNESWALL_SIMD",
    r"No module named 'gnuradio\.barneswall\._": f"it was built for another Python; {REBUILD}",
    r"cannot import name 'barneswall'": (
        'export PYTHONPATH={packages}"${{PYTHONPATH:+:$PYTHONPATH}}"'
    ),
    r"No module named 'gnuradio'|cannot import name 'gr'": (
        "use the Python that GNU Radio came with ({grc_python}), or a venv that is made from it "
        "with --system-site-packages; if there is no GNU Radio yet: {get_gnuradio}"
    ),
}

# Each module's package in Debian and in conda-forge.
LIBRARIES = {
    "scipy.special": ("python3-scipy", "scipy"),
    "matplotlib.figure": ("python3-matplotlib", "matplotlib-base"),
    "yaml": ("python3-yaml", "pyyaml"),
    "soundfile": ("python3-soundfile", "pysoundfile"),
    "tqdm": ("python3-tqdm", "tqdm"),
    "PyQt5.QtWidgets": ("python3-pyqt5", "pyqt"),
    "zfec": ("python3-zfec", "pip && pip install zfec"),
}

ROUND_TRIP = """
from gnuradio import barneswall as bw
code = bw.Code(2)
assert list(bw.Decoder(code).decode(code.to_qam(code.encode([1, 0, 1, 1])))) == [1, 0, 1, 1]
bw.encoder_bc(code)
print(f"{bw.__version__} with {bw.simd_target()}, from {bw.__path__[0]}")
"""
RADIO_DRIVERS = """
from gnuradio.barneswall.modem.driver_packages import fixes
for device, fix in fixes().items():
    print(device, fix or "")
"""
GTK = """
import gi, cairo
gi.require_versions({"Gtk": "3.0", "PangoCairo": "1.0"})
gi.require_foreign("cairo")
"""


class Finding(NamedTuple):
    level: str  # ok, note or FAULT
    text: str
    fix: str = ""


class Probe(NamedTuple):
    passed: bool
    output: str

    @property
    def last_line(self) -> str:
        return (self.output.strip().splitlines() or ["no message"])[-1]


def run(python: str, program: str) -> Probe:
    # A folder called gnuradio nearby must not be taken for the package.
    command = [python, "-c", f"import sys; sys.path[:] = filter(None, sys.path)\n{program}"]
    try:
        done = subprocess.run(
            command, capture_output=True, text=True, errors="replace", timeout=120
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return Probe(False, str(error))
    if done.returncode < 0:
        return Probe(False, f"{done.stderr}\nkilled by {signal.Signals(-done.returncode).name}")
    return Probe(done.returncode == 0, done.stderr if done.returncode else done.stdout)


def judge(subject: str, probe: Probe, otherwise: str = REBUILD) -> Finding:
    if probe.passed:
        return Finding("ok", f"{subject} {probe.last_line}")
    fixes = (fix for symptom, fix in IMPORT_FIXES.items() if re.search(symptom, probe.output))
    fix = next(fixes, otherwise).format(
        python=sys.executable,
        packages=shlex.quote(str(places.PACKAGES)),
        grc_python=places.grc_python() if shutil.which("gnuradio-companion") else "none is on PATH",
        get_gnuradio=how_to_install("gnuradio", "gnuradio"),
        get_pybind11=how_to_install("pybind11-dev", "gnuradio-build-deps"),
    )
    return Finding("FAULT", f"{subject} does not load: {probe.last_line}", fix)


def check_imports() -> Iterator[Finding]:
    python = sys.executable
    # Making a block from an array is what brings a clash with NumPy to light.
    program = "from gnuradio import gr, blocks; import numpy; blocks.vector_source_f(numpy.ones(1))"
    gnuradio = run(python, f"{program}; print(gr.version(), 'in', {python!r})")
    yield judge("GNU Radio", gnuradio, "remove GNU Radio, then: {get_gnuradio}")
    if not gnuradio.passed:
        return
    ours = run(python, ROUND_TRIP)
    yield judge("gr-barneswall", ours)
    if (
        ours.passed
        and Path(ours.last_line.split(", from ", 1)[-1]).resolve() != places.PACKAGE.resolve()
    ):
        fix = "uninstall one of them, or change the order of PYTHONPATH"
        yield Finding("FAULT", f"that is another copy than this command's, {places.PACKAGE}", fix)
    for module, packages in LIBRARIES.items():
        probe = run(python, f"import {module}")
        if not probe.passed:
            yield judge(module, probe, how_to_install(*packages))


def check_grc() -> Iterator[Finding]:
    python = places.grc_python()
    paths = run(python, Path(grc_folders.__file__).read_text(encoding="utf-8"))
    if not paths.passed:
        yield judge("GRC", paths, how_to_install("gnuradio", "gnuradio-grc"))
        return
    searched = map(Path, paths.output.splitlines())
    found = [f for folder in searched for f in folder.rglob(places.CODE_BLOCK) if f.exists()]
    if not found:
        yield Finding("FAULT", "GRC does not see the blocks", "barneswall setup-grc")
    elif not run(python, "import gnuradio.barneswall").passed:
        text = f"GRC sees the blocks, but its Python, {python}, cannot import them"
        yield Finding("FAULT", text, "mend any fault above, then run: barneswall setup-grc")
    else:
        yield Finding("ok", f"GRC sees the blocks in {found[0].parent}")
    if not run(python, GTK).passed:
        fix = how_to_install("gir1.2-gtk-3.0 python3-gi-cairo librsvg2-common", "gnuradio-grc")
        yield Finding("FAULT", "GRC's window cannot open without GTK", fix)


def check_radios() -> Iterator[Finding]:
    """A missing driver is only a note, since most people have one kind of radio or none."""
    probe = run(sys.executable, RADIO_DRIVERS)
    for line in probe.output.splitlines() if probe.passed else []:
        device, _, fix = line.partition(" ")
        state = "no driver yet" if fix else "its driver"
        yield Finding("note" if fix else "ok", f"--device {device} has {state}", fix)


def check_environment() -> Iterator[Finding]:
    first = shutil.which("python" if sys.platform == "win32" else "python3")
    if first and not run(first, "from gnuradio import gr").passed:
        text = f"the python3 on PATH, {first}, cannot import GNU Radio"
        yield Finding("note", f"{text}, so run your programs with {sys.executable}")
    if "VOLK_GENERIC" in os.environ:
        text = "VOLK_GENERIC is set, as GR_ADD_TEST does, so GNU Radio's kernels are slow"
        yield Finding("note", text, "unset VOLK_GENERIC")


def main(argv: Sequence[str]) -> int:
    argparse.ArgumentParser(
        prog="barneswall doctor",
        description="Checks the installation, and prints each fault's fix.",
    ).parse_args(argv)
    faults = drivers = 0
    for check in (check_imports, check_grc, check_radios, check_environment):
        for finding in check():
            print(f"{finding.level:<7}{finding.text}", flush=True)
            if finding.fix:
                print(f"       fix: {finding.fix}")
            faults += finding.level == "FAULT"
            drivers += check is check_radios and bool(finding.fix)
    if drivers:
        print("A radio without its driver cannot be used. All else works without them.")
    print(f"Faults: {faults}." if faults else "No faults.")
    return 1 if faults else 0
