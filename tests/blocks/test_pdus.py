# SPDX-License-Identifier: GPL-3.0-or-later
"""The PDU encoder and decoder."""

import threading
import time
from itertools import pairwise

import numpy as np
import pmt
import pytest
from gnuradio import barneswall as bw
from gnuradio import blocks, digital, gr
from gnuradio import pdu as stock
from helpers import finish, source, through, wait_for_end, wait_until

CODE = bw.Code(6, "tailored", k=127, channel="fading")
PAYLOADS = [np.random.default_rng(n).integers(0, 256, n, np.uint8) for n in (1, 0, 127, 9000, 24)]


def pdu(data, **metadata):
    return pmt.cons(pmt.to_pmt(metadata), pmt.to_pmt(data))


def convert(block, messages):
    """The metadata and data of the PDUs that come out."""
    graph, store = gr.top_block(), blocks.message_debug()
    graph.msg_connect(block, "pdus", store, "store")
    for message in messages:
        block._post(pmt.intern("pdus"), message)
    block._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    finish(graph)
    results = [store.get_message(j) for j in range(store.num_messages())]
    return [(pmt.to_python(pmt.car(one)), pmt.to_python(pmt.cdr(one))) for one in results]


def encoded(code, payloads, **options):
    return [data for _, data in convert(bw.pdu_encoder(code, **options), map(pdu, payloads))]


@pytest.mark.parametrize("code", [CODE, bw.Code(6), bw.Code(1)], ids=str)
def test_payloads_and_metadata_come_back(code):
    sent = [pdu(payload, number=j) for j, payload in enumerate(PAYLOADS)]
    symbols = convert(bw.pdu_encoder(code), sent)
    results = convert(bw.pdu_decoder(code), [pdu(data, **meta) for meta, data in symbols])
    assert [meta for meta, _ in results] == [{"number": j, "trusted": True} for j in range(5)]
    assert [bytes(data) for _, data in results] == [bytes(payload) for payload in PAYLOADS]


@pytest.mark.parametrize("padding", ["zeros", "exact"])
def test_the_symbols_and_bytes_are_those_of_the_stream_blocks(padding):
    (symbols,) = encoded(CODE, [PAYLOADS[4]], padding=padding)
    chain = bw.encoder_bc(CODE, True, padding=padding), bw.qam_mapper_cc(CODE)
    assert np.array_equal(symbols, through(PAYLOADS[4], *chain).data())
    ((_, data),) = convert(bw.pdu_decoder(CODE, padding=padding), [pdu(symbols)])
    decoder = bw.decoder_cb(CODE, packed=True, padding=padding)
    assert np.array_equal(data, through(symbols, decoder).data())


