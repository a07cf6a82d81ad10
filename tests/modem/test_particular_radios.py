# SPDX-License-Identifier: GPL-3.0-or-later
"""The commands on the loopback driver, as it imitates a HackRF, a Pluto, a Lime and an RTL-SDR."""

import json
import re
import signal
import time
from pathlib import Path

import numpy as np
import pytest
from gnuradio.barneswall.modem.pace import Pace
from helpers import wait_until
from modem.captures import bursts_of, capture
from modem.channel import receive
from modem.commands import BURST_SAMPLES, DATA, documented_lines, radio_log, received


def device(radio):
    return f"--device soapy:driver=barneswall_loopback,air=air,like={radio}"


def ended_well(process):
    error = process.communicate(timeout=120)[1]
    assert process.returncode == 0, error
    return error


@pytest.mark.parametrize("radio", ["hackrf", "plutosdr", "lime", "rtlsdr"])
def test_the_manuals_command_lines_carry_a_file(start, radio):
    Path("sent").write_bytes(DATA[:1500])
    lines = documented_lines(f"soapy:driver={radio}")
    assert [line[:2] for line in lines] == ["tx", "rx"][radio == "rtlsdr" :]
    if radio == "rtlsdr":
        capture(bursts_of(DATA[:1500]), 9.6, 1.2, 20).tofile("air")
    for line in lines:
        ended_well(start(line.replace(f"--device soapy:driver={radio}", device(radio))))
    assert Path("got").read_bytes() == DATA[:1500]


def test_a_lime_has_sent_the_whole_file_before_tx_ends(start):
    Path("sent").write_bytes(bytes(200 * 1024))
    assert "200 packets sent" in ended_well(start(f"tx {device('lime')} --freq 915M --input sent"))
    assert receive(np.fromfile("air", np.complex64, 1_400_000))[1]["packets_ok"] == 200
    assert ("antenna", "BAND1") in radio_log("tx")


@pytest.mark.parametrize(
    ("options", "rate", "symbol_rate"),
    [
        ("", 8e6, "500k"),
        ("--rate 1M --sps 4", 8e6, "250k"),
        ("--rate 2.4M --symbol-rate 350k", 3e6, "350k"),
        ("--symbol-rate 2400", 2e6, "2.4k"),
        ("--symbol-rate 7200", 7e6, "7.2k"),
    ],
)
def test_a_hackrf_gets_a_rate_that_it_has_and_keeps_the_symbol_rate(
    start, options, rate, symbol_rate
):
    Path("sent").write_bytes(DATA[:40])
    said = ended_well(start(f"tx {device('hackrf')} --freq 915M --input sent {options}"))
    assert f"runs at --rate {rate / 1e6:g}M, with --symbol-rate {symbol_rate}" in said
    assert ("rate", rate) in radio_log("tx")
    assert received(f"--input air --rate {rate} --symbol-rate {symbol_rate}")[1] == DATA[:40]


@pytest.mark.parametrize(("freq", "port"), [("433.92M", "BAND2"), ("2.45G", "BAND1")])
def test_the_manuals_line_leaves_a_lime_mini_its_own_port(start, freq, port):
    line = documented_lines("soapy:driver=lime")[0].replace("433.92M", freq)
    start(line.replace("--device soapy:driver=lime", device("limemini")))
    wait_until(Path("air").exists)
    assert [value for name, value in radio_log("tx") if name == "antenna"] == [port]


@pytest.mark.parametrize(("radio", "count"), [("lime", None), ("plutosdr", None), ("hackrf", 3)])
def test_overflows_are_unknown_where_the_driver_cannot_tell(start, radio, count):
    bursts_of(DATA).tofile("air")
    options = "--freq 915M --rate 2M --output got --stats s.json"
    ended_well(start(f"rx {device(radio)},fault=overflow {options}"))
    assert json.loads(Path("s.json").read_text())["overflows"] == count


def test_tx_tells_when_it_has_starved_a_radio(start):
    options = "--freq 915M --rate 300k --test-pattern --packets 60"
    tx = start(f"tx {device('plutosdr')},starved=zeros {options}")
    wait_until(lambda: Path("air").exists() and Path("air").stat().st_size > 400_000)
    tx.send_signal(signal.SIGSTOP)
    time.sleep(0.8)
    tx.send_signal(signal.SIGCONT)
    said = ended_well(tx)
    inserted = (np.flatnonzero(np.fromfile("air", np.complex64))[-1] - 60 * BURST_SAMPLES) / 300e3
    told = float(re.search(r"60 packets sent, but (\S+) s behind real time", said)[1])
    assert "falling behind real time" in said
    # The buffers on the way hide up to 0.15 s of each pause.
    assert 0.5 < told <= inserted + 0.05


