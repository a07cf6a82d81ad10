# SPDX-License-Identifier: GPL-3.0-or-later
"""Lost frames, which a receiver gives as symbols of 0 with weights of 0."""

import numpy as np
import pytest
from gnuradio import barneswall as bw
from gnuradio import blocks, gr
from helpers import finish, modulate, source, through

LINKS = [
    (bw.Code(2), "bwcd"),
    (bw.Code(6), "sbwd"),
    (bw.Code(6, "lattice"), "ensemble"),
    (bw.Code(8, "tailored", k=768), "list"),
    (bw.Code(6, "tailored", k=32, channel="any"), "list"),
]


def prbs(count):
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(bw.prbs_source_b(), blocks.head(1, count), sink)
    finish(graph)
    return np.array(sink.data(), np.uint8)


def outages(code, length, gaps):
    sent = prbs(length // code.n * code.k).reshape(-1, code.k)
    weights = np.ones(length, np.float32)
    for start, end in gaps:
        weights[start:end] = 0
    symbols = bw.GaussianNoise().add(modulate(code, sent), 0.05).ravel()
    return sent, symbols * weights, weights


@pytest.mark.parametrize(("code", "algorithm"), LINKS, ids=str)
@pytest.mark.parametrize(
    ("align", "weighted"), [("start", False), ("start", True), ("search", False), ("search", True)]
)
def test_outages_are_untrusted_and_counted_and_leave_the_rest_alone(
    capfd, code, algorithm, align, weighted
):
    gaps = [(2048, 6144), (14_001, 90_003), (100_352, 104_448)]
    sent, symbols, weights = outages(code, 114_688, gaps)
    graph, decoder = gr.top_block(), bw.decoder_cb(code, algorithm, align=align)
    bits, trusted = blocks.vector_sink_b(), blocks.vector_sink_b()
    sinks = bw.ber_sink_b(code), bw.ber_sink_b(code, prbs=23)
    graph.connect(source(symbols), decoder, bits)
    if weighted:
        graph.connect(blocks.vector_source_f(weights), (decoder, 1))
    for port, sink in enumerate([blocks.null_sink(8), blocks.null_sink(2), trusted], 1):
        graph.connect((decoder, port), sink)
    graph.connect(source(sent), sinks[0])
    graph.connect(decoder, (sinks[0], 1))
    graph.connect(decoder, sinks[1])
    finish(graph)

    wrong = (np.reshape(bits.data(), sent.shape) != sent).any(axis=1)
    erased = (weights.reshape(-1, code.n) == 0).mean(axis=1)
    trusted = np.array(trusted.data(), bool)
    assert not wrong[erased == 0].any() and trusted[erased == 0].all()
    assert not trusted[wrong | (erased == 1)].any()
    assert decoder.aligned() and "warning" not in "".join(capfd.readouterr())
    for sink in sinks:
        assert sink.locked() and sink.slips() == 0
        assert (sink.codewords(), sink.codeword_errors()) == (len(sent), wrong.sum())


@pytest.mark.parametrize(("code", "algorithm"), LINKS[1:4], ids=str)
def test_a_search_that_begins_in_an_outage_finds_the_signal(code, algorithm):
    sent, symbols, _ = outages(code, 65_536, [(0, 60_000)])
    bits = through(symbols[5:], bw.decoder_cb(code, algorithm, align="search")).data()
    assert np.array_equal(bits[-20 * code.k :], sent[-20:].ravel())


@pytest.mark.parametrize("order", [0, 23])
def test_an_outage_that_lasts_to_the_end_is_counted(order):
    code = bw.Code(6)
    sent, symbols, _ = outages(code, 64_000, [(16_000, 64_000)])
    graph, sink = gr.top_block(), bw.ber_sink_b(code, prbs=order)
    graph.connect(source(symbols), bw.decoder_cb(code), (sink, 0 if order else 1))
    if not order:
        graph.connect(source(sent), sink)
    finish(graph)
    assert not sink.locked() and sink.cer() == pytest.approx(0.75, abs=0.002)


def test_a_weight_of_0_erases_whatever_the_symbol_for_the_papers_decoder():
    code, graph, sink = bw.Code(6), gr.top_block(), blocks.vector_sink_b()
    sent, symbols, weights = outages(code, 640, [(5, 6), (64, 128)])
    decoder = bw.decoder_cb(code)
    graph.connect(source(np.where(weights, symbols, np.nan)), decoder, sink)
    graph.connect(blocks.vector_source_f(weights), (decoder, 1))
    finish(graph)
    assert np.array_equal(sink.data(), through(symbols, bw.decoder_cb(code)).data())
    assert np.array_equal(sink.data()[2 * code.k :], sent[2:].ravel())
