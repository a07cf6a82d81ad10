# SPDX-License-Identifier: GPL-3.0-or-later
"""The block definitions, as GRC checks them and generates programs from them."""

import runpy

import pytest
import yaml
from gnuradio import barneswall as bw
from helpers import ROOT


def link(platform, variables=None, **changes):
    """The headless example, with variables added and its blocks' parameters changed."""
    data = yaml.safe_load((ROOT / "examples/link_headless.grc").read_text())
    for block in data["blocks"]:
        block["parameters"] |= changes.get(block["name"], {})
    for name, value in (variables or {}).items():
        parameters = {"value": repr(value)}
        data["blocks"] += [{"name": name, "id": "variable", "parameters": parameters, "states": {}}]
    graph = platform.make_flow_graph()
    graph.import_data(data)
    graph.rewrite()
    graph.validate()
    return graph


@pytest.mark.parametrize(
    ("changes", "sentence"),
    [
        ({"decoder": {"attempts": "0"}}, "attempts must be a whole number from 1 to 4096, not 0."),
        ({"decoder": {"algorithm": "ensemble"}}, 'construction="lattice"'),
        ({"decoder": {"align": "search", "length_tag": "len"}}, "not 'search'."),
        ({"decoder": {"epsilon": "'wide'"}}, "not the kind of value"),
        ({"decoder": {"algorithm": "list"}}, 'needs construction="tailored"'),
        ({"decoder": {"padding": "none"}}, "'zeros', 'exact', not 'none'."),
        ({"encoder": {"code": "6"}}, "the ID of a valid Barnes-Wall Code variable."),
        ({"noise": {"symbol_energy": "0"}}, "symbol_energy must be from"),
    ],
)
def test_a_refusal_is_one_sentence(platform, changes, sentence):
    (message,) = link(platform, **changes).get_error_messages()
    assert sentence in message and "barneswall.grc" not in message


@pytest.mark.parametrize("block", ["decoder_cb", "pdu_decoder"])
def test_the_menu_offers_every_decoder(platform, block):
    menu = platform.make_flow_graph().new_block(f"barneswall_{block}").params["algorithm"]
    assert list(menu.options) == ["", *(entry.name for entry in bw.algorithms())]


def test_a_bad_value_from_a_variable_warns_and_changes_nothing(platform, tmp_path, capfd):
    graph = link(
        platform,
        {"choice": "sbwd", "tries": 9},
        decoder={"algorithm": "choice", "attempts": "tries"},
    )
    platform.Generator(graph, str(tmp_path)).write()
    program = runpy.run_path(str(tmp_path / "link_headless.py"))["link_headless"]()
    program.set_choice("ensemble")
    program.set_tries(0)
    program.set_esn0_db("loud")
    decoder = program.decoder
    assert (decoder.algorithm(), decoder.attempts(), program.noise.esn0_db()) == ("sbwd", 9, 14)
    assert "".join(capfd.readouterr()).count("The old value is kept") == 3
    program.set_choice("bwcd")
    assert decoder.algorithm() == "bwcd"


DEFINITIONS = {
    path.name.removesuffix(".block.yml"): yaml.safe_load(path.read_text())
    for path in sorted((ROOT / "grc").glob("*.block.yml"))
}


def dragged_in(platform, *keys):
    """Blocks with their defaults, and the IDs that GRC gives them."""
    graph = platform.make_flow_graph()
    graph.options_block.params["id"].set_value("mine")
    for index, key in enumerate(keys):
        graph.new_block(key).params["id"].set_value(f"{key}_{keys[:index].count(key)}")
        graph.rewrite()
    return graph


@pytest.mark.parametrize("key", [key for key in DEFINITIONS if "ofdm" not in key])
@pytest.mark.parametrize("order", [1, -1])
def test_a_block_with_its_defaults_fits_a_code_with_its_defaults(platform, key, order):
    """The OFDM blocks name the variables of the stock ones, and their example tries them."""
    graph = dragged_in(platform, *["variable_barneswall_code", "variable", key][::order])
    (variable,) = [block for block in graph.blocks if block.key == "variable"]
    variable.params["id"].set_value("samp_rate")
    variable.params["value"].set_value("1e6")
    graph.rewrite()
    graph.validate()
    assert [one for one in graph.get_error_messages() if "not connected" not in one] == []


def test_a_code_that_is_in_use_keeps_its_id(platform):
    name = "variable_barneswall_code_0"
    graph = dragged_in(platform, "variable_barneswall_code")
    graph.new_block("barneswall_encoder_bc").params["code"].set_value(name)
    graph.new_block("barneswall_decoder_cb")
    graph.rewrite()
    assert [block.name for block in graph.get_variables()] == [name]
