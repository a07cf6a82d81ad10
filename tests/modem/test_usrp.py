# SPDX-License-Identifier: GPL-3.0-or-later
"""The commands' use of gr-uhd. Making a USRP block searches the network, so they are replaced."""

from pathlib import Path

import numpy as np
import pytest
from gnuradio import blocks, uhd
from gnuradio.barneswall.modem.radios import Radio
from modem.channel import receive
from modem.commands import DATA, assert_refused, barneswall, received
from modem.flowgraphs import UsrpRules

pytestmark = pytest.mark.usefixtures("folder")
OPTIONS = "--device uhd:serial=1 --freq 2.45G --rate 5M --gain 12 --antenna TX/RX --bandwidth 4M"
SETTINGS = {
    "samp_rate": (5e6,),
    "center_freq": (2.45e9, 0),
    "gain": (12, 0),
    "antenna": ("TX/RX", 0),
    "bandwidth": (4e6, 0),
}


class StandIn:
    """Streams as `block` does, and remembers the settings that the class `real` has."""

    def __init__(self, real, block, address):
        self.real, self.block, self.address, self.settings = real, block, address, {}

    def __getattr__(self, name):
        assert hasattr(self.real, name)
        if name == "get_gain_range":
            return lambda channel: uhd.meta_range_t(0, 30, 1)
        if name.startswith("set_"):
            return lambda *values: self.settings.update({name[4:]: values})
        if name.startswith("get_"):
            return lambda *channel: self.settings[name[4:]][0]
        return getattr(self.block, name)


@pytest.fixture
def usrps(monkeypatch):
    made = []
    real_sink, real_source = uhd.uhd_python.usrp_sink, uhd.uhd_python.usrp_source

    def sink(address, stream, length_tag):
        assert stream.cpu_format == "fc32"
        made.append(StandIn(real_sink, UsrpRules(length_tag), address))
        return made[-1]

    def source(address, stream):
        assert stream.cpu_format == "fc32"
        made.append(StandIn(real_source, blocks.file_source(8, "air", True), address))
        return made[-1]

    monkeypatch.setattr(uhd, "usrp_sink", sink)
    monkeypatch.setattr(uhd, "usrp_source", source)
    return made


def test_a_file_goes_out_in_whole_bursts_and_comes_back(usrps):
    assert barneswall(f"tx --input sent {OPTIONS}") == 0
    bursts = [samples for samples, _ in usrps[0].block.bursts()]
    assert [receive(burst)[1]["packets_ok"] for burst in bursts] == [1] * 10
    np.concatenate(bursts).tofile("air")
    assert received(OPTIONS)[:2] == (0, DATA)
    assert [(usrp.address, usrp.settings) for usrp in usrps] == [("serial=1", SETTINGS)] * 2


def test_no_device_is_opened_without_a_frequency(usrps, capsys):
    assert_refused(capsys, "tx --input sent --device uhd", "--device needs --freq")
    assert usrps == []


def test_a_gain_out_of_range_sends_nothing(usrps, capsys):
    assert_refused(capsys, "tx --input sent --device uhd --freq 1G --gain 31", "from 0 to 30")
    assert usrps[0].block.chunks == []


def test_a_missing_radio_gets_one_line(monkeypatch, capsys):
    def absent(*_):
        raise RuntimeError("No devices found for ----->\nEmpty Device Address")

    monkeypatch.setattr(uhd, "usrp_source", absent)
    assert_refused(capsys, "rx --output got --device uhd --freq 1G", "cannot use uhd: No devices")
    assert not Path("got").exists()


@pytest.mark.parametrize("device", ["", "hackrf", "soapy", "soapy:serial=1", "soapy:driver="])
def test_a_device_that_names_no_driver_is_refused(device):
    with pytest.raises(ValueError, match="soapy:driver=NAME"):
        Radio(device, 915e6, 1e6)
