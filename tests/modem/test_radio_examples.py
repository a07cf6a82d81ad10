# SPDX-License-Identifier: GPL-3.0-or-later
"""The radio examples. Those for a USRP are only compiled: running one searches the network."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import wait_until
from modem.channel import receive

EXAMPLES = Path(__file__).parents[2] / "examples"


def compiled(name, folder):
    line = ["grcc", "-o", folder, EXAMPLES / f"{name}.grc"]
    subprocess.run(line, check=True, capture_output=True, env=os.environ | {"HOME": str(folder)})
    return folder / f"{name}.py"


@pytest.fixture(scope="module")
def soapy_tx(tmp_path_factory):
    return compiled("soapy_tx", tmp_path_factory.mktemp("soapy_tx"))


def test_the_usrp_transmitter_checks_its_settings_first_and_uses_the_length_tag(folder):
    program = compiled("usrp_tx", folder).read_text()
    before, _, after = program.partition("uhd.usrp_sink(")
    assert "snippets_init_before_blocks(self)" in before
    assert "length_tag='packet_len'" in program
    assert '"packet_len"' in after.partition("self.radio.")[0]


@pytest.mark.parametrize("options", ["", "--freq 915M", "--device barneswall_loopback,air=air"])
def test_the_soapy_transmitter_needs_a_device_and_a_frequency(start, soapy_tx, options):
    tx = start(options, [sys.executable, soapy_tx])
    assert tx.wait(30) == 1
    assert "give --device and --freq" in tx.stderr.read()
    assert not list(Path().glob("air*"))


def test_the_soapy_transmitter_sends_packets(start, soapy_tx):
    start("--device barneswall_loopback,air=air --freq 915M", [sys.executable, soapy_tx])
    wait_until(Path("air").exists)
    wait_until(lambda: receive(np.fromfile("air", np.complex64))[1]["packets_ok"] >= 5)
    assert "frequency 9.15e+08" in Path("air.tx").read_text()
