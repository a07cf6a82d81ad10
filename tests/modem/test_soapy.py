# SPDX-License-Identifier: GPL-3.0-or-later
"""The real gr-soapy sink and source, on the driver in soapy_loopback.cc and no other."""

import json
import re
import signal
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import wait_until
from modem.channel import receive
from modem.commands import BURST_SAMPLES, DATA, barneswall, radio_log, received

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


def test_a_file_crosses_and_rx_stops_when_it_is_whole(start):
    rx = start(f"rx {DEVICE} --freq 915M --rate 2M --gain 30 --antenna RX --output got")
    tx = start(
        f"tx {DEVICE} --freq 915M --rate 2M --gain 5 --antenna AUX --bandwidth 1.5M --input sent"
    )
    assert (tx.wait(30), rx.wait(30)) == (0, 0)
    assert Path("got").read_bytes() == DATA
    common = {("format", "CF32"), ("rate", 2e6), ("frequency", 915e6)}
    assert set(radio_log("rx")) == common | {("gain", 30), ("antenna", "RX")}
    assert set(radio_log("tx")) >= common | {("gain", 5), ("antenna", "AUX"), ("bandwidth", 1.5e6)}
    air = np.fromfile("air", np.complex64)
    assert len(air) > 9 * BURST_SAMPLES + 2**21 and not air[-(2**21) :].any()


def test_the_sink_ends_each_burst_where_its_length_tag_says(start):
    Path("tagged.py").write_text(TAGGED_FLOWGRAPH)
    # The sink reads a count that it has not initialised; this makes all new memory zero.
    zeroed = "glibc.malloc.perturb=255:glibc.malloc.tcache_count=0"
    tx = start("tagged.py", [sys.executable], GLIBC_TUNABLES=zeroed)
    assert (tx.wait(30), tx.stderr.read()) == (0, "")
    assert [at for name, at in radio_log("tx") if name == "end_burst"] == [
        8192 * j for j in range(1, 11)
    ]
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


def test_an_offset_and_a_crystal_error_are_tuned_away_and_shifted_back(start):
    options = "--freq 915M --symbol-rate 250k --offset 300k --ppm 20"
    assert start(f"tx {DEVICE} {options} --input sent").wait(60) == 0
    rx = start(f"rx {DEVICE} {options} --output got --record r --format ci16")
    assert rx.wait(60) == 0, rx.stderr.read()
    for side in ("tx", "rx"):
        assert set(radio_log(side)) >= {("rate", 1.25e6), ("frequency", round(914.7e6 / 1.00002))}
    air = np.fromfile("air", np.complex64, 100_000)
    power = np.abs(np.fft.fft(air)) ** 2
    centre = np.average(np.fft.fftfreq(len(air), 1 / 1.25e6), weights=power)
    assert centre == pytest.approx(300e3, abs=3e3)
    status, got, stats = received("--input r")
    assert (status, got) == (0, DATA) and stats["frequency_offset_hz"] == pytest.approx(0, abs=1)


def test_what_it_suggests_for_a_radio_is_a_frequency(start):
    assert (
        barneswall("tx --input sent --output air --rate 2M --symbol-rate 250k --offset 400k") == 0
    )
    rx = start(f"rx {DEVICE} --freq 915M --rate 2M --output got")
    assert any("only zeros" in rx.stderr.readline() for _ in range(60))
    rx.terminate()
    assert "Try: --symbol-rate 250k --freq 915.4M" in rx.stderr.read()


@pytest.mark.parametrize("output", ["-", "/dev/stdout"])
def test_overflows_are_counted_and_no_message_lands_in_the_file(start, output):
    Path("sent").write_text("text " * 2000)
    assert barneswall("tx --input sent --output air") == 0
    rx = start(f"rx {DEVICE},fault=overflow --freq 915M --output {output} --stats s.json")
    out, error = rx.communicate(timeout=60)
    assert (rx.returncode, out) == (0, "text " * 2000)
    assert error.count("a driver's remark") == error.count("Soapy source error") == 1
    assert error.endswith(", 3 overflows\n")
    assert json.loads(Path("s.json").read_text())["overflows"] == 3


