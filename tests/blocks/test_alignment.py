# SPDX-License-Identifier: GPL-3.0-or-later
import mmap
from pathlib import Path

import numpy as np
import pytest
from gnuradio import barneswall as bw
from gnuradio import blocks, channels, gr
from helpers import finish, modulate, random_bits, source, tag, tags_of, through, transmit

# Near a CER of 1e-2, and two links far worse than that.
LINKS = [
    (bw.Code(1), "bwcd", 2),
    (bw.Code(2), "bwcd", 4.5),
    (bw.Code(2), "sbwd", 1),
    (bw.Code(3), "ensemble", 7),
    (bw.Code(4), "ensemble", 8),
    (bw.Code(5, shaping="square"), "ensemble", 9.4),
    (bw.Code(6), "sbwd", 14.2),
    (bw.Code(6), "bwcd", 12),
    (bw.Code(6, "lattice"), "ensemble", 10.7),
    (bw.Code(8, "lattice"), "ensemble", 15.3),
    (bw.Code(10), "bwcd", 23.8),
    (bw.Code(4, "tailored", k=17), "list", 3.5),
    (bw.Code(6, "tailored", k=192), "list", 10.2),
    (bw.Code(8, "tailored", k=128), "list", -1.7),
]
each_link = pytest.mark.parametrize(("code", "algorithm", "esn0_db"), LINKS, ids=repr)


def searched(code, algorithm, symbols, chunk=None):
    decoder = bw.decoder_cb(code, algorithm, align="search")
    bits = np.reshape(through(symbols, decoder, chunk=chunk).data(), (-1, code.k))
    return bits, decoder.aligned()


