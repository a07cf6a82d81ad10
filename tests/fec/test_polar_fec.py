# SPDX-License-Identifier: GPL-3.0-or-later
"""The polar definitions, in GNU Radio's own FEC blocks."""

import json

import numpy as np
import pmt
import pytest
from any_reference import binary_encode
from gnuradio import barneswall as bw
from gnuradio import blocks, digital, fec, gr
from helpers import ROOT, random_bits, wait_until


def run(source, block, sink):
    graph = gr.top_block()
    graph.connect(source, block, sink)
    graph.run()
    return sink


def encode(bits, frame_size, rate):
    block = fec.extended_encoder(bw.polar_encoder_def(frame_size, rate), None, "11")
    sink = run(blocks.vector_source_b(bits.ravel().tolist()), block, blocks.vector_sink_b())
    return np.array(sink.data())


def decode(soft, frame_size, rate, **options):
    block = fec.extended_decoder(bw.polar_decoder_def(frame_size, rate, **options), None)
    sink = run(blocks.vector_source_f(np.ravel(soft).tolist()), block, blocks.vector_sink_b())
    return np.reshape(sink.data(), (-1, frame_size))


def noisy(coded, ebn0_db, rate):
    deviation = (2 * rate * 10 ** (ebn0_db / 10)) ** -0.5
    return 2.0 * coded - 1 + np.random.default_rng(1).normal(0, deviation, coded.shape)


@pytest.mark.parametrize(
    ("frame_size", "rate", "coded_size"),
    [
        (1, 15 / 16, 2),
        (7, 1 / 3, 21),
        (100, 0.75, 134),
        (1025, 0.5, 2050),
        (999, 1 / 16, 15984),
        (12001, 15 / 16, 12802),
    ],
)
def test_any_size_and_rate_comes_back(frame_size, rate, coded_size):
    bits = random_bits((3, frame_size))
    coded = encode(bits, frame_size, rate)
    assert coded.size == 3 * coded_size
    assert np.array_equal(decode(noisy(coded, 12, rate), frame_size, rate), bits)


@pytest.mark.parametrize(("k", "n"), [(5, 10), (40, 120), (150, 200), (263, 526)])
def test_encoding_matches_the_reference(k, n):
    bits = random_bits(k)
    assert np.array_equal(encode(bits, k, k / n), binary_encode(bits, n))


def test_the_stored_frames_are_still_written():
    frames = json.loads((ROOT / "tests/codec/vectors/binary.json").read_text())
    assert len(frames) == 8
    for frame in frames:
        size, rate = frame["frame_size"], frame["rate"]
        bits = np.unpackbits(np.frombuffer(bytes.fromhex(frame["bits"]), np.uint8))[:size]
        assert np.packbits(encode(bits, size, rate)).tobytes().hex() == frame["coded"]


@pytest.mark.parametrize(
    ("frame_size", "rate", "ebn0_db"), [(1024, 0.5, 1.8), (700, 1 / 3, 1.4), (900, 0.75, 3.1)]
)
def test_it_is_near_the_limit_and_the_list_helps(frame_size, rate, ebn0_db):
    bits = random_bits((300, frame_size))
    soft = noisy(encode(bits, frame_size, rate), ebn0_db, rate)
    short, long = (
        (decode(soft, frame_size, rate, list_size=size) != bits).any(axis=1).sum()
        for size in (1, 32)
    )
    # Under 1 is expected with the list, and about 50 without.
    assert long <= 4 and short > 15


def test_every_target_and_any_scale_give_the_same_bits():
    bits = random_bits((40, 200))
    coded = encode(bits, 200, 0.4)
    soft = noisy(coded, 0.5, 0.4)
    expected, before = decode(soft, 200, 0.4), bw.simd_target()
    assert 3 < (expected != bits).any(axis=1).sum() < 37
    for scale in (2.0**-60, 2.0**100):
        assert np.array_equal(decode(scale * soft, 200, 0.4), expected)
    try:
        for target in bw.simd_targets():
            bw.set_simd_target(target)
            assert np.array_equal(encode(bits, 200, 0.4), coded)
            assert np.array_equal(decode(soft, 200, 0.4), expected)
    finally:
        bw.set_simd_target(before)


def test_erasures_certainties_and_clicks_are_borne():
    bits = random_bits((20, 512))
    coded = encode(bits, 512, 0.5).reshape(20, -1)
    soft = noisy(coded, 6, 0.5)
    soft[:, 100:250], soft[:, 300:310] = 0, np.nan
    soft[:, 400:420] = np.where(coded[:, 400:420], np.inf, -np.inf)
    soft[:, 500] = np.where(coded[:, 500], -1e9, 1e9)
    assert np.array_equal(decode(soft, 512, 0.5), bits)
    assert decode(np.zeros(1024), 512, 0.5).shape == (1, 512)