@pytest.mark.parametrize("command", ["tx --input sent", "rx --output got --record r"])
def test_a_stream_that_cannot_start_is_an_error(start, command):
    process = start(f"{command} {DEVICE},fault=setup --freq 915M")
    error = process.communicate(timeout=60)[1]
    assert process.returncode == 1 and error.count("\n") == 1, error
    assert error.endswith("the radio's stream did not start: the USB interface is busy\n")
    assert not list(Path().glob("*r.sigmf*"))


@pytest.mark.parametrize(
    ("command", "stop"), [("tx --input sent", signal.SIGINT), ("rx --output got", signal.SIGTERM)]
)
def test_a_start_that_hangs_can_be_interrupted(start, command, stop):
    process = start(f"{command} {DEVICE},fault=hang --freq 915M")
    side = command[:2]
    wait_until(lambda: Path(f"air.{side}").exists() and "format" in Path(f"air.{side}").read_text())
    process.send_signal(stop)
    assert process.wait(15) == 128 + stop


@pytest.mark.parametrize(
    ("command", "fault", "message"),
    [
        ("tx --input sent", "errors", "stopped taking samples: STREAM_ERROR"),
        ("rx --output got", "errors", "stopped giving samples: STREAM_ERROR"),
        ("tx --input sent", "unplugged", "stopped taking samples: it may be unplugged"),
        ("rx --output got", "unplugged", "stopped giving samples: it may be unplugged"),
        ("rx --output got", "hang", "did not start: no answer in 1 seconds"),
    ],
)
def test_a_stream_that_never_moves_is_an_error(start, command, fault, message):
    limit = "START_SECONDS" if fault == "hang" else "PATIENCE_SECONDS"
    hurried = (
        "import sys; from gnuradio.barneswall import cli; "
        f"from gnuradio.barneswall.modem import radio_streams as s; "
        f"s.{limit} = 1; sys.exit(cli.main())"
    )
    process = start(
        f"{command} {DEVICE},fault={fault} --freq 915M", [sys.executable, "-c", hurried]
    )
    error = process.communicate(timeout=60)[1]
    assert process.returncode == 1 and message in error and error.count("\n") < 6, error


@pytest.mark.parametrize(("driver", "package"), [("hackrf", "hackrf"), ("lime", "lms7")])
def test_a_missing_driver_is_named(start, driver, package):
    listing = "from gnuradio.barneswall.modem.driver_packages import fixes; print(fixes())"
    Path("listing.py").write_text(listing)
    fix = f"sudo apt install soapysdr-module-{package}"
    # Nothing is opened unless SoapySDR has no such driver to search with.
    assert fix in start("listing.py", [sys.executable]).communicate(timeout=60)[0]
    tx = start(f"tx --device soapy:driver={driver} --freq 915M --input sent")
    assert tx.communicate(timeout=60)[1].endswith(f"its driver is not installed: {fix}\n")

    Path(f"lib{package.upper()}Support.so").touch()
    listed = start("listing.py", [sys.executable], SOAPY_SDR_PLUGIN_PATH=str(Path.cwd()))
    assert f"'soapy:driver={driver}': None" in listed.communicate(timeout=60)[0]


def test_rx_gives_up_after_its_duration(start):
    rx = start(f"rx {DEVICE} --freq 915M --output got --duration 0.2")
    assert rx.wait(30) == 1
    assert re.search("The input had (no samples|only zeros)", rx.stderr.read())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--freq 6.0005G", "cannot do 6000500000; it offers 6000000000"),
        ("--freq 915M --rate 1M --offset 200k", "room for 162.5 kHz"),
        ("--freq 915M --clock-source gps", "must be one of internal, external on this radio"),
        ("--freq 915", "--freq: the radio cannot do 915; it offers 70000000"),
        ("--freq 915M --gain 41", "--gain must be from 0 to 40"),
        ("--freq 915M --rate 1G", "sample rate"),
        ("--freq 915M --antenna dish", "dish"),
    ],
)
def test_a_bad_setting_radiates_nothing(start, options, message):
    tx = start(f"tx {DEVICE} --input sent {options}")
    error = tx.communicate(timeout=30)[1]
    assert tx.returncode != 0 and message in error and error.count("\n") == 1, error
    assert not Path("air").exists()
