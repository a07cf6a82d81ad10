# SPDX-License-Identifier: GPL-3.0-or-later
"""Real processes, killed midway, must still end with the counts of an unbroken run."""

import dataclasses
import json
import os
import resource
import signal
import socket
import subprocess
from pathlib import Path

import distributed
import pytest
from gnuradio.barneswall import sim
from gnuradio.barneswall.sim import cluster
from helpers import wait_until

SETTINGS = {"m": 6, "esn0": "13,15", "seed": 3}
# Far more errors than will come, so the run is surely still going when it is stopped.
ENDLESS = "ber --m 6 --esn0 15 --seed 3 --errors 1e9 --max-codewords none --out run.json"


def counts(results):
    return [dataclasses.replace(point, seconds=0, cpu_seconds=0) for point in results.points]


def saved_codewords():
    points = sim.load("run.json").points if Path("run.json").exists() else []
    return points[0].codewords if points else 0


def children(process):
    found = []
    for status in Path("/proc").glob("[0-9]*/status"):
        try:
            if f"PPid:\t{process.pid}\n" in status.read_text():
                found.append(int(status.parent.name))
        except OSError:
            continue  # It has ended.
    return found


def assert_resumes():
    limit = {"max_codewords": saved_codewords() + 20_000}
    resumed = sim.sweep(out="run.json", resume=True, workers=1, **limit)
    assert counts(resumed) == counts(sim.sweep(m=6, esn0=15, seed=3, errors=None, **limit))


def test_ctrl_c(start):
    process = start(f"{ENDLESS} --workers 2")
    wait_until(saved_codewords)
    os.killpg(process.pid, signal.SIGINT)
    err = process.communicate()[1]
    assert (process.returncode, err.count("\n")) == (130, 1)
    assert "--resume" in err
    assert_resumes()


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGHUP])
def test_other_signals_act_as_ctrl_c(start, stop):
    usual = signal.signal(stop, signal.SIG_DFL)  # The tests may be running under nohup.
    process = start(f"{ENDLESS} --workers 2")
    signal.signal(stop, usual)
    wait_until(saved_codewords)
    os.killpg(process.pid, stop)
    err = process.communicate(timeout=60)[1]
    assert (process.returncode, err.count("\n"), os.listdir()) == (128 + stop, 1, ["run.json"]), err
    assert_resumes()


def test_a_live_run_holds_its_file_and_its_workers_do_not(start, barneswall):
    process = start(f"{ENDLESS} --workers 2")
    wait_until(saved_codewords)
    Path("link.json").symlink_to("run.json")
    for second in ("--resume", "--overwrite", "--resume --out link.json"):
        status, _, err = barneswall(f"{ENDLESS} --max-time 0.1 {second}")
        assert (status, err.count("\n"), "in use by another run" in err) == (1, 1, True)
    for worker in children(process):
        os.kill(worker, signal.SIGSTOP)  # So that they outlive it.
    process.kill()
    process.wait()
    assert_resumes()
    assert not list(Path().glob(".*.lock"))


@pytest.mark.parametrize(
    "address",
    [
        "http://127.0.0.1:1/status",
        "127.0.0.1:1/status",
        "tpc://127.0.0.1:1",
        "127.0.0.1",
        "127.0.0.1:99999",
    ],
)
def test_a_malformed_address_never_reaches_dask(barneswall, monkeypatch, address):
    monkeypatch.delattr(distributed, "Client")
    status, _, err = barneswall(f"{ENDLESS} --scheduler {address}")
    assert (status, err.count("\n"), os.listdir()) == (2, 1, [])
    assert f"--scheduler: '{address}' is not like tcp://HOST:8786" in err


def test_tls_needs_certificates(barneswall, monkeypatch):
    monkeypatch.delattr(distributed, "Client")
    status, _, err = barneswall(f"{ENDLESS} --scheduler tls://127.0.0.1:1")
    assert (status, err.count("\n"), "no TLS certificates" in err) == (2, 1, True)


def test_kill_9_leaves_results_and_no_workers(start):
    process = start(f"{ENDLESS} --workers 3")
    wait_until(lambda: saved_codewords() > 5000)
    assert len(children(process)) == 3
    process.kill()
    # The pipes close only when every worker has gone too.
    assert process.communicate(timeout=60)[1] == ""
    assert sim.load("run.json").points[0].stop_reason == "unfinished"
    assert_resumes()


def test_a_killed_local_worker(start):
    process = start(f"{ENDLESS} --workers 2")
    wait_until(saved_codewords)
    os.kill(children(process)[0], signal.SIGKILL)
    assert process.communicate()[1] == "barneswall ber: a worker process was killed\n"
    assert_resumes()


def test_more_workers_than_the_system_allows(start):

    process = start(f"{ENDLESS} --workers 40")
    resource.prlimit(process.pid, resource.RLIMIT_NOFILE, (24, 24))
    assert "workers: cannot start 40" in process.communicate(timeout=60)[1]


def test_a_dask_cluster_that_loses_a_worker_and_then_its_scheduler(start):
    def dask(line):
        local = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0"
        return start(f"{line} {local}", "dask", stdout=subprocess.DEVNULL, stderr=None)

    def address():
        try:
            return json.loads(Path("scheduler.json").read_bytes())["address"]
        except (OSError, ValueError):
            return None

    scheduler = dask("scheduler --port 0 --scheduler-file scheduler.json")
    wait_until(address)
    line = f"worker {address()} --nthreads 1 --no-nanny --local-directory ."
    workers = {name: dask(f"{line} --name {name}") for name in ("first", "second")}
    killed_at = []

    with distributed.Client(address(), set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)
        names = {k: v["name"] for k, v in client.scheduler_info()["workers"].items()}

        def kill_a_busy_worker(point, settings):
            if not killed_at and point.codewords > 20_000:
                busy = [names[worker] for worker, tasks in client.processing().items() if tasks]
                if busy:
                    workers[busy[0]].kill()
                    killed_at.append(point.codewords)

        results = sim.sweep(scheduler=address(), progress=kill_a_busy_worker, **SETTINGS)
        assert len(client.nthreads()) == 1
    assert killed_at[0] < results.points[-1].codewords
    assert counts(results) == counts(sim.sweep(**SETTINGS))

    process = start(f"{ENDLESS} --scheduler {address()}")
    wait_until(saved_codewords)
    scheduler.kill()
    err = process.communicate(timeout=120)[1]
    assert (process.returncode, err.count("\n")) == (1, 1), err
    assert "the connection was lost" in err
    assert_resumes()


def test_a_scheduler_that_does_not_answer(barneswall, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        status, _, err = barneswall(f"{ENDLESS} --scheduler {address}")
    assert (status, err) == (1, f"barneswall ber: scheduler {address}: no answer in 0.2 s\n")
    assert os.listdir() == []