@pytest.mark.parametrize(("ppm", "pause", "dry"), [(-200, 0, 0), (200, 0, 0), (0, 0.5, 0.4)])
def test_only_a_pause_longer_than_the_queue_counts_as_dry(ppm, pause, dry):
    pace, start = Pace(1e6), 1000.0
    pace.update(100_000, start)
    for step in range(1, 51):
        pace.update(100_000, start + step * pause / 50)
    # An hour, in which a radio with a wrong clock keeps its queue of 0.1 s full.
    for step in range(1, 3600 * 20):
        pace.update(100_000 + round(step * 50 * (1000 + ppm / 1000)), start + pause + step / 20)
    assert pace.dry_seconds == pytest.approx(dry, abs=1e-3)


def test_a_pluto_sends_a_burst_whole_while_its_pipe_is_silent(start):
    tx = start(f"tx {device('plutosdr')} --freq 915M --input -")
    tx.stdin.write("x" * 1024)
    tx.stdin.flush()

    def pushed_out():
        air = np.fromfile("air", np.complex64) if Path("air").exists() else np.zeros(0)
        return air.any() and not air[-50_000:].any()

    wait_until(pushed_out)
    tx.send_signal(signal.SIGINT)
    assert tx.wait(30) == 130
    assert receive(np.fromfile("air", np.complex64))[1]["packets_ok"] == 1


def test_an_rtl_sdr_gets_a_rate_that_it_has_and_its_tuning_step_is_made_up_for(start):
    tuned = 440 * round(433.82e6 / 440)
    capture(bursts_of(DATA), 9.00001, (433.92e6 - tuned) / 100e3).tofile("air")
    line = "--freq 433.92M --rate 500k --symbol-rate 100k --offset 100k --stats s.json"
    ended_well(start(f"rx {device('rtlsdr')} {line} --output got"))
    assert Path("got").read_bytes() == DATA
    assert set(radio_log("rx")) >= {("rate", 900001), ("frequency", tuned)}
    assert abs(json.loads(Path("s.json").read_text())["frequency_offset_hz"]) < 5


def test_gain_stages_the_channel_the_clock_and_stream_arguments_are_set(start):
    both = f"{device('lime')} --freq 915M --radio-channel 1 --clock-source External"
    ended_well(start(f"tx {both} --gain pad=20,IAMP=3 --stream-args buffers=4 --input sent"))
    ended_well(start(f"rx {both} --gain 10 --gain LNA=25dB --output got"))
    assert Path("got").read_bytes() == DATA
    sending = {("PAD@1", 20), ("IAMP@1", 3), ("gain", 0), ("buffers", 4), ("clock", "external")}
    assert set(radio_log("tx")) >= sending
    assert [item for item in radio_log("rx") if "@" in item[0]] == [("gain@1", 10), ("LNA@1", 25)]


@pytest.mark.parametrize(
    ("radio", "options", "message"),
    [
        ("hackrf", "--gain LNA=8", "a stage of --gain must be one of VGA, AMP on this radio"),
        ("hackrf", "--gain AMP=20", "--gain AMP must be from 0 to 14"),
        ("hackrf", "--freq 24G", "tunes from 1 MHz to 7.25 GHz, not to 24 GHz\n"),
        ("hackrf", "--freq 433.92", "not to 433.92 Hz; is 433.92M meant?"),
        ("hackrf", "--freq 433.92 --offset=-1M", "is 433.92M meant?"),
        ("hackrf", "--symbol-rate 1200", "sample rate is 2 MHz, which is not 2 to 1000 times"),
        ("hackrf", "--radio-channel 1", "1 channels available"),
        ("plutosdr", "--stream-args size=1", "Unsupported stream argument size"),
    ],
)
def test_a_setting_that_the_radio_lacks_radiates_nothing(start, radio, options, message):
    tx = start(f"tx {device(radio)} --freq 915M --input sent {options}")
    error = tx.communicate(timeout=60)[1]
    assert tx.returncode == 2 and message in error and error.count("\n") == 1, error
    assert not Path("air").exists()
