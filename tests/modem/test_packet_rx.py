# SPDX-License-Identifier: GPL-3.0-or-later
import math
import pickle
import subprocess
import sys
import threading
import time

import numpy as np
import pmt
import pytest
from gnuradio import barneswall as bw
from gnuradio import blocks, channels, gr
from gnuradio import pdu as pdus
from helpers import finish, source, tag, wait_for_end, wait_until
from modem.channel import Channel, receive
from modem.flowgraphs import pdu, post, stored, tags_of


def store(graph, receiver, port):
    block = blocks.message_debug()
    graph.msg_connect(receiver, port, block, "store")
    return block


@pytest.mark.parametrize("with_symbols", [False, True])
@pytest.mark.parametrize("most_items", [61, 10**6])
def test_the_ports_give_what_the_plain_receiver_does(with_symbols, most_items):
    rng = np.random.default_rng(1)
    sent = [bw.modulate_burst(rng.bytes(4000), sequence=2 * j) for j in range(4)]
    sent[1][3000:3500] = 0
    sent[3] = sent[3][:-44]  # only the flush at the end of the stream brings this one out
    stream = Channel(18, offset=0.01)(np.concatenate(sent), rng)
    graph, receiver, sink = gr.top_block(), bw.packet_rx(), blocks.vector_sink_c()
    graph.connect(blocks.vector_source_c(stream), receiver, *[sink] * with_symbols)
    right, wrong, stats = (store(graph, receiver, port) for port in ("pdus", "failed", "stats"))
    assert math.isnan(receiver.snr_db())
    finish(graph, most_items)

    packets, counts = receive(stream)
    assert counts == {"bursts": 4, "bad_headers": 0, "bad_crcs": 1, "packets_ok": 3, "missing": 3}
    assert receiver.counts() == counts == {name: getattr(receiver, name)() for name in counts}
    assert pmt.to_python(stats.get_message(stats.num_messages() - 1)) == counts
    assert receiver.snr_db() == pytest.approx(18, abs=0.5)
    for block, crc_ok in ((right, True), (wrong, False)):
        expected = [
            (pytest.approx(p.metadata, abs=0.01), p.payload) for p in packets if p.crc_ok == crc_ok
        ]
        assert stored(block) == expected
    if with_symbols:
        assert tags_of(sink, "packet_len") == [(j * 167 * 64, 167 * 64) for j in range(4)]
        np.testing.assert_allclose(
            sink.data(), np.concatenate([p.symbols for p in packets]), atol=1e-3
        )


def test_payloads_of_any_length_pass_with_default_buffers():
    payloads = [np.random.default_rng(size).bytes(size) for size in (1, 65535, 8192, 4097, 2)]
    graph, transmitter, receiver = gr.top_block(), bw.packet_tx(), bw.packet_rx()
    graph.connect(transmitter, receiver, blocks.null_sink(8))
    received = store(graph, receiver, "pdus")
    post(transmitter, *map(pdu, payloads))
    finish(graph)
    assert [payload for _, payload in stored(received)] == payloads


def test_a_lone_burst_is_delivered_without_waiting_for_the_next():
    graph, transmitter, receiver = gr.top_block(), bw.packet_tx(), bw.packet_rx()
    graph.connect(transmitter, receiver)
    received = store(graph, receiver, "pdus")
    graph.start()
    for count in (1, 2, 3):
        transmitter.send(bytes([count]))
        wait_until(lambda count=count: received.num_messages() == count)
        graph.lock()
        graph.unlock()
    transmitter.finish()
    wait_for_end(graph)
    assert [payload for _, payload in stored(received)] == [b"\1", b"\2", b"\3"]


@pytest.mark.parametrize("trial", range(3))
def test_a_finite_stream_to_pdu_to_stream_graph_loses_no_packet(trial):
    data = np.random.default_rng(trial).integers(0, 256, 500 * 100).tolist()
    graph, transmitter, receiver = gr.top_block(), bw.packet_tx(), bw.packet_rx()
    maker = pdus.tagged_stream_to_pdu(gr.types.byte_t, "length")
    unmaker, sink = pdus.pdu_to_tagged_stream(gr.types.byte_t, "length"), blocks.vector_sink_b()
    tagger = blocks.stream_to_tagged_stream(1, 1, 100, "length")
    graph.connect(blocks.vector_source_b(data), tagger, maker)
    graph.msg_connect(maker, "pdus", transmitter, "pdus")
    graph.connect(transmitter, receiver)
    graph.msg_connect(receiver, "pdus", unmaker, "pdus")
    graph.connect(unmaker, sink)
    finish(graph)
    assert list(sink.data()) == data


def test_a_slow_subscriber_holds_the_stream_back():
    class Slow(gr.basic_block):
        def __init__(self):
            super().__init__("slow", None, None)
            self.open, self.count = threading.Event(), 0
            self.message_port_register_in(pmt.intern("pdus"))
            self.set_msg_handler(pmt.intern("pdus"), self.take)

        def take(self, _):
            self.open.wait()
            self.count += 1

    graph, receiver, slow = gr.top_block(), bw.packet_rx(), Slow()
    graph.connect(blocks.vector_source_c(np.tile(bw.modulate_burst(b"x"), 1000)), receiver)
    graph.msg_connect(receiver, "pdus", slow, "pdus")
    graph.start()
    wait_until(lambda: receiver.packets_ok() > 64)
    time.sleep(0.3)
    held = receiver.packets_ok()
    slow.open.set()
    wait_for_end(graph)
    assert held < 100
    assert slow.count == 1000


