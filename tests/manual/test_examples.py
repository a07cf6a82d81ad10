# SPDX-License-Identifier: GPL-3.0-or-later
"""Every example compiles, and those that need no radio run and read what their sheets say."""

import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from gnuradio import barneswall as bw
from helpers import ROOT

EXAMPLES = sorted(path.stem for path in (ROOT / "examples").glob("*.grc"))
NEED_A_RADIO = [name for name in EXAMPLES if name.startswith(("usrp_", "soapy_"))]


def near(sink, rate, value):
    """Within 25%, after 400 codeword errors: five standard errors."""
    return f"(tb.{sink}.codeword_errors() > 400 and abs(tb.{sink}.{rate}() / {value} - 1) < 0.25)"


# What is done once the window is up, and what must come true.
WINDOWS = {
    "link_qt": ["tb.set_algorithm('sbwd')", near("sink", "cer", 0.028)],
    "packet_link_qt": ["tb.receiver.packets_ok() > 20"],
    "lab1_points": ["tb.set_levels_on(3)", "tb.unshaped.nitems_written(0) > 20_000"],
    "lab2_coding_gain": [
        near("coded", "ber", 9e-3),
        near("uncoded", "ber", 2.4e-3),
        "all(tb.curve.points())",
        "tb.curve.refresh()",
    ],
    "lab3_levels": [
        near("sbwd_sink", "cer", 0.08),
        "tb.set_epsilon(0)",
        near("bwcd_sink", "cer", 0.009),
    ],
    "lab4_ensemble": [
        "all(tb.curve.points())",
        "tb.set_esn0_db(12.5)",
        "[[point.esn0_db for point in curve] for curve in tb.curve.points()] == [[12, 12.5]] * 2",
        "tb.set_attempts(16)",
        "tb.set_esn0_db(11)",
        near("ensemble_sink", "cer", 0.08),
    ],
}


@pytest.fixture(scope="module")
def generated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("generated")
    subprocess.run(["grcc", "-o", folder, *(ROOT / "examples").glob("*.grc")], check=True)
    return folder


def test_every_example_is_accounted_for():
    assert sorted([*WINDOWS, *NEED_A_RADIO, "link_headless"]) == EXAMPLES


@pytest.mark.parametrize("name", EXAMPLES)
def test_it_compiles(generated, name):
    source = (generated / f"{name}.py").read_text()
    compile(source, name, "exec")
    assert "barneswall." in source


@pytest.mark.parametrize("name", WINDOWS)
def test_the_window_runs(generated, screen, name):
    runner = Path(__file__).with_name("run_window.py")
    command = [sys.executable, runner, generated / f"{name}.py", *WINDOWS[name]]
    done = subprocess.run(command, env=screen, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr


def test_the_headless_link(generated):
    command = [sys.executable, generated / "link_headless.py", "--esn0-db", "13"]
    shown = subprocess.check_output(command, text=True, timeout=120)
    # About 215 wrong codewords, so 30% is over four standard errors.
    assert float(shown.split("CER ")[1].split()[0]) == pytest.approx(0.085, rel=0.3)


def test_the_demo_table():
    shown = subprocess.check_output([sys.executable, ROOT / "examples/error_table.py"], text=True)
    rows = [line.split() for line in shown.splitlines()[3:]]
    cer = {(row[0], float(row[1])): float(row[5].lstrip("<")) for row in rows}
    assert cer["ensemble", 11.5] < 1e-3 < cer["bwcd", 14] < cer["sbwd", 14]


@pytest.mark.parametrize(
    ("block", "parameters"),
    [("code", {"m": "11"}), ("decoder", {"algorithm": "ensemble"}), ("encoder", {"code": "6"})],
)
def test_grc_refuses_bad_parameters(tmp_path, block, parameters):
    graph = yaml.safe_load((ROOT / "examples/link_headless.grc").read_text())
    next(b for b in graph["blocks"] if b["name"] == block)["parameters"] |= parameters
    (tmp_path / "bad.grc").write_text(yaml.safe_dump(graph))
    done = subprocess.run(
        ["grcc", "-o", tmp_path, tmp_path / "bad.grc"], capture_output=True, text=True
    )
    assert done.returncode != 0 and "Assertion" in done.stdout + done.stderr


def test_every_block_has_a_grc_definition():
    definitions = " ".join(path.read_text() for path in (ROOT / "grc").glob("*.block.yml"))
    blocks = [name for name in dir(bw) if hasattr(getattr(bw, name), "to_basic_block")]
    assert len(blocks) >= 9
    assert [name for name in blocks if f"barneswall.{name}(" not in definitions] == []