def test_weights_erase_symbols_and_a_bad_one_warns_once(capfd):
    (clean,) = encoded(CODE, [PAYLOADS[2]])
    spoilt, weights = clean.copy(), np.ones(len(clean), np.float32)
    spoilt[::16], weights[::16] = np.nan, np.resize([0, -1, np.nan, np.inf], len(clean) // 16)
    messages = [
        pdu(clean),
        pdu(spoilt, weights=weights),
        pdu(spoilt, weights=weights.astype(float)),
    ]
    results = convert(bw.pdu_decoder(CODE), [*messages, pdu(spoilt)])
    assert [bytes(data) == bytes(PAYLOADS[2]) for _, data in results[:3]] == [True] * 3
    assert [meta for meta, _ in results] == [{"trusted": True}] * 3 + [{"trusted": False}]
    assert "".join(capfd.readouterr()).count("erased its symbol") == 1


def test_bad_messages_are_counted_and_the_rest_pass(capfd):
    code = bw.Code(4)
    (symbols,) = encoded(code, [PAYLOADS[0]])
    junk = [pmt.PMT_NIL, pmt.intern("text"), pmt.cons(pmt.list1(pmt.PMT_T), pmt.to_pmt(symbols))]
    encoder, decoder = bw.pdu_encoder(code), bw.pdu_decoder(code)
    too_long = pmt.cons(pmt.PMT_NIL, pmt.make_u8vector(2**22, 0))
    assert len(convert(encoder, [*junk, pdu(symbols), too_long, pdu(PAYLOADS[0])])) == 1
    weighted = [pdu(symbols, weights=w) for w in (np.ones(3, "f"), "heavy")]
    ((_, data),) = convert(
        decoder, [*junk, pdu(PAYLOADS[0]), *weighted, pdu(symbols[np.r_[:16, :5]])]
    )
    assert np.array_equal(data, PAYLOADS[0])
    assert (encoder.bad_pdus(), decoder.bad_pdus()) == (5, 6)
    logged = "".join(capfd.readouterr())
    for words in ("to 16777216", "vector of 16 floats", "not whole codewords"):
        assert words in logged


@pytest.mark.parametrize("code", [CODE, bw.Code(6)], ids=str)
@pytest.mark.parametrize("fill", [0, 0xFF, 0x55])
def test_a_pdu_that_is_cut_short_is_not_trusted(code, fill):
    (symbols,) = encoded(code, [np.full(60, fill, np.uint8)])
    cuts = [0, 1, 63, 64, 65, 128, len(symbols)]
    results = convert(bw.pdu_decoder(code), [pdu(symbols[: len(symbols) - cut]) for cut in cuts])
    assert [meta["trusted"] for meta, _ in results] == [True] + [False] * 6


def test_a_result_does_not_depend_on_the_pdus_around_it():
    code, payloads = bw.Code(4, "tailored", k=40), np.arange(120, dtype=np.uint8).reshape(-1, 4)
    weights = np.ones(16, "f")
    messages = [
        pdu(symbols / 2, **({"weights": weights} if j % 3 == 2 else {}))
        for j, symbols in enumerate(encoded(code, payloads))
    ]
    alone = [convert(bw.pdu_decoder(code), [message])[0] for message in messages]
    together = convert(bw.pdu_decoder(code), messages)
    assert [(m, bytes(data)) for m, data in together] == [(m, bytes(data)) for m, data in alone]


@pytest.mark.parametrize(("count", "by_stream"), [(1000, False), (33_000, False), (1000, True)])
def test_pdus_keep_going_round_a_loop(count, by_stream):
    code, graph = bw.Code(4), gr.top_block()
    encoder, decoder = bw.pdu_encoder(code), bw.pdu_decoder(code)
    tap = stock.pdu_to_tagged_stream(gr.types.byte_t, "len")
    graph.connect(tap, blocks.null_sink(1))
    links = [(encoder, decoder), (decoder, tap), (decoder, encoder)]
    if by_stream:
        back = stock.tagged_stream_to_pdu(gr.types.byte_t, "len")
        graph.connect(tap, back)
        links[-1] = back, encoder
    for sender, reader in links:
        graph.msg_connect(sender, "pdus", reader, "pdus")
    message = pdu(np.zeros(200 if by_stream else 3, np.uint8))
    for _ in range(count):
        encoder._post(pmt.intern("pdus"), message)
    graph.start()
    try:
        # A stall ends by itself after 30 s.
        wait_until(
            lambda: tap.nitems_written(0) > (count + 1000) * pmt.length(pmt.cdr(message)), 25
        )
    finally:
        graph.stop()
        graph.wait()


def test_a_finite_graph_with_stock_crc_blocks_loses_no_packet():
    data = np.random.default_rng(0).integers(0, 256, 500 * 100)
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    chain = [
        stock.tagged_stream_to_pdu(gr.types.byte_t, "len"),
        bw.pdu_encoder(CODE),
        bw.pdu_decoder(CODE),
        stock.pdu_to_tagged_stream(gr.types.byte_t, "len"),
    ]
    tagger = blocks.stream_to_tagged_stream(1, 1, 100, "len")
    graph.connect(source(data), tagger, digital.crc32_bb(False, "len"), chain[0])
    for sender, reader in pairwise(chain):
        graph.msg_connect(sender, "pdus", reader, "pdus")
    graph.connect(chain[-1], digital.crc32_bb(True, "len"), sink)
    finish(graph)
    assert np.array_equal(sink.data(), data)


class Sender(gr.sync_block):
    """Waits for its first message to get through, so that every block is surely running."""

    def __init__(self, reader):
        super().__init__("sender", [np.uint8], None)
        self.message_port_register_out(pmt.intern("pdus"))
        self.reader, self.count = reader, 0

    def work(self, inputs, outputs):
        self.message_port_pub(pmt.intern("pdus"), pdu(PAYLOADS[0]))
        self.count += 1
        wait_until(lambda: self.reader.count > 0)
        return 1


class Reader(gr.basic_block):
    def __init__(self):
        super().__init__("reader", None, None)
        self.open, self.count = threading.Event(), 0
        self.message_port_register_in(pmt.intern("pdus"))
        self.set_msg_handler(pmt.intern("pdus"), self.take)

    def take(self, _):
        self.count += 1
        self.open.wait()


def test_a_slow_reader_holds_back_a_python_sender_in_every_run():
    graph, start, reader = gr.top_block(), source(np.zeros(2000, int)), Reader()
    sender = Sender(reader)
    graph.connect(start, sender)
    for one, other in pairwise([sender, bw.pdu_encoder(CODE), bw.pdu_decoder(CODE), reader]):
        graph.msg_connect(one, "pdus", other, "pdus")
    for _ in range(2):
        sender.count = reader.count = 0
        reader.open.clear()
        start.rewind()
        graph.start()
        wait_until(lambda: sender.count > 128)
        time.sleep(0.3)
        held = sender.count
        reader.open.set()
        wait_for_end(graph)
        assert held < 1500 and reader.count == 2000