@each_link
def test_search_loses_no_whole_codeword(code, algorithm, esn0_db):
    _, symbols = transmit(code, max(40, 20_000 // code.n), esn0_db)
    expected = bw.Decoder(code, algorithm).decode(symbols)
    for offset in (0, 1, code.n // 2):
        bits, aligned = searched(code, algorithm, symbols.ravel()[offset:])
        assert aligned
        assert np.array_equal(bits, expected[1 if offset else 0 :])


@each_link
def test_search_recovers_from_a_slip_however_the_stream_is_cut(code, algorithm, esn0_db):
    words = max(60, 40_000 // code.n)
    _, symbols = transmit(code, words, esn0_db)
    expected = bw.Decoder(code, algorithm).decode(symbols)
    slipped = np.delete(symbols, words // 3 * code.n + np.arange(code.n // 2))
    bits, _ = searched(code, algorithm, slipped)
    assert np.array_equal(bits[: words // 3], expected[: words // 3])
    assert np.array_equal(bits[-words // 2 :], expected[-words // 2 :])
    assert np.array_equal(searched(code, algorithm, slipped, chunk=61)[0], bits)


def test_search_keeps_its_place_when_the_snr_jumps_and_still_sees_a_slip():
    code = bw.Code(6)
    parts = [transmit(code, 300, snr, seed)[1] for seed, snr in enumerate((13, 30, 13, 30))]
    symbols = np.concatenate(parts)
    expected = bw.Decoder(code).decode(symbols)
    bits, _ = searched(code, "bwcd", np.delete(symbols, 1100 * 64))
    assert np.array_equal(bits[:1100], expected[:1100])
    assert np.array_equal(bits[-80:], expected[-80:])


def test_search_finds_a_signal_that_begins_after_noise_and_ignores_a_nan():
    code = bw.Code(5)
    noise = bw.GaussianNoise(1).add(np.zeros(50_007), 1)
    assert not searched(code, "bwcd", noise)[1]
    sent, symbols = transmit(code, 100, 18)
    symbols[50, 3] = np.nan
    bits, aligned = searched(code, "bwcd", np.r_[noise, symbols.ravel()])
    assert aligned
    assert set(np.flatnonzero((bits[-100:] != sent).any(axis=1))) <= {50}


@pytest.mark.parametrize("words", [1, 2, 700])
def test_constant_or_short_streams_are_decoded_from_their_start(words):
    code = bw.Code(4)
    sent = np.zeros((words, code.k), np.uint8) if words > 2 else random_bits((words, code.k))
    assert np.array_equal(searched(code, "bwcd", modulate(code, sent))[0], sent)


@pytest.mark.parametrize("chunk", [3, None])
@pytest.mark.parametrize("key", ["", "go"])
def test_a_tag_begins_a_codeword(key, chunk):
    code = bw.Code(4)
    sent = random_bits((4, code.k))
    words = modulate(code, sent)
    symbols = np.r_[np.ones(21), words[0], words[1], np.ones(9), words[2], words[3]]
    tags = [tag(21, "go"), tag(62, "go")] + ([tag(40, "rx_time")] if key else [])
    sink = through(symbols, bw.decoder_cb(code, align="tag", align_tag=key), tags=tags, chunk=chunk)
    assert np.array_equal(sink.data(), sent.ravel())
    assert [offset for offset, name, _ in tags_of(sink) if name == "go"] == [0, 64]


@pytest.mark.parametrize(
    ("code", "algorithm", "esn0_db"),
    [(bw.Code(6), "bwcd", 13), (bw.Code(4), "sbwd", 9), (bw.Code(6, "lattice"), "ensemble", 10.5)],
    ids=repr,
)
def test_the_stock_channel_model_needs_no_delay_block(code, algorithm, esn0_db):
    words = 12_000
    sent, noisy = transmit(code, 4 * words, esn0_db)
    expected = (bw.Decoder(code, algorithm).decode(noisy) != sent).any(axis=1).mean()
    graph, bits, sink = gr.top_block(), source(sent[:words]), bw.ber_sink_b(code)
    graph.connect(bits, sink)
    graph.connect(
        bits,
        bw.encoder_bc(code),
        bw.qam_mapper_cc(code),
        channels.channel_model(10 ** (-esn0_db / 20), noise_seed=1),
        bw.decoder_cb(code, algorithm, align="search"),
        (sink, 1),
    )
    finish(graph)
    assert sink.locked() and sink.delay() == -code.k and sink.slips() == sink.lost_bits() == 0
    assert sink.codewords() == words - 2
    # Over 200 errors are good to 7%, and the model's small pool of noise adds as much again.
    assert sink.cer() == pytest.approx(expected, rel=0.3)


@pytest.mark.parametrize("seed", range(12))
def test_one_codeword_repeated_keeps_its_boundary(seed):
    code = bw.Code(6)
    sent = np.tile(modulate(code, random_bits(code.k, seed)), (1500, 1))
    symbols = bw.GaussianNoise(seed).add(sent, 10 ** (-13 / 20))
    assert np.array_equal(searched(code, "bwcd", symbols)[0], bw.Decoder(code).decode(symbols))


@pytest.mark.parametrize(
    ("code", "esn0_db", "turns"),
    [
        (bw.Code(6, "tailored", k=64), 3, (1, 2, 3)),
        (bw.Code(4, "tailored", k=40), 11, (1, 2, 3)),
        (bw.Code(7, "tailored", k=384, channel="any"), 12, (1, 2, 3)),
        (bw.Code(8, "ring"), 20, (1,)),
        # A half turn takes these codes to themselves.
        (bw.Code(3), 9, (1,)),
        (bw.Code(5), 13, (1,)),
        (bw.Code(5, shaping="square"), 13, (1,)),
    ],
    ids=str,
)
def test_search_undoes_quarter_turns(code, esn0_db, turns):
    _, symbols = transmit(code, 12_000 // code.n, esn0_db)
    expected = bw.Decoder(code).decode(symbols)[1:].ravel()
    for turn in (0, *turns):
        decoder = bw.decoder_cb(code, align="search")
        assert np.array_equal(through(symbols.ravel()[3:] * 1j**turn, decoder).data(), expected)
        assert decoder.aligned() and decoder.quarter_turns() == turn


def test_search_follows_a_carrier_loop_that_slips():
    code = bw.Code(6, "tailored", k=192)
    sent, symbols = transmit(code, 400, 13)
    turned = symbols * np.repeat([1j, -1, 1, -1j], 100)[:, None]
    bits, _ = searched(code, "list", turned)
    assert bits.shape == sent.shape and (bits != sent).any(axis=1).sum() <= 3 * 4


def test_packets_shorter_than_a_codeword_pile_nothing_up():
    def megabytes():
        return int(Path("/proc/self/statm").read_text().split()[1]) * mmap.PAGESIZE / 1e6

    graph, decoder = gr.top_block(), bw.decoder_cb(bw.Code(6), length_tag="len")
    packets = source(np.ones(4000, complex), [tag(j, "len", 4) for j in range(0, 4000, 4)], True)
    stray, both = (
        source(np.zeros(4, complex), [tag(3, "rx_time")]),
        blocks.stream_mux(8, [4, 2**21]),
    )
    graph.connect(stray, both, blocks.head(8, 2**21), decoder, blocks.null_sink(1))
    graph.connect(packets, (both, 1))
    before = megabytes()
    finish(graph)
    assert megabytes() - before < 20  # A mark for each would take 90.


def test_a_tag_in_a_dropped_tail_does_not_hold_its_packet_back():
    code, graph, sink = bw.Code(4), gr.top_block(), blocks.vector_sink_b()
    packet = np.r_[modulate(code, np.r_[1, 1, 1, np.zeros(29, int)]), np.ones(5)]
    tags = [tag(0, "len", 21), tag(18, "rx_time"), tag(21, "len", 16)]
    decoder = bw.decoder_cb(code, length_tag="len", padding="exact")
    graph.connect(source(np.r_[packet, packet[:16]], tags), decoder, sink)
    finish(graph)
    assert sink.data() == [1] * 4
    assert sorted(tags_of(sink)) == [(0, "len", 2), (2, "len", 2), (2, "rx_time", 0)]


@pytest.mark.parametrize("turn", range(4))
def test_search_finds_a_turned_signal_that_begins_after_noise(turn):
    code = bw.Code(6, "tailored", k=128)
    sent, symbols = transmit(code, 80, 10)
    noise = bw.GaussianNoise(1).add(np.zeros(12_007), 1)
    bits, aligned = searched(code, "list", np.r_[noise, symbols.ravel()] * 1j**turn)
    assert aligned and np.array_equal(bits[-80:], sent)
