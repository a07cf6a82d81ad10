# SPDX-License-Identifier: GPL-3.0-or-later
"""The commands' use of gr-uhd. Making a USRP block searches the network, so they are replaced."""

from pathlib import Path

import numpy as np
import pytest
import yaml
from gnuradio import barneswall as bw
from gnuradio import gr, uhd
from gnuradio.barneswall.modem.driver_log import DriverLog
from gnuradio.barneswall.modem.radio_streams import transmit
from gnuradio.barneswall.modem.radios import Radio
from gnuradio.barneswall.modem.sending import Bursts
from helpers import ROOT, finish, source, tag
from modem.channel import receive
from modem.commands import DATA, assert_refused, barneswall, documented_lines, received
from modem.flowgraphs import UsrpRules, pdu, post

pytestmark = pytest.mark.usefixtures("folder")
OPTIONS = "--device uhd:serial=1 --freq 2.45G --rate 5M --gain 12 --antenna TX/RX --bandwidth 4M"
SETTINGS = {
    "samp_rate": (5e6,),
    "center_freq": (2.45e9, 0),
    "gain": (12, 0),
    "antenna": ("TX/RX", 0),
    "bandwidth": (4e6, 0),
}
LISTS = {"get_gain_names": ["PGA"], "get_clock_sources": ["internal", "gpsdo"]}


class StandIn:
    """Streams as `block` does, and remembers the settings that the class `real` has."""

    def __init__(self, real, block, address, stream):
        self.real, self.block, self.address, self.settings = real, block, address, {}
        self.stream = stream

    def __getattr__(self, name):
        assert hasattr(self.real, name)
        if name == "get_gain_range":
            return lambda *stage_and_channel: uhd.meta_range_t(0, 76, 1)
        if name in LISTS:
            return lambda index: LISTS[name]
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
        made.append(StandIn(real_sink, UsrpRules(length_tag), address, stream))
        return made[-1]

    def receiver(address, stream):
        assert stream.cpu_format == "fc32"
        # The time comes at the start, and again after each overflow.
        times = [tag(at, "rx_time") for at in (0, 500, 900)]
        made.append(
            StandIn(real_source, source(np.fromfile("air", np.complex64), times), address, stream)
        )
        return made[-1]

    monkeypatch.setattr(uhd, "usrp_sink", sink)
    monkeypatch.setattr(uhd, "usrp_source", receiver)
    return made


def test_a_file_goes_out_in_whole_bursts_and_comes_back(usrps):
    assert barneswall(f"tx --input sent {OPTIONS}") == 0
    bursts = [samples for samples, _ in usrps[0].block.bursts()]
    assert [receive(burst)[1]["packets_ok"] for burst in bursts] == [1] * 10
    np.concatenate(bursts).tofile("air")
    status, got, stats = received(OPTIONS)
    assert (status, got, stats["overflows"]) == (0, DATA, 2)
    assert [(usrp.address, usrp.settings) for usrp in usrps] == [("serial=1", SETTINGS)] * 2


def test_the_manuals_command_lines_carry_a_file(usrps):
    tx, rx = documented_lines("uhd:type=b200")
    assert barneswall(tx) == 0
    np.concatenate([samples for samples, _ in usrps[0].block.bursts()]).tofile("air")
    assert (barneswall(rx), Path("got").read_bytes()) == (0, DATA)


def test_the_experimenters_settings_reach_the_radio(usrps):
    options = "--radio-channel 1 --clock-source GPSDO --gain pga=7 --offset 1M --symbol-rate 300k"
    line = (
        "tx --test-pattern --packets 2 --device uhd --freq 1G --stream-args otw_format=sc8,spp=200"
    )
    assert barneswall(f"{line} {options} --rate 4M --pad-multiple 1000") == 0
    stream = usrps[0].stream
    assert (stream.channels, stream.otw_format, stream.args.to_string()) == ([1], "sc8", "spp=200")
    assert usrps[0].settings == {
        "clock_source": ("gpsdo", 0),
        "samp_rate": (4e6,),
        "center_freq": (999e6, 0),
        "gain": (7, "PGA", 0),
    }
    for burst, _ in usrps[0].block.bursts():
        assert len(burst) % 1000 == 0
        assert receive(bw.FrontEnd(4e6, 300e3, 1e6).process(burst), 3)[1]["packets_ok"] == 1


def times_as_gr_uhd_sends_them(rules):
    """A tx_time holds until a tx_sob clears it, and with a length tag tx_sob is ignored."""
    held, times = None, []
    for _, time in rules.bursts():
        held = time or (held if rules.length_tag else None)
        times.append(held)
    return times


def test_an_untimed_burst_after_a_timed_one_has_no_time_in_the_example():
    blocks = yaml.safe_load((ROOT / "examples/usrp_tx.grc").read_text())["blocks"]
    (radio,) = (block for block in blocks if block["id"] == "uhd_usrp_sink")
    rules = UsrpRules(radio["parameters"]["len_tag_name"].strip('"'))
    transmitter, graph = bw.packet_tx(), gr.top_block()
    graph.connect(transmitter, rules)
    post(transmitter, pdu(b"timed", tx_time=(7, 0.5)), pdu(b"untimed"))
    finish(graph)
    assert times_as_gr_uhd_sends_them(rules) == [(7, 0.5), None]


def test_no_device_is_opened_without_a_frequency(usrps, capsys):
    assert_refused(capsys, "tx --input sent --device uhd", "--device needs --freq")
    assert usrps == []


def test_a_gain_out_of_range_sends_nothing(usrps, capsys):
    assert_refused(capsys, "tx --input sent --device uhd --freq 1G --gain 77", "from 0 to 76")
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


def test_a_radio_and_a_recording_get_the_same_samples_at_either_level(usrps):
    peaks = {}
    for level in ("rms", "peak"):
        bursts = Bursts(None, 0.5, None, 0.8, 7, 9, 64, level)
        driver, tuning = Radio("uhd", 1e9, 2.4e6, symbol_rate=5e5, offset=3e5).open(sending=True)
        sent = transmit([DATA[:300], b"x"], bursts, driver, tuning, False, DriverLog(print))
        radiated = np.concatenate([samples for samples, _ in usrps[-1].block.bursts()])
        recorded = [run.samples for run in bursts.runs([DATA[:300], b"x"], tuning)]
        np.testing.assert_allclose(radiated, np.concatenate(recorded), atol=1e-4)
        assert str(sent) == "2 packets sent"
        peaks[level] = np.abs(radiated).max()
    assert 1.5 * peaks["rms"] < peaks["peak"] <= 0.8
