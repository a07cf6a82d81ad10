# SPDX-License-Identifier: GPL-3.0-or-later
"""What blocks need beyond their work: staying alive, and refusing to be pickled."""

import gc
import importlib
import pickle
import weakref

import pytest
from gnuradio import barneswall as bw
from gnuradio import blocks, gr
from gnuradio.barneswall.blocks.kept_alive import KeptAlive
from helpers import finish

CODE = bw.Code(4)


def test_a_block_lives_as_long_as_its_flowgraph_and_no_longer():
    graph, sink, probe = gr.top_block(), blocks.vector_sink_f(), bw.level_probe_cf(CODE, levels=1)
    graph.connect(blocks.vector_source_c([1] * 480), probe, sink)
    alive = weakref.ref(probe)
    del probe
    for held in (True, False):
        bw.level_probe_cf(CODE)
        gc.collect()
        assert (alive() is not None) == held
        if held:
            finish(graph)
            del graph
    assert len(sink.data()) == 480


def test_every_public_python_block_is_kept_alive():
    importlib.import_module("gnuradio.barneswall.qt")

    def family(kind):
        return {kind}.union(*map(family, kind.__subclasses__()))

    ours = {
        kind
        for kind in family(gr.gateway.gateway_block)
        if kind.__module__.startswith("gnuradio.barneswall") and kind.__name__[0] != "_"
    }
    assert bw.level_probe_cf in ours
    assert [kind for kind in ours if not issubclass(kind, KeptAlive)] == []


def test_the_level_probe_refuses_a_tailored_code():
    for algorithm in ("bwcd", "list"):
        with pytest.raises(ValueError, match="'ring' or 'lattice', not 'tailored'"):
            bw.level_probe_cf(bw.Code(6, "tailored", k=192), algorithm)


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_pickling_a_block_is_an_error_and_no_abort(protocol):
    coded = [bw.encoder_bc, bw.qam_mapper_cc, bw.decoder_cb, bw.ber_sink_b, bw.level_probe_cf]
    made = [make(CODE) for make in (*coded, bw.pdu_encoder, bw.pdu_decoder)]
    for block in (*made, bw.awgn_cc(0), bw.fading_cc(0), bw.prbs_source_b()):
        with pytest.raises(TypeError, match="cannot pickle"):
            pickle.dumps(block, protocol)
