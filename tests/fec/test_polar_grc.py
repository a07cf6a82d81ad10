# SPDX-License-Identifier: GPL-3.0-or-later
"""The polar definitions' blocks, as GRC checks them and generates their code."""

from types import SimpleNamespace

import pytest
from gnuradio import barneswall, fec


def definition(platform, kind, **parameters):
    graph = platform.make_flow_graph()
    block = graph.new_block(f"variable_barneswall_polar_{kind}_def")
    for name, value in {"id": "polar", **parameters}.items():
        block.params[name].set_value(value)
    graph.rewrite()
    block.validate()
    return block


def generated(block):
    assert block.is_valid(), list(block.iter_error_messages())
    names = {"barneswall": barneswall, "self": SimpleNamespace()}
    exec(block.templates.render("var_make"), names)
    return names["polar"]


def test_the_defaults_fit_together_and_threads_make_a_list(platform):
    encoder = generated(definition(platform, "encoder"))
    first, second = generated(definition(platform, "decoder", threads="2"))
    assert first is not second
    assert fec.get_encoder_input_size(encoder) == fec.get_decoder_output_size(first) == 1024
    assert fec.get_encoder_output_size(encoder) == fec.get_decoder_input_size(first) == 2048


@pytest.mark.parametrize("kind", ["encoder", "decoder"])
@pytest.mark.parametrize(
    ("changes", "sentence"),
    [({"rate": "2"}, "rate must be from 0.0625 to 0.9375, not 2"), ({"threads": "0"}, "1 to 256")],
)
def test_a_refusal_is_one_sentence(platform, kind, changes, sentence):
    ((_, message),) = definition(platform, kind, **changes).iter_error_messages()
    assert sentence in message
