# SPDX-License-Identifier: GPL-3.0-or-later
"""The encoder, mapper and decoder blocks on streams, tags and packets."""

import time

import numpy as np
import pytest
from gnuradio import barneswall as bw
from gnuradio import blocks, gr
from helpers import (
    finish,
    modulate,
    random_bits,
    source,
    tag,
    tags_of,
    through,
    transmit,
    wait_until,
)


def padded(items, size):
    return np.concatenate([items, np.zeros(-len(items) % size, np.uint8)])


def link(code, packed=False, **options):
    return (
        bw.encoder_bc(code, packed, **options),
        bw.qam_mapper_cc(code),
        bw.decoder_cb(code, packed=packed, **options),
    )


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("m", [1, 2, 3, 6, 10])
@pytest.mark.parametrize("length", [0, 1, 1000, 70_001])
def test_any_length_comes_back_padded(m, packed, length):
    code = bw.Code(m)
    bits = random_bits(length * (8 if packed else 1))
    expected = padded(bits, code.k)
    if packed:
        bits, expected = np.packbits(bits), np.packbits(expected)
    assert np.array_equal(through(bits, *link(code, packed)).data(), expected)


@pytest.mark.parametrize("algorithm", ["bwcd", "ensemble"])
@pytest.mark.parametrize("chunk", [1, 7, 100, None])
def test_the_scheduler_changes_nothing(algorithm, chunk):
    code = bw.Code(3, extra_bits=1)
    bits = random_bits((300, code.k))
    noisy = bw.GaussianNoise(9).add(modulate(code, bits), 10 ** (-9 / 20))
    expected = bw.Decoder(code, algorithm).decode(noisy)
    chain = bw.encoder_bc(code, True), bw.qam_mapper_cc(code), bw.awgn_cc(9, seed=9)
    sink = through(np.packbits(bits), *chain, bw.decoder_cb(code, algorithm, True), chunk=chunk)
    assert np.array_equal(sink.data(), np.packbits(expected))
    assert (expected != bits).any()


class OneWordThenSilence(gr.sync_block):
    def __init__(self, symbols):
        super().__init__("one word", None, [np.complex64])
        self.symbols = symbols

    def work(self, _, output_items):
        time.sleep(0.005)
        count = len(self.symbols)
        output_items[0][:count], self.symbols = self.symbols, self.symbols[:0]
        return count


@pytest.mark.parametrize("algorithm", ["bwcd", "ensemble"])
def test_a_lone_codeword_is_not_held_back(algorithm):
    code = bw.Code(5)
    bits = random_bits(code.k)
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    lone = OneWordThenSilence(modulate(code, bits))
    graph.connect(lone, bw.decoder_cb(code, algorithm), sink)
    graph.start()
    try:
        wait_until(lambda: len(sink.data()) == code.k)
    finally:
        graph.stop()
        graph.wait()
    assert np.array_equal(sink.data(), bits)


