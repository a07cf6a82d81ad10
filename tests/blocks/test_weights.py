# SPDX-License-Identifier: GPL-3.0-or-later
"""The fading block, the decoder's weights input, and weights from an OFDM receiver."""

import numpy as np
import pytest
from gnuradio import barneswall as bw
from gnuradio import blocks, digital, gr
from helpers import finish, modulate, random_bits, source, tag, tags_of, through

CODE = bw.Code(6, "tailored", k=128, channel="fading")


def faded(words, esn0_db):
    bits = random_bits((words, CODE.k))
    return bits, *bw.Fading(1).apply(modulate(CODE, bits), 10 ** (-esn0_db / 20))


def decoded(symbols, weights, decoder, tags=(), chunk=None):
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(source(symbols, tags), decoder, sink)
    graph.connect(blocks.vector_source_f(np.ravel(weights).tolist()), (decoder, 1))
    finish(graph, chunk)
    return np.reshape(sink.data(), (-1, CODE.k))


def test_the_fading_block_gives_what_the_class_does():
    sent = modulate(CODE, random_bits((100, CODE.k))).ravel()
    channel = bw.fading_cc(10, seed=5, symbol_energy=4, snr_tag="snr")
    channel.set_k_factor(3)
    channel.set_hold(7.0)
    expected = bw.Fading(5, 3, 7).apply(sent, np.sqrt(0.4))
    graph, head = gr.top_block(), source(sent)
    sinks = blocks.vector_sink_c(), blocks.vector_sink_f()
    graph.connect(head, channel, sinks[0])
    graph.connect((channel, 1), sinks[1])
    for chunk in (10**6, 13):
        finish(graph, chunk)
        assert tags_of(sinks[0]) == [(0, "snr", 10)]
        for sink, values in zip(sinks, expected, strict=True):
            assert np.array_equal(sink.data(), values)
            sink.reset()
        head.rewind()
        channel.set_seed(5)
    alone = through(sent, bw.fading_cc(10, 5, 3, 7, 4))
    assert np.array_equal(alone.data(), expected[0])


def test_the_fading_block_refuses_bad_values():
    channel = bw.fading_cc(10)
    for setter in (channel.set_k_factor, channel.set_hold, channel.set_esn0_db):
        with pytest.raises(ValueError, match="not -300"):
            setter(-300)
    assert (channel.k_factor(), channel.hold(), channel.esn0_db()) == (0, 1, 10)


@pytest.mark.parametrize("chunk", [37, None])
@pytest.mark.parametrize("align", ["start", "tag", "search"])
def test_weights_stay_with_their_symbols(align, chunk):
    bits, symbols, weights = faded(300, 10)
    symbols[:, 9], weights[:, 9] = np.nan, 0
    expected = bw.Decoder(CODE).decode(symbols, weights)
    skip = 0 if align == "start" else 21
    symbols, weights = (np.r_[np.ones(skip), part.ravel()] for part in (symbols, weights))
    got = decoded(symbols, weights, bw.decoder_cb(CODE, align=align), [tag(skip, "go")], chunk)
    assert np.array_equal(got, expected)
    assert (got != bits).any(axis=1).mean() < 0.1


def test_a_bad_weight_erases_its_symbol_and_warns_once(capfd):
    bits, symbols, weights = faded(50, 25)
    symbols[:, :3], weights[:, :3] = 1e9, [-1, np.nan, np.inf]
    assert np.array_equal(decoded(symbols, weights, bw.decoder_cb(CODE), chunk=100), bits)
    logged = "".join(capfd.readouterr())
    assert logged.count("warning") == logged.count("a weight of -1 erased its symbol") == 1


@pytest.mark.parametrize(("symbol_words", "weight_words"), [(2000, 3), (3, 2000), (3, 0)])
def test_the_shorter_input_ends_the_stream(symbol_words, weight_words):
    bits, symbols, weights = faded(2000, 30)
    got = decoded(symbols[:symbol_words], weights[:weight_words], bw.decoder_cb(CODE))
    assert np.array_equal(got, bits[: min(symbol_words, weight_words)])


def test_a_code_that_is_not_made_for_fading_is_named_as_a_cause(capfd):
    code = bw.Code(8, "tailored", k=CODE.k * 6)
    symbols, weights = bw.Fading(1).apply(modulate(code, random_bits((40, code.k))), 0.25)
    decoded(symbols, weights, bw.decoder_cb(code))
    assert 'channel="any"' in "".join(capfd.readouterr())


@pytest.mark.parametrize("skipped", [0, 1])
@pytest.mark.parametrize("chunk", [5, None])
def test_ofdm_weights_follow_the_stock_serializer(skipped, chunk):
    """Each OFDM symbol is the gains themselves, so the serializer says which a symbol had."""
    carriers = [[-3, 1, 2], [3, 7, -2, 1]]
    gains = np.random.default_rng(0).standard_normal((6, 16)).view(complex).astype(np.complex64)
    tags = [tag(4 * j, "ofdm_sync_chan_taps", row) for j, row in enumerate(gains)]
    tags += [tag(4 * j, "frame", 4) for j in range(6)]
    frames = blocks.vector_source_c(np.repeat(gains, 4, axis=0).ravel().tolist(), False, 8, tags)
    serializer = digital.ofdm_serializer_vcc(8, carriers, "frame", "", skipped)
    graph, symbols, weights = gr.top_block(), blocks.vector_sink_c(), blocks.vector_sink_f()
    glue = bw.ofdm_weights_cf(8, carriers, skipped)
    glue.set_max_noutput_items(chunk or 10**6)
    graph.connect(frames, serializer, symbols)
    graph.connect(serializer, glue, weights)
    finish(graph)
    assert len(weights.data()) == 6 * 14
    np.testing.assert_allclose(weights.data(), np.abs(symbols.data()) ** 2, rtol=1e-5)
