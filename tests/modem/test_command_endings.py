# SPDX-License-Identifier: GPL-3.0-or-later
"""How `tx` and `rx` end: on signals, and on pipes that do or do not."""

import fcntl
import json
import os
import signal
import subprocess
import termios
from pathlib import Path

import pytest
from gnuradio.barneswall.cli.signals import StopSignals
from gnuradio.barneswall.modem.lingering import COPIES, PATIENCE_SECONDS, Lingering
from helpers import wait_until
from modem.commands import BURST_SAMPLES, DATA, barneswall, spawn

__all__ = ["spawn"]
PIPE = subprocess.PIPE


def samples(bursts):
    assert barneswall("tx --input sent --output b.cf32") == 0
    return Path("b.cf32").read_bytes()[: 8 * bursts * BURST_SAMPLES]


def pipeline(spawn, repeat):
    tx = spawn(f"tx --input sent --output - --repeat {repeat}", stdout=PIPE)
    rx = spawn("rx --input - --output got --stats stats.json", stdin=tx.stdout)
    tx.stdout.close()
    assert (rx.wait(120), tx.wait(120), Path("got").read_bytes()) == (0, 0, DATA)
    return json.loads(Path("stats.json").read_text())["packets_ok"]


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGHUP])
def test_a_stopped_tx_leaves_no_draft(spawn, stop):
    tx = spawn("tx --input - --output b.cf32", stdin=PIPE, stderr=PIPE)
    tx.stdin.write(DATA)
    tx.stdin.flush()
    wait_until(lambda: any(path.stat().st_size for path in Path().glob(".*.tmp")))
    tx.send_signal(stop)
    assert (tx.wait(60), tx.stderr.read()) == (128 + stop, b"barneswall tx: interrupted\n")
    assert os.listdir() == ["sent"]


def test_rx_keeps_what_it_has_when_its_terminal_closes(spawn):
    def take_terminal():
        signal.signal(signal.SIGHUP, signal.SIG_DFL)
        os.setsid()
        fcntl.ioctl(2, termios.TIOCSCTTY, 0)

    window, terminal = os.openpty()
    line = "rx --input - --output got --stats stats.json"
    rx = spawn(line, take_terminal, stdin=PIPE, stderr=terminal)
    os.close(terminal)
    rx.stdin.write(samples(3))
    rx.stdin.flush()
    assert any(b"3072 of" in os.read(window, 4096) for _ in range(200))
    os.close(window)
    assert rx.wait(60) == 1
    assert Path("got").read_bytes() == DATA[:3072].ljust(len(DATA), b"\0")
    assert json.loads(Path("stats.json").read_text())["packets_ok"] == 3


def test_an_ignored_hang_up_stays_ignored():
    usual = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    try:
        with StopSignals() as signals:
            signals.defer()
            signal.raise_signal(signal.SIGHUP)
        assert signals.received is None
    finally:
        signal.signal(signal.SIGHUP, usual)


def test_a_signal_sent_twice_at_once_is_one_request(monkeypatch):
    now = [0.0]
    monkeypatch.setattr("time.monotonic", lambda: now[0])
    with StopSignals() as signals:
        signals.defer()
        signal.raise_signal(signal.SIGTERM)
        signal.raise_signal(signal.SIGTERM)
        assert signals.received == signal.SIGTERM
        now[0] = 5.0
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGTERM)
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


def test_the_duration_ends_a_wait_for_a_writer(spawn):
    os.mkfifo("fifo")
    rx = spawn("rx --input fifo --output got --duration 0.1", stderr=PIPE)
    assert b"no part of a file arrived" in rx.communicate(timeout=120)[1]


def test_a_writer_that_comes_late_is_heard(spawn):
    os.mkfifo("fifo")
    rx = spawn("rx --input fifo --output got", stderr=PIPE)
    assert rx.stderr.readline().startswith(b"0 packets")
    Path("fifo").write_bytes(samples(10))
    assert (rx.wait(60), Path("got").read_bytes()) == (0, DATA)


@pytest.mark.parametrize("repeat", [1, 3])
def test_a_finite_pipeline_is_counted_whole(spawn, repeat):
    assert pipeline(spawn, repeat) == 10 * repeat


def test_an_endless_pipeline_ends(spawn):
    assert pipeline(spawn, 0) >= 10


def test_a_pipe_that_stays_open_is_left(spawn):
    rx = spawn("rx --input - --output got", stdin=PIPE)
    rx.stdin.write(samples(10))
    rx.stdin.flush()
    assert (rx.wait(120), Path("got").read_bytes()) == (0, DATA)


def test_a_reader_that_leaves_within_the_first_copy_is_a_broken_pipe(spawn):
    tx = spawn("tx --input sent --output - --repeat 0", stdout=PIPE)
    tx.stdout.close()
    assert tx.wait(120) == 128 + signal.SIGPIPE


def test_slow_repeats_are_waited_for_up_to_a_limit():
    lingering, step = Lingering(1, now=0), PATIENCE_SECONDS - 1
    over = [lingering.is_over(copy, copy * step) for copy in range(2, COPIES + 2)]
    assert over == [False] * (COPIES - 1) + [True]
