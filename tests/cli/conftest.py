# SPDX-License-Identifier: GPL-3.0-or-later
import contextlib
import os
import signal
import subprocess
import sys

import pytest
from gnuradio.barneswall import cli


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def barneswall(capsys):
    """Runs a command in this process, and gives its status, output and errors."""
    return lambda line, *more: (cli.main([*line.split(), *more]), *capsys.readouterr())


@pytest.fixture
def start():
    """Starts `python -m MODULE ...` in a process group of its own, which ends with the test."""
    started = []

    def start(line, module="gnuradio.barneswall.cli", **streams):
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams}
        process = subprocess.Popen(
            [sys.executable, "-m", module, *line.split()],
            text=True,
            start_new_session=True,
            **streams,
        )
        started.append(process)
        return process

    yield start
    for process in started:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