def test_it_works_behind_the_stock_8psk_modulator():
    psk = digital.constellation_8psk().base()
    bits, sink, graph = random_bits((24, 1024)), blocks.vector_sink_b(), gr.top_block()
    noise = bw.GaussianNoise(1).add(np.zeros(8 * 2048), 10 ** (-7 / 20))
    add = blocks.add_cc()
    graph.connect(blocks.vector_source_c(noise.tolist()), (add, 1))
    encoder = fec.extended_encoder(bw.polar_encoder_def(), None, "11")
    decoder = fec.extended_decoder(
        [bw.polar_decoder_def(), bw.polar_decoder_def()], threading="capillary"
    )
    graph.connect(
        blocks.vector_source_b(bits.ravel().tolist()),
        encoder,
        blocks.pack_k_bits_bb(3),
        digital.chunks_to_symbols_bc(psk.points()),
        add,
        digital.constellation_soft_decoder_cf(psk),
        decoder,
        sink,
    )
    graph.run()
    assert np.array_equal(sink.data(), bits.ravel())


def lengths_for(rate):
    """In bits. Above a rate of 1/2 they must be whole bytes, or the definition's own 100."""
    return [100, 8, 16, 16, 24, 32, 800, 40, 1208, *([1, 9, 15, 333] * (rate <= 0.5))]


@pytest.mark.parametrize("rate", [1 / 3, 0.45, 0.5, 2 / 3, 0.75, 5 / 6, 15 / 16])
def test_tagged_packets_of_every_length(rate):
    lengths = lengths_for(rate)
    starts = np.cumsum([0, *lengths])
    tags = [
        gr.python_to_tag({"offset": int(at), "key": pmt.intern("len"), "value": pmt.from_long(n)})
        for at, n in zip(starts, lengths, strict=False)
    ]
    bits, sink, graph = random_bits(starts[-1]), blocks.vector_sink_b(), gr.top_block()
    graph.connect(
        blocks.vector_source_b(bits.tolist(), False, 1, tags),
        fec.tagged_encoder(bw.polar_encoder_def(100, rate), 1, 1, "len", 1500),
        digital.chunks_to_symbols_bf([-1, 1]),
        fec.tagged_decoder(bw.polar_decoder_def(100, rate), 4, 1, "len", 1500),
        sink,
    )
    graph.run()
    assert np.array_equal(sink.data(), bits)


def through_async(block, vectors):
    store, graph = blocks.message_debug(), gr.top_block()
    graph.msg_connect(block, "out", store, "store")
    graph.start()
    for vector in vectors:
        block.to_basic_block()._post(pmt.intern("in"), pmt.cons(pmt.PMT_NIL, pmt.to_pmt(vector)))
    wait_until(lambda: store.num_messages() == len(vectors))
    graph.stop()
    graph.wait()
    return [pmt.to_python(pmt.cdr(store.get_message(i))) for i in range(len(vectors))]


@pytest.mark.parametrize("rate", [1 / 3, 0.5, 0.75, 15 / 16])
def test_pdus_of_every_length(rate):
    sent = [random_bits(length, length) for length in [*lengths_for(rate), 12000]]
    coded = through_async(fec.async_encoder(bw.polar_encoder_def(100, rate), mtu=1501), sent)
    soft = [(2.0 * each - 1).astype(np.float32) for each in coded]
    back = through_async(fec.async_decoder(bw.polar_decoder_def(100, rate), mtu=1501), soft)
    for bits, code_bits, decoded in zip(sent, coded, back, strict=True):
        # GNU Radio 3.10.12's block works the length out for itself, and rounds to the nearest.
        rounded = int(len(code_bits) * rate + 0.5 + 1e-9)
        assert len(decoded) in (len(bits), rounded) and not decoded[len(bits) :].any()
        assert decoded[: len(bits)].tolist() == bits.tolist()


@pytest.mark.parametrize("rate", [0.5, 0.75, 15 / 16])
def test_packed_pdus_keep_their_exact_length(rate):
    """With a frame size that the rate divides, as the manual asks."""
    sent = [np.packbits(random_bits(8 * size, size)) for size in (1, 2, 2, 3, 4, 100, 5, 151)]
    options = {"packed": True, "mtu": 1501}
    coded = through_async(
        fec.async_encoder(bw.polar_encoder_def(120, rate), mtu=1501),
        [np.unpackbits(each, bitorder="little") for each in sent],
    )
    soft = [(2.0 * each - 1).astype(np.float32) for each in coded]
    back = through_async(fec.async_decoder(bw.polar_decoder_def(120, rate), **options), soft)
    assert [each.tolist() for each in back] == [each.tolist() for each in sent]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"frame_size": 0}, "frame_size .* 1 to 1048576, not 0"),
        ({"frame_size": 10.5}, "whole number .* not 10.5"),
        ({"rate": 2}, "rate must be from 0.0625 to 0.9375, not 2"),
        ({"rate": np.nan}, "not nan"),
        ({"list_size": 257}, "list_size .* 1 to 256, not 257"),
    ],
)
def test_bad_settings(options, message):
    with pytest.raises(ValueError, match=message):
        bw.polar_decoder_def(**options)