@pytest.mark.parametrize("length", [0, 1, 2])
def test_a_tiny_stream_ends(length):
    graph, receiver = gr.top_block(), bw.packet_rx()
    graph.connect(blocks.vector_source_c([0j] * length), receiver)
    finish(graph)
    assert (receiver.nitems_read(0), receiver.bursts()) == (length, 0)


@pytest.mark.parametrize("make", [bw.packet_rx, bw.BurstReceiver])
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"samples_per_symbol": 33}, "from 2 to 32, not 33"),
        ({"algorithm": "viterbi"}, "'ensemble', not 'viterbi'"),
        ({"attempts": 0}, "from 1 to 4096, not 0"),
    ],
)
def test_bad_arguments_are_named(make, options, message):
    with pytest.raises(ValueError, match=message):
        make(**options)


def test_a_second_run_equals_the_first():
    stream = np.r_[np.zeros(777), bw.modulate_burst(b"a", sequence=5), bw.modulate_burst(b"b")]
    graph, source, receiver = gr.top_block(), blocks.vector_source_c(stream), bw.packet_rx()
    graph.connect(source, receiver)
    received = store(graph, receiver, "pdus")
    for _ in range(2):
        source.rewind()
        finish(graph)
    places = [(metadata["first_sample"], payload) for metadata, payload in stored(received)]
    assert places[0] == (777, b"a") and places[:2] == places[2:]
    assert (receiver.packets_ok(), receiver.missing()) == (4, 0)


@pytest.mark.parametrize("sps", [2, 4])
@pytest.mark.parametrize("size", [1, 66, 1000])
@pytest.mark.parametrize("mode", [{}, {"bits_per_symbol": 0.25}, {"bits_per_symbol": 8}])
def test_a_burst_arrives_though_its_last_10_symbols_are_held_back(mode, size, sps):
    burst = bw.modulate_burst(bytes(size), samples_per_symbol=sps, **mode)
    assert [p.crc_ok for p in bw.BurstReceiver(sps).process(burst[: -10 * sps])] == [True]


def test_the_stock_channel_model_holds_no_packet_back():
    graph, sender, receiver = gr.top_block(), bw.packet_tx(bits_per_symbol=3), bw.packet_rx()
    graph.connect(sender, channels.channel_model(0.03, 0.002, 1.00002), receiver)
    graph.start()
    for count in range(1, 6):
        sender.send(bytes(66))
        wait_until(lambda count=count: receiver.packets_ok() == count)
    sender.finish()
    wait_for_end(graph)


@pytest.mark.parametrize("front_end", [False, True])
def test_a_packet_carries_the_time_of_its_first_sample(front_end):
    burst = bw.modulate_burst(b"hello", bits_per_symbol=3, samples_per_symbol=8)
    samples = np.tile(np.pad(burst, (5000, 15_000 - len(burst))), 3)
    # An overflow before the last burst, after which the source gives the time again.
    tags = [
        tag(3, "rx_time", (100, 0.99)),
        tag(3, "rx_rate", 1e6),
        tag(41_001, "rx_time", (200, 0.5)),
    ]
    chain = [bw.front_end_cc(1e6, 125e3), bw.packet_rx(3)] if front_end else [bw.packet_rx(8)]
    graph = gr.top_block()
    graph.connect(source(samples, tags), *chain)
    packets = store(graph, chain[-1], "pdus")
    finish(graph)
    times = [metadata["rx_time"] for metadata, _ in stored(packets)]
    assert [seconds for seconds, _ in times] == [100, 101, 200]
    assert [part for _, part in times] == pytest.approx([0.994997, 0.014997, 0.503999], abs=2e-6)


@pytest.mark.parametrize("receiver", ["packet_rx", "symbol_rx_cc"])
@pytest.mark.parametrize(("sps", "warned"), [(2, True), (3, False)])
def test_a_receiver_warns_of_other_samples_a_symbol(receiver, sps, warned):
    program = f"""
from gnuradio import barneswall as bw, blocks, gr
graph = gr.top_block()
graph.connect(blocks.vector_source_c([0] * 100), bw.front_end_cc(32000, 16000), blocks.copy(8),
              bw.{receiver}({sps}), blocks.null_sink(8))
graph.run()"""
    said = subprocess.check_output([sys.executable, "-c", program], stderr=subprocess.STDOUT)
    assert (b"gives 3 samples a symbol, but this block is set to 2" in said) == warned


@pytest.mark.parametrize("protocol", range(6))
@pytest.mark.parametrize("mode", [{}, {"bits_per_symbol": 1, "channel": "fading"}])
def test_packets_pickle_and_receivers_refuse(mode, protocol):
    (packet,) = bw.BurstReceiver().process(bw.modulate_burst(b"hello", sequence=9, **mode))
    copy = pickle.loads(pickle.dumps(packet, protocol))
    assert (copy.payload, copy.metadata) == (b"hello", packet.metadata)
    assert np.array_equal(copy.symbols, packet.symbols)
    for thing in bw.BurstReceiver(), bw.FrontEnd(2, 1), bw.packet_rx(), bw.symbol_tx_cc():
        with pytest.raises(TypeError, match="pickle"):
            pickle.dumps(thing, protocol)