@pytest.mark.parametrize("chunk", [1, None])
def test_tags_stay_in_their_codeword(chunk):
    code = bw.Code(3)
    offsets = [0, 11, 12, 23, 24, 35, 99]
    tags = [tag(offset, "mark", offset) for offset in offsets]
    points = through(random_bits(100), bw.encoder_bc(code), tags=tags, chunk=chunk)
    assert tags_of(points) == [(o // 12 * 8, "mark", o) for o in offsets]
    symbols = modulate(code, random_bits((13, 12)))
    for packed, size in ((False, 1), (True, 8)):
        bits = through(symbols, bw.decoder_cb(code, packed=packed), tags=tags, chunk=chunk)
        assert tags_of(bits) == [(o // 8 * 12 // size, "mark", o) for o in offsets]


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("m", [3, 6])
@pytest.mark.parametrize("chunk", [13, None])
def test_each_packet_is_padded_alone(m, packed, chunk):
    code = bw.Code(m)
    lengths = [1, 24, 192, 5, 20_000, 3]
    packets = [random_bits(n * (8 if packed else 1), n) for n in lengths]
    pack = np.packbits if packed else np.asarray
    starts = np.cumsum([0, *lengths])
    tags = [tag(int(start), "len", n) for start, n in zip(starts, lengths, strict=False)]
    tags.append(tag(int(starts[3]), "other", 7))
    chain = link(code, packed, length_tag="len")
    sink = through(pack(np.concatenate(packets)), *chain, tags=tags, chunk=chunk)

    expected = [pack(padded(packet, code.k)) for packet in packets]
    assert np.array_equal(sink.data(), np.concatenate(expected))
    starts = np.cumsum([0, *map(len, expected)])
    wanted = [(start, "len", len(p)) for start, p in zip(starts, expected, strict=False)]
    assert sorted(tags_of(sink)) == sorted([*wanted, (starts[3], "other", 7)])


def logged(capfd):
    return "".join(capfd.readouterr())


def test_bad_length_tags_warn_and_lose_no_bits(capfd):
    bits = random_bits(64)
    tags = [tag(0, "len", "text"), tag(32, "len", -4)]
    assert np.array_equal(
        through(bits, *link(bw.Code(4), length_tag="len"), tags=tags).data(), bits
    )
    assert logged(capfd).count("dropped the length tag") == 1


def test_a_packet_of_part_codewords_does_not_shift_the_next(capfd):
    code = bw.Code(4)
    bits = random_bits((2, code.k))
    first, second = modulate(code, bits)
    tags = [tag(0, "len", 21), tag(21, "len", 16)]
    sink = through(
        np.r_[first, first[:5], second], bw.decoder_cb(code, length_tag="len"), tags=tags
    )
    assert np.array_equal(sink.data(), bits.ravel())
    assert tags_of(sink) == [(0, "len", 32), (32, "len", 32)]
    assert "not whole codewords" in logged(capfd)


def test_packed_bytes_on_an_unpacked_port_warn_once(capfd):
    through(random_bits(1000), bw.encoder_bc(bw.Code(4)))
    assert "packed" not in logged(capfd)
    sink = through(np.full(640, 0x7F), *link(bw.Code(4)), chunk=50)
    assert set(sink.data()) == {1}
    assert logged(capfd).count("set packed=True") == 1


def test_the_optional_outputs():
    code = bw.Code(5)
    _, symbols = transmit(code, 400, 10)
    expected = bw.Decoder(code, "ensemble").decode_details(symbols)
    graph, decoder = gr.top_block(), bw.decoder_cb(code, "ensemble", length_tag="len")
    sinks = [
        blocks.vector_sink_b(),
        blocks.vector_sink_c(),
        blocks.vector_sink_s(),
        blocks.vector_sink_b(),
    ]
    graph.connect(source(symbols, [tag(0, "len", 320)]), decoder)
    for port, sink in enumerate(sinks):
        graph.connect((decoder, port), sink)
    finish(graph)
    wanted = expected.bits, code.to_qam(expected.points), expected.attempts, expected.trusted
    for sink, values, length in zip(sinks, wanted, (800, 320, 10, 10), strict=True):
        assert np.array_equal(sink.data(), values.ravel())
        assert tags_of(sink) == [(0, "len", length)]


@pytest.mark.parametrize("align", ["start", "search"])
def test_setters_while_running(align):
    code = bw.Code(4)
    graph, decoder = gr.top_block(), bw.decoder_cb(code, align=align)
    noise, sink = bw.awgn_cc(30), bw.ber_sink_b(code, prbs=23)
    graph.connect(bw.prbs_source_b(), *link(code)[:2], noise, decoder, sink)
    graph.start()
    try:
        for step in range(30):
            decoder.set_algorithm(["sbwd", "BWCD", "ensemble"][step % 3])
            decoder.set_epsilon([None, 0.1][step % 2])
            decoder.set_attempts(1 + step)
            wait_until(lambda seen=sink.bits(): sink.bits() > seen)  # noqa: B008
        with pytest.raises(ValueError, match="not 'viterbi'"):
            decoder.set_algorithm("viterbi")
        assert (decoder.algorithm(), decoder.epsilon(), decoder.attempts()) == ("ensemble", 0.1, 30)
        assert sink.locked() and sink.bit_errors() == sink.lost_bits() == 0
        noise.set_esn0_db(7)
        wait_until(sink.bit_errors)
    finally:
        graph.stop()
        graph.wait()


def test_awgn_has_the_power_asked_for_and_tags_it():
    noise = bw.awgn_cc(3, symbol_energy=42, snr_tag="snr")
    sink = through(np.zeros(200_000, complex), noise)
    # The standard error is 0.22%.
    assert np.mean(np.abs(sink.data()) ** 2) == pytest.approx(42 / 10**0.3, rel=0.01)
    assert tags_of(sink) == [(0, "snr", 3.0)]
    assert list(through([1j], bw.awgn_cc(np.inf)).data()) == [1j]


def test_the_level_probe_signs_soft_values_by_the_decision():
    code = bw.Code(4)
    _, symbols = transmit(code, 50, 9)
    graph, probe, sink = gr.top_block(), bw.level_probe_cf(code, levels=2), blocks.vector_sink_f()
    probe.set_algorithm("sbwd")
    graph.connect(source(symbols), probe, blocks.null_sink(4))
    graph.connect((probe, 1), sink)
    finish(graph)
    trace = bw.Decoder(code, "sbwd").trace(symbols)
    assert np.array_equal(sink.data(), (trace.soft * (1 - 2.0 * trace.decisions))[:, 1].ravel())


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda c: bw.decoder_cb(c, align="auto"), "'start', 'tag', 'search', not 'auto'"),
        (lambda c: bw.decoder_cb(c, align="search", length_tag="len"), "not 'search'"),
        (lambda c: bw.decoder_cb(c, "ensemble"), 'construction="lattice"'),
        (lambda c: bw.decoder_cb(c, attempts=5000), "1 to 4096, not 5000"),
        (lambda c: bw.awgn_cc(np.nan), "esn0_db .* not nan"),
        (lambda c: bw.awgn_cc(10, seed=-1), "seed .* not -1"),
        (lambda c: bw.prbs_source_b(8), "23 or 31, not 8"),
        (lambda c: bw.ber_sink_b(c, stop_bits=-1), "stop_bits .* not -1"),
        (lambda c: bw.ber_sink_b(c, confidence=95), "confidence .* not 95"),
        (lambda c: bw.ber_sink_b(c, max_delay=10**9), "max_delay .* 4194304"),
        (lambda c: bw.level_probe_cf(c, levels=7), "1 to 6, not 7"),
    ],
)
def test_bad_parameters(make, message):
    with pytest.raises(ValueError, match=message):
        make(bw.Code(6))


@pytest.mark.parametrize("align", ["start", "search"])
def test_each_run_starts_on_a_codeword(align):
    code = bw.Code(6)
    graph, sink = gr.top_block(), bw.ber_sink_b(code, prbs=23, stop_bits=500_000)
    chain = *link(code)[:2], bw.decoder_cb(code, align=align)
    graph.connect(bw.prbs_source_b(), *chain, sink)
    for _ in range(10):
        sink.reset()
        finish(graph, chunk=1001)
        assert (sink.bits(), sink.bit_errors()) == (500_000, 0)


def test_a_short_packet_does_not_take_the_next_with_it(capfd):
    code = bw.Code(4)
    bits = random_bits((6, code.k))
    symbols = np.delete(modulate(code, bits), 40)
    tags = [tag(offset, "len", 32) for offset in (0, 32, 63)]
    sink = through(symbols, bw.decoder_cb(code, align="tag", length_tag="len"), tags=tags)
    got = np.reshape(sink.data(), bits.shape)
    assert np.array_equal(got[[0, 1, 4, 5]], bits[[0, 1, 4, 5]])
    assert tags_of(sink) == [(0, "len", 64), (64, "len", 64), (128, "len", 64)]
    assert "1 items shorter" in logged(capfd)


def test_a_limit_on_the_output_buffer_is_honoured():
    code = bw.Code(6)
    bits, decoder = random_bits((500, code.k)), bw.decoder_cb(code)
    decoder.set_max_output_buffer(4096)
    assert np.array_equal(through(modulate(code, bits), decoder).data(), bits.ravel())
    assert decoder.max_output_buffer(0) == 4096


def test_tags_too_close_for_a_codeword_do_not_pile_up(capfd):
    tags = [tag(offset, "mark") for offset in range(0, 40_000, 8)]
    decoder = bw.decoder_cb(bw.Code(4), align="tag")
    sink = through(np.zeros(40_008, complex), decoder, tags=tags, chunk=100)
    assert len(sink.data()) == 32 and len(sink.tags()) < 1100
    assert logged(capfd).count("Is align_tag right?") == 1
