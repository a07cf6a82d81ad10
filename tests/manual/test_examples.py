# SPDX-License-Identifier: GPL-3.0-or-later
"""Every example compiles, and those that need no radio run and read what their sheets say."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from gnuradio import barneswall as bw
from helpers import ROOT

EXAMPLES = sorted(path.stem for path in (ROOT / "examples").glob("*.grc"))
# An example is run only if all of its blocks are known to need no radio, network, sound or file.
SELF_CONTAINED = re.compile(
    r"(barneswall|analog|channels|digital|fec|fft|filter|pdu|qtgui|virtual)_.*|blocks_(?!.*file).*"
    r"|variable.*|snippet|import|parameter|note"
)


def opens_by_itself(name):
    graph = yaml.safe_load((ROOT / f"examples/{name}.grc").read_text())
    is_window = graph["options"]["parameters"].get("generate_options", "qt_gui") == "qt_gui"
    return is_window and all(SELF_CONTAINED.fullmatch(block["id"]) for block in graph["blocks"])


# What is done once the window is up, and what must come true: see run_window.py.
WINDOWS = {
    "link_qt": [
        "fits()",
        "tb.esn0_db == 10",
        "click('Sweep')",
        "tb.esn0_db == 11",
        "reads('bwcd_display', 'CER', 0.74)",
        "[point.esn0_db for point in tb.curve.points()[3]][-2:] == [10.5, 11]",
        "all(a[-1].cer > 20 * b[-1].cer for a, b in [tb.curve.points()[1:3]])",
        "legend('curve')[:4] == ['SBWD', 'BWCD', 'Ensemble', 'Tailored code']",
        "slide('esn0_db', 20)",
        "says('bwcd_display', 'BER').endswith('(no errors)')",
        "click('Clear')",
        "[point.esn0_db for point in tb.curve.points()[1]] == [20]",
    ],
    "symbol_link_qt": [
        "fits()",
        "reads('uncoded_display', 'BER', 0.0139)",
        "float(says('coded_display', 'CER').strip('< ').split()[0]) < 0.01",
        "slide('offset', -35)",
        "slide('clock_ppm', 200)",
        "slide('echo_db', -5)",
        "slide('esn0_db', 14)",
        "12 < tb.receiver.snr_db() < 15",
    ],
    "sound_link_qt": [
        "fits()",
        "'no errors' in says('display', 'BER')",
        "slide('volume_db', -40)",
        "tb.receiver.snr_db() < 12",
    ],
    "packet_link_qt": [
        "tb.receiver.packets_ok() > 20 and tb.status.startswith('100% of the packets')",
        "slide('esn0_db', 0)",
        "tb.status == 'No packets are arriving.'",
    ],
    "ofdm_qt": [
        "fits()",
        "tb.sink.bits() > 20 * 12_000 and tb.sink.cer() < 0.2",
        "slide('offset', -2.6)",
        "slide('clock_ppm', -60)",
        "tb.sink.bits() > 20 * 12_000 and tb.sink.cer() < 0.2",
    ],
    "lab1_points": [
        "fits()",
        "len(points('encoder')) == 64",
        "slide('levels_on', 1)",
        "points('encoder') == points('unshaped') == {0, 1}",
        "slide('levels_on', 2)",
        "points('encoder') == points('unshaped') == {0, 1, 1 + 1j, 2 + 1j}",
        "slide('levels_on', 5)",
        "len(points('encoder')) == len(points('unshaped')) == 32",
    ],
    "lab2_coding_gain": [
        "fits()",
        "reads('coded_display', 'BER', 9e-3)",
        "reads('uncoded_display', 'BER', 2.4e-3) and len(tb.curve.points()[0]) == 1",
        "slide('esn0_db', 7)",
        "click('Ensemble')",
        "reads('coded_display', 'CER', 0.044)",
        "tb.coded_display.widget.title().endswith('Ensemble')",
        "legend('curve')[:3] == ['Barnes-Wall, BWCD', 'Barnes-Wall, Ensemble', 'Uncoded QPSK']",
        "any(abs(point.cer / 0.044 - 1) < 0.25 for point in tb.curve.points()[0])",
    ],
    "lab3_levels": [
        "fits()",
        "reads('sbwd_display', 'CER', 0.075)",
        "notes('sbwd_soft', [32.5, 14, 2.8], 1)",
        "slide('epsilon', 0)",
        "reads('bwcd_display', 'CER', 0.009)",
    ],
    "lab4_ensemble": [
        "fits()",
        "reads('bwcd_display', 'CER', 0.36)",
        "notes('effort', [2.5], 0.3)",
        "tb.curve._control._stops == {12} and len(tb.curve.points()[0]) == 1",
        "drag('esn0_db', 11.75, 11.25, 10.75, 10)",
        "reads('bwcd_display', 'CER', 0.96) and tb.curve.points()[0][0].esn0_db == 10",
        "click('16')",
        "slide('esn0_db', 11)",
        "reads('ensemble_display', 'CER', 0.08)",
        "legend('curve')[:3] == ['BWCD', 'Ensemble, 256', 'Ensemble, 16']",
        "[point.esn0_db for point in tb.curve.points()[0]] == [10, 11, 12]",
    ],
    "lab5_shaping": [
        "fits()",
        "slide('esn0_db', 9)",
        "notes('values', [1.08, 1.48], 0.02)",
        "reads('box_display', 'CER', 0.57)",
        "reads('shaped_display', 'CER', 0.42)",
        "says('slow_display', 'CER').endswith('(no errors)')",
        "legend('curve')[:3] == ['3 bits, box', '3 bits, shaped', '2 bits, shaped']",
    ],
    "lab6_fading": [
        "fits()",
        "reads('steady_display', 'CER', 0.25)",
        "click('Slow')",
        "reads('any_display', 'CER', 0.3)",
        "reads('steady_display', 'CER', 0.29)",
        "slide('esn0_db', 14)",
        "click('Fast')",
        "click('Use the weights')",
        "reads('any_display', 'CER', 0.3)",
        "'Any-channel code, fast fading, no weights' in legend('curve')",
    ],
    "lab7_sound": [
        "fits()",
        "tb.receiver.packets_ok() > 1",
        "slide('volume_db', -60)",
        "tb.status == 'nothing is heard'",
    ],
}


@pytest.fixture(scope="module")
def generated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("generated")
    subprocess.run(["grcc", "-o", folder, *(ROOT / "examples").glob("*.grc")], check=True)
    return folder


def test_every_canvas_fits_a_screen_and_no_block_covers_another(screen):
    command = [sys.executable, Path(__file__).with_name("canvas.py"), *ROOT.glob("examples/*.grc")]
    assert subprocess.check_output(command, env=screen, text=True, timeout=120) == ""


@pytest.mark.parametrize("name", EXAMPLES)
def test_it_compiles(generated, name):
    source = (generated / f"{name}.py").read_text()
    compile(source, name, "exec")
    assert "barneswall." in source


@pytest.mark.parametrize("name", sorted({*WINDOWS, *filter(opens_by_itself, EXAMPLES)}))
def test_the_window_fits_and_reads_right(generated, screen, name, tmp_path):
    runner = Path(__file__).with_name("run_window.py")
    steps = WINDOWS.get(name, ["pause(0.5)", "fits()"])
    command = [sys.executable, runner, generated / f"{name}.py", *steps]
    # Qt would restore the size that the window last had.
    first_time = screen | {"XDG_CONFIG_HOME": str(tmp_path)}
    done = subprocess.run(command, env=first_time, capture_output=True, text=True, timeout=120)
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
    assert cer["list", 10.5] < cer["ensemble", 10.5]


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
