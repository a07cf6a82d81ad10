# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs `barneswall tx` and `barneswall rx`."""

import json
import re
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from gnuradio.barneswall.cli import main
from helpers import ROOT

COMMAND = [sys.executable, "-m", "gnuradio.barneswall.cli"]
DATA = np.random.default_rng(0).bytes(10_000)
BURST_SAMPLES = 6512


@pytest.fixture
def spawn(folder):
    started = []

    def spawn(line, prepare=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL), **options):
        started.append(subprocess.Popen(COMMAND + line.split(), preexec_fn=prepare, **options))
        return started[-1]

    yield spawn
    for process in started:
        process.kill()
        process.wait()


def barneswall(line):
    return main(line.split())


def received(options):
    """The exit status of `rx`, the file that it wrote, if any, and its statistics."""
    Path("got").unlink(missing_ok=True)
    status = barneswall(f"rx --output got --stats stats.json {options}")
    got = Path("got").read_bytes() if Path("got").exists() else None
    return status, got, json.loads(Path("stats.json").read_text())


def radio_log(side):
    """The settings that the loopback driver was given, for "tx" or "rx"."""
    lines = map(str.split, Path(f"air.{side}").read_text().splitlines())
    return [(name, value if value[0].isalpha() else float(value)) for name, value in lines]


def documented_lines(device):
    """The manual's command lines for that `--device`, as sending the file `sent` to `got`."""
    page = (ROOT / "docs/radios.md").read_text().replace("\\\n", "")
    page = page.replace("photo.png", "sent").replace("copy.png", "got")
    return re.findall(rf"^barneswall (.x --device {device} .*)", page, re.MULTILINE)


def assert_refused(capsys, line, message):
    """The command fails in one line that holds `message`, and touches no file."""

    def files():
        return {path: path.read_bytes() for path in Path().iterdir() if path.is_file()}

    before = files()
    capsys.readouterr()
    assert barneswall(line) != 0
    error = capsys.readouterr().err
    assert message in error and error.count("\n") == 1, error
    assert files() == before
