# SPDX-License-Identifier: GPL-3.0-or-later
"""The real gr-soapy sink and source, on the driver in soapy_loopback.cc and no other."""

import json
import signal
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import wait_until
from modem.channel import receive
from modem.commands import BURST_SAMPLES, DATA

DEVICE = "--device soapy:driver=barneswall_loopback,air=air"
TAGGED_FLOWGRAPH = """
from gnuradio import barneswall, gr, soapy
transmitter = barneswall.packet_tx(pad_multiple=4096)
sink = soapy.sink("driver=barneswall_loopback,air=air", "fc32", 1, "", "", [""], [""])
sink.set_length_tag_name("packet_len")
for _ in range(10):
    transmitter.send(bytes(1024))
transmitter.finish()
graph = gr.top_block()
graph.connect(transmitter, sink)
graph.run()
"""


def log(side):
    lines = map(str.split, Path(f"air.{side}").read_text().splitlines())
    return [(name, value if value[0].isalpha() else float(value)) for name, value in lines]


def test_a_file_crosses_and_rx_stops_when_it_is_whole(start):
    rx = start(f"rx {DEVICE} --freq 915M --rate 2M --gain 30 --antenna RX --output got")
    tx = start(
        f"tx {DEVICE} --freq 915M --rate 2M --gain 5 --antenna AUX --bandwidth 1.5M --input sent"
    )
    assert (tx.wait(30), rx.wait(30)) == (0, 0)
    assert Path("got").read_bytes() == DATA
    common = {("format", "CF32"), ("rate", 2e6), ("frequency", 915e6)}
    assert set(log("rx")) == common | {("gain", 30), ("antenna", "RX")}
    assert set(log("tx")) >= common | {("gain", 5), ("antenna", "AUX"), ("bandwidth", 1.5e6)}
    air = np.fromfile("air", np.complex64)
    assert len(air) > 9 * BURST_SAMPLES + 2**21 and not air[-(2**21) :].any()


def test_the_sink_ends_each_burst_where_its_length_tag_says(start):
    Path("tagged.py").write_text(TAGGED_FLOWGRAPH)
    # The sink reads a count that it has not initialised; this makes all new memory zero.
    zeroed = "glibc.malloc.perturb=255:glibc.malloc.tcache_count=0"
    tx = start("tagged.py", [sys.executable], GLIBC_TUNABLES=zeroed)
    assert (tx.wait(30), tx.stderr.read()) == (0, "")
    assert [at for name, at in log("tx") if name == "end_burst"] == [8192 * j for j in range(1, 11)]
    assert receive(np.fromfile("air", np.complex64))[1]["packets_ok"] == 10


def test_a_continuous_stream_goes_on_while_its_pipe_is_silent(start):
    tx = start(f"tx {DEVICE} --freq 915M --rate 20M --input - --continuous")
    wait_until(lambda: Path("air").exists() and Path("air").stat().st_size > 10**5)
    tx.communicate("x" * 3000, timeout=30)
    air = np.fromfile("air", np.complex64)
    assert (tx.returncode, receive(air)[1]["packets_ok"]) == (0, 3)
    assert not air[:10_000].any()


def test_the_pattern_is_shown_live_until_both_ends_are_interrupted(start):
    tx = start(f"tx {DEVICE} --freq 915M --test-pattern")
    wait_until(Path("air").exists)
    rx = start(f"rx {DEVICE} --freq 915M --test-pattern --stats stats.json")
    assert any("0 lost (0.0%), no errors in" in rx.stderr.readline() for _ in range(20))
    for process in (rx, tx):
        process.send_signal(signal.SIGINT)
    assert (rx.wait(30), tx.wait(30)) == (0, 130)
    stats = json.loads(Path("stats.json").read_text())
    assert stats["bits"] > 0 and stats["bit_errors"] == 0


def test_rx_gives_up_after_its_duration(start):
    rx = start(f"rx {DEVICE} --freq 915M --output got --duration 0.2")
    assert rx.wait(30) == 1
    assert "check --freq, --rate, --gain and --sps" in rx.stderr.read()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "--device needs --freq"),
        ("--freq 915", "--freq: the radio cannot do 915; it offers 70000000"),
        ("--freq 915M --gain 41", "--gain must be from 0 to 40"),
        ("--freq 915M --rate 1G", "sample rate"),
        ("--freq 915M --antenna dish", "dish"),
        ("--freq 915M --input absent", "No such file"),
    ],
)
def test_a_bad_setting_radiates_nothing(start, options, message):
    tx = start(f"tx {DEVICE} --input sent {options}")
    error = tx.communicate(timeout=30)[1]
    assert tx.returncode != 0 and message in error and error.count("\n") == 1, error
    assert not Path("air").exists()
