# SPDX-License-Identifier: GPL-3.0-or-later
import os
import subprocess
import sys
from itertools import pairwise

import pytest
from barneswall_launcher import doctor
from gnuradio import barneswall as bw
from helpers import ROOT


def barneswall_command(*arguments, **variables):
    command = [sys.executable, ROOT / "build/bin/barneswall", *arguments]
    return subprocess.run(command, env=os.environ | variables, capture_output=True, text=True)


def with_start_up(folder, code):
    """The variables under which each Python runs `code` first."""
    (folder / "sitecustomize.py").write_text(code)
    return {"PYTHONPATH": f"{folder}:{os.environ['PYTHONPATH']}"}


def test_a_sound_installation_lacks_only_the_radios_drivers(monkeypatch, tmp_path):
    monkeypatch.delenv("VOLK_GENERIC", raising=False)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "gnuradio").mkdir()
    (tmp_path / "gnuradio/__init__.py").touch()
    (tmp_path / "librtlsdrSupport.so").touch()
    drivers = {"SOAPY_SDR_ROOT": str(tmp_path), "SOAPY_SDR_PLUGIN_PATH": str(tmp_path)}
    done = barneswall_command("doctor", **drivers)
    lines = done.stdout.splitlines()
    assert (done.returncode, lines[-1]) == (0, "No faults.")
    assert all("no driver yet" in above for above, line in pairwise(lines) if "fix:" in line)
    assert "hackrf has no driver yet\n       fix: sudo apt install soapysdr-module-h" in done.stdout
    assert "ok     --device soapy:driver=rtlsdr has its driver" in lines


def test_under_conda_the_fixes_are_condas(monkeypatch, tmp_path):
    (tmp_path / "conda-meta").mkdir()
    monkeypatch.setattr(sys, "base_prefix", str(tmp_path))
    symptoms = ["unknown base type", "No module named 'gnuradio'"]
    fixes = [doctor.judge("it", doctor.Probe(False, symptom)).fix for symptom in symptoms]
    assert all("conda install -c conda-forge gnuradio" in fix for fix in fixes)
    assert not any("apt" in fix for fix in fixes)


def test_slow_kernels_are_noted(monkeypatch):
    monkeypatch.setenv("VOLK_GENERIC", "1")
    assert "unset VOLK_GENERIC" in [finding.fix for finding in doctor.check_environment()]


@pytest.mark.parametrize(
    ("module", "fault", "fix"),
    [
        ("numpy", "raise AttributeError('_ARRAY_API not found')", "pip uninstall numpy"),
        (
            "gnuradio",
            "raise ModuleNotFoundError(\"No module named 'gnuradio'\")",
            "--system-site-packages",
        ),
        (
            "gnuradio.barneswall._blocks",
            "raise ImportError('unknown base type \"gr::block\"')",
            "pybind11-dev",
        ),
        (
            "gnuradio.barneswall._codec",
            "__import__('ctypes').CDLL('libgnuradio-barneswall.so.0')",
            "ldconfig",
        ),
        ("gnuradio.barneswall._codec", "__import__('signal').raise_signal(4)", "no -march"),
        ("gi", "raise ImportError", "gir1.2-gtk-3.0"),
        ("tqdm", "raise ImportError", "apt install python3-tqdm"),
    ],
)
def test_it_names_the_fix_when_an_import_is_broken(tmp_path, module, fault, fix):
    broken = with_start_up(
        tmp_path,
        "import sys\n"
        "class Breaker:\n"
        "    def find_spec(self, name, *_):\n"
        f"        if name == {module!r}: {fault}\n"
        "sys.meta_path.insert(0, Breaker())\n",
    )
    done = barneswall_command("doctor", **broken)
    assert (done.returncode, done.stderr) == (1, "")
    assert any(fix in line for line in done.stdout.splitlines() if line.startswith("       fix: "))


# The newest GRC must be told its prefix, and does not name the user's folder. Windows has no links.
NEWEST_GRC_WITHOUT_LINKS = """
import os, sys, types
def refuse(*_, **__): raise OSError(1314, "A required privilege is not held by the client")
os.symlink = refuse
state = os.path.expanduser("~/state")
class Config:
    def __init__(self, version, install_prefix, version_parts=None, name=None, prefs=None):
        from gnuradio.gr import paths
        self.block_paths = list(filter(os.path.exists, [str(paths.persistent())]))
sys.modules["gnuradio.grc.core.Config"] = types.SimpleNamespace(Config=Config)
sys.modules["gnuradio.gr.paths"] = types.SimpleNamespace(persistent=lambda: state)
"""


@pytest.mark.parametrize("start_up", ["", NEWEST_GRC_WITHOUT_LINKS], ids=["here", "elsewhere"])
def test_setup_grc_mends_a_copy_that_nothing_points_to(tmp_path, start_up):
    with_start_up(tmp_path, start_up)
    lost = {"HOME": str(tmp_path), "PYTHONPATH": str(tmp_path), "GRC_BLOCKS_PATH": ""}
    before = barneswall_command("doctor", **lost).stdout
    assert "FAULT" in before
    done = barneswall_command("setup-grc", **lost)
    assert done.returncode == 0 and "GRC_BLOCKS_PATH" not in done.stdout
    assert any(path.is_symlink() for path in tmp_path.rglob("*.yml")) == (not start_up)
    assert "No faults" in barneswall_command("doctor", **lost).stdout
    assert barneswall_command("setup-grc", "--undo", **lost).returncode == 0
    assert barneswall_command("doctor", **lost).stdout == before


def test_bench_names_the_machine_and_gives_every_ratio(barneswall):
    status, shown, _ = barneswall("bench --seconds 0.001 --rounds 1")
    assert status == 0 and f"SIMD target {bw.simd_target()}" in shown
    assert shown.count("x\n") == 14
    assert "MISSED" not in shown and shown.count("target") == 1
