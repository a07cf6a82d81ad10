# SPDX-License-Identifier: GPL-3.0-or-later
"""The transmitter's definition for GRC, which shows and passes different things in each version."""

from types import SimpleNamespace

import pytest
import yaml
from gnuradio import barneswall as bw
from helpers import ROOT


def transmitter(platform, **parameters):
    """The block, and what GRC has against it but for its loose ports."""
    graph = platform.make_flow_graph()
    block = graph.new_block("barneswall_packet_tx")
    for name, value in ({"id": "tx"} | parameters).items():
        block.params[name].set_value(value)
    graph.rewrite()
    graph.validate()
    return block, [text for text in block.get_error_messages() if "not connected" not in text]


def made(block):
    return eval(block.templates.render("make"), {"barneswall": bw})


def test_version_2_needs_no_code_variable(platform):
    block, errors = transmitter(platform, version="2", bits_per_symbol="1.5", channel="fading")
    assert errors == []
    assert (made(block).bits_per_symbol(), made(block).channel()) == (1.5, "fading")
    (callback,) = block.get_callbacks()
    program = SimpleNamespace(tx=bw.packet_tx())
    exec(callback, {"barneswall": bw, "self": program})
    assert (program.tx.bits_per_symbol(), program.tx.channel()) == (1.5, "fading")
    assert "barneswall::burst_mode(1.5, " in block.cpp_templates.render("make")


def test_a_flowgraph_that_names_no_version_sends_version_1(platform):
    block, errors = transmitter(platform, code="barneswall.Code(4)")
    assert errors == []
    assert (made(block).bits_per_symbol(), made(block).code()) == (None, bw.Code(4))
    (callback,) = block.get_callbacks()
    assert "set_code" in callback


def test_a_block_that_was_just_dragged_in_sends_version_2(platform):
    block, errors = transmitter(platform)
    assert (errors, made(block).bits_per_symbol()) == ([], 3)
    assert block.export_data()["parameters"]["version"] == "2"


@pytest.mark.parametrize(
    ("saved", "rate"), [({}, None), ({"version": "1"}, None), ({"version": "2"}, 3)]
)
def test_a_saved_flowgraph_keeps_its_version(platform, saved, rate):
    data = yaml.safe_load((ROOT / "examples/link_headless.grc").read_text())
    data["blocks"].append(
        {"name": "tx", "id": "barneswall_packet_tx", "parameters": saved, "states": {}}
    )
    graph = platform.make_flow_graph()
    graph.import_data(data)
    graph.rewrite()
    program = graph.get_block("tx").templates.render("make")
    assert eval(program, {"barneswall": bw, "code": bw.Code(4)}).bits_per_symbol() == rate


@pytest.mark.parametrize(
    ("parameters", "sentence"),
    [
        ({"version": "2", "bits_per_symbol": "9"}, "from 0.25 to 8, not 9"),
        ({"code": "barneswall.Code(6, 'tailored', k=64)"}, "give bits_per_symbol"),
    ],
)
def test_a_refusal_is_a_sentence(platform, parameters, sentence):
    (error,) = transmitter(platform, **parameters)[1]
    assert sentence in error


def test_a_new_front_end_fits_a_new_receiver_and_a_saved_one_keeps_its_3(platform):
    graph = platform.make_flow_graph()
    graph.import_data(yaml.safe_load((ROOT / "examples/usrp_rx.grc").read_text()))
    new = [graph.new_block(f"barneswall_{name}") for name in ("front_end_cc", "packet_rx")]
    graph.rewrite()
    blocks = [*new, graph.get_block("front_end")]
    assert [block.params["samples_per_symbol"].get_evaluated() for block in blocks] == [2, 2, 3]
