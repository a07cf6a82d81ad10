# SPDX-License-Identifier: GPL-3.0-or-later
"""The radio examples. Those for a USRP are only compiled: running one searches the network."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from gnuradio import barneswall as bw
from helpers import wait_until
from modem.commands import barneswall, radio_log

EXAMPLES = Path(__file__).parents[2] / "examples"
LISTEN = """
import os, sys, time
from PyQt5 import Qt
sys.path.append(sys.argv[1])
import soapy_rx
application = Qt.QApplication([])
graph = soapy_rx.soapy_rx(device=sys.argv[2], freq=915e6)
graph.start()
while graph.receiver.packets_ok() < 10:
    time.sleep(0.01)
os._exit(0)
"""


@pytest.fixture(scope="module")
def generated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("generated")
    names = "soapy_tx", "soapy_rx", "usrp_tx", "usrp_symbols_tx"
    sources = [EXAMPLES / f"{name}.grc" for name in names]
    variables = os.environ | {"HOME": str(folder)}
    subprocess.run(["grcc", "-o", folder, *sources], check=True, capture_output=True, env=variables)
    return folder


@pytest.mark.parametrize("name", ["usrp_tx", "usrp_symbols_tx"])
def test_the_usrp_transmitter_checks_its_settings_first(generated, name):
    before, _, _ = (generated / f"{name}.py").read_text().partition("uhd.usrp_sink(")
    assert "barneswall.grc.guard(" in before


@pytest.mark.parametrize("options", ["--freq 915M", "--device barneswall_loopback,air=air"])
def test_the_soapy_transmitter_needs_a_device_and_a_frequency(start, generated, options):
    tx = start(options, [sys.executable, generated / "soapy_tx.py"])
    assert tx.wait(30) == 1
    assert "give --device and --freq" in tx.stderr.read()
    assert not list(Path().glob("air*"))


@pytest.mark.parametrize("freq", ["24G", "433.92"])
def test_the_soapy_transmitter_refuses_what_a_hackrf_cannot_tune_to(start, generated, freq):
    line = f"--device barneswall_loopback,air=air,like=hackrf --freq {freq}"
    tx = start(line, [sys.executable, generated / "soapy_tx.py"])
    assert tx.wait(30) == 1 and "A HackRF tunes from" in tx.stderr.read()
    assert not list(Path().glob("air*"))


@pytest.mark.parametrize(
    ("radio", "antenna", "asked", "rate"),
    [
        ("plain", "TX", 1e6, 1e6),
        ("hackrf", "TX/RX", 250e3, 8e6),
        ("hackrf", "TX/RX", 1.2e6, 8e6),
        ("hackrf", "TX/RX", 2.4e6, 3e6),
        ("plutosdr", "A", 1e6, 1e6),
        ("lime", "BAND1", 1e6, 1e6),
        ("limemini", "BAND2", 1e6, 1e6),
    ],
)
def test_the_soapy_transmitter_sends_packets(start, generated, radio, antenna, asked, rate):
    line = f"--device barneswall_loopback,air=air,like={radio} --freq 915M --samp-rate {asked}"
    tx = start(line, [sys.executable, generated / "soapy_tx.py"])
    wait_until(lambda: Path("air").exists() or tx.poll() is not None)
    with open("air", "rb") as air:
        front_end, receiver = bw.FrontEnd(rate, asked / 2), bw.BurstReceiver(3)

        def heard():
            count = (os.path.getsize("air") - air.tell()) // 8
            packets = receiver.process(front_end.process(np.fromfile(air, np.complex64, count)))
            assert all(packet.metadata["bits_per_symbol"] == 3 for packet in packets)
            return receiver.counts()["packets_ok"] >= 2

        wait_until(heard)
    settings = dict(radio_log("tx"))
    assert (settings["frequency"], settings["antenna"], settings["rate"]) == (915e6, antenna, rate)


@pytest.mark.parametrize(
    ("radio", "antenna", "sps"),
    [
        ("rtlsdr", "RX", 2),
        ("hackrf", "TX/RX", 16),
        ("plutosdr", "A_BALANCED", 2),
        ("lime", "LNAW", 2),
    ],
)
def test_the_soapy_receiver_hears_packets(start, generated, radio, antenna, sps):
    assert barneswall(f"tx --input sent --output air --sps {sps} --pad-after 500") == 0
    Path("listen.py").write_text(LISTEN)
    line = f"listen.py {generated} barneswall_loopback,air=air,like={radio}"
    rx = start(line, [sys.executable], QT_QPA_PLATFORM="offscreen", HOME=".")
    assert rx.wait(60) == 0, rx.stderr.read()
    assert set(radio_log("rx")) >= {("antenna", antenna), ("rate", sps * 5e5)}
