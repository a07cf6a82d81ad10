# SPDX-License-Identifier: GPL-3.0-or-later
"""What macOS, Windows and Ubuntu 22.04 lack is either not used, or is done without."""

import json
import os
import random
import re
import signal
import subprocess
import sys

import pytest
from helpers import ROOT, wait_until

# The standard library has already adapted itself to Linux, so only the project feels the lack.
# The locks are Windows' own call over Linux's, and fail in the same way.
WITHOUT_POSIX = """
import errno, fcntl, os, signal, subprocess, sys, types
import concurrent.futures.process
import multiprocessing.popen_spawn_posix, multiprocessing.resource_tracker

def locking(descriptor, mode, count, fcntl=fcntl):
    try:
        fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB, count)
    except BlockingIOError:
        raise PermissionError(errno.EACCES, "Permission denied") from None

sys.modules["msvcrt"] = types.SimpleNamespace(locking=locking, LK_NBLCK=2)
sys.modules["fcntl"] = sys.modules["termios"] = None
for name in "fork sched_getaffinity pread pwrite symlink O_NOFOLLOW O_NONBLOCK O_ACCMODE".split():
    delattr(os, name)
del signal.SIGHUP, signal.SIGPIPE, signal.pthread_sigmask
multiprocessing.resource_tracker._HAVE_SIGMASK = False
"""


@pytest.fixture
def start(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(WITHOUT_POSIX)
    variables = os.environ | {"PYTHONPATH": f"{tmp_path}:{os.environ['PYTHONPATH']}"}
    started = []

    def start(line, program=ROOT / "build/bin/barneswall"):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        command = [sys.executable, program, *line.split()]
        started.append(
            subprocess.Popen(command, cwd=tmp_path, env=variables, start_new_session=True, **pipes)
        )
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()


def ends(process, status=0):
    shown, complaints = process.communicate(timeout=300)
    assert process.returncode == status and "Traceback" not in complaints, complaints
    return shown + complaints


def test_a_sweep_is_locked_interrupted_and_resumed(start, tmp_path):
    def points(name):
        return json.loads((tmp_path / name).read_text())["points"]

    sweep = "ber --m 4 --decoder bwcd --esn0 6,30 --errors 200 --max-codewords {} --out {}".format
    first = start(sweep(10**12, "run.json --workers 2"))
    wait_until(lambda: (tmp_path / "run.json").exists() and len(points("run.json")) == 2)
    assert "in use by another run" in ends(start(sweep(10**12, "run.json --resume")), 1)
    os.killpg(first.pid, signal.SIGINT)
    ends(first, 130)

    total = points("run.json")[1]["codewords"] + 20_000
    ends(start(sweep(total, "run.json --resume")))
    ends(start(sweep(total, "whole.json --workers 1")))
    resumed, whole = (
        [(point["codewords"], point["bit_errors"]) for point in points(name)]
        for name in ("run.json", "whole.json")
    )
    assert resumed == whole and whole[0][1] > 0 and not list(tmp_path.glob(".*lock"))


def test_spawned_workers_do_not_run_the_users_script_again(start, tmp_path):
    (tmp_path / "script.py").write_text(
        "from gnuradio.barneswall import system\n"
        "print('started')\n"
        "with system.start_workers(2) as workers:\n"
        "    print(workers.submit(abs, -7).result(), workers._mp_context.get_start_method())\n"
    )
    assert ends(start("", "script.py")) == "started\n7 spawn\n"


@pytest.mark.parametrize("options", ["air.sigmf-data", "air.wav --audio"])
def test_a_file_crosses(start, tmp_path, options):
    data = random.Random(1).randbytes(5000)
    (tmp_path / "sent").write_bytes(data)
    ends(start(f"tx --input sent --repair 20 --output {options}"))
    ends(start(f"rx --output copy --input {options}"))
    assert (tmp_path / "copy").read_bytes() == data


@pytest.mark.parametrize(
    ("files", "lacking"),
    [
        ("python/**/*.py", r"\b(fcntl|termios|select\.select|signal\.SIG(HUP|PIPE|KILL|ALRM))\b"),
        ("python/**/*.py", r"\bos\.(fork|sched_\w+|pread|pwrite|mkfifo|gete?uid|O_NO\w+)\b"),
        ("lib/**/*.*", r"__builtin_|__attribute__|__int128|std::cyl_bessel_\w\(|<unistd\.h>"),
        ("examples/*.grc", r"init_before_blocks|throttle2"),
    ],
)
def test_nothing_else_uses_what_some_system_lacks(files, lacking):
    paths = [path for path in ROOT.glob(files) if path.name != "system.py"]
    assert len(paths) > 10
    assert [path.name for path in paths if re.search(lacking, path.read_text())] == []
