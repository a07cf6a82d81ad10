# SPDX-License-Identifier: GPL-3.0-or-later
"""Second runs, lock() and unlock(), and flowgraphs that could stall."""

import re
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from gnuradio import barneswall as bw
from gnuradio import blocks, gr
from helpers import ROOT, finish, source, tags_of, through, transmit, wait_until


def test_a_second_run_from_the_same_seed_equals_the_first():
    code = bw.Code(4)
    graph, head, sink = gr.top_block(), blocks.head(1, 5001), blocks.vector_sink_b()
    chain = bw.encoder_bc(code), bw.qam_mapper_cc(code), bw.awgn_cc(7, snr_tag="snr")
    graph.connect(bw.prbs_source_b(), head, *chain, bw.decoder_cb(code, align="search"), sink)
    runs = []
    for _ in range(2):
        chain[-1].set_seed(0)
        head.reset()
        sink.reset()
        finish(graph)
        runs.append((sink.data(), tags_of(sink)))
    assert runs[0] == runs[1]
    assert len(runs[0][0]) == 5024 and runs[0][1] == [(0, "snr", 7)]


@pytest.mark.parametrize("make", [bw.awgn_cc, bw.fading_cc])
def test_noise_goes_on_across_runs_until_a_seed_is_set(make):
    channel, silence = make(3, seed=4), np.zeros(500, complex)
    runs = [through(silence, channel).data() for _ in range(2)]
    assert runs[0] + runs[1] == through(np.zeros(1000, complex), make(3, seed=4)).data()
    channel.set_seed(2**63)
    with pytest.raises(ValueError, match="seed"):
        channel.set_seed(-1)
    assert channel.seed() == 2**63
    assert through(silence, channel).data() == through(silence, make(3, seed=2**63)).data()


def test_unlock_does_not_repeat_the_noise():
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(blocks.null_source(8), blocks.throttle(8, 2e5), bw.awgn_cc(0), sink)
    graph.start(1024)
    wait_until(sink.data)
    graph.lock()
    graph.unlock()
    before = len(sink.data())
    wait_until(lambda: len(sink.data()) > before)
    graph.stop()
    graph.wait()
    assert len(np.unique(sink.data())) == len(sink.data())


@pytest.mark.parametrize(
    ("code", "between", "limit"),
    [
        (bw.Code(6, "lattice"), 0, None),
        (bw.Code(6, "lattice"), 0, 4096),
        (bw.Code(6, "lattice"), 2, None),
        (bw.Code(7, "tailored", k=256), 2, 4096),
    ],
    ids=str,
)
def test_a_path_around_a_search_stalls_no_run(code, between, limit):
    sent, signal = transmit(code, 40_000 // code.n, 40)
    noise = bw.GaussianNoise().add(np.zeros(30_005), 1)
    graph, start, sink = (
        gr.top_block(),
        source(np.r_[noise, signal.ravel()]),
        blocks.vector_sink_b(),
    )
    decoder, difference = bw.decoder_cb(code, align="search"), blocks.sub_cc()
    if limit:
        decoder.set_max_output_buffer(limit)
    graph.connect(start, *[blocks.copy(8) for _ in range(between)], decoder, sink)
    graph.connect(start, difference, blocks.null_sink(8))
    graph.connect((decoder, 1), (difference, 1))
    for _ in range(2):
        finish(graph)
        assert (
            np.array_equal(sink.data()[-sent[50:].size :], sent[50:].ravel()) and decoder.aligned()
        )
        start.rewind()
        sink.reset()


def test_a_slow_stream_is_not_taken_for_a_jam():
    code = bw.Code(6)
    sent, symbols = transmit(code, 12, 30)
    slow = blocks.throttle(8, 1000)
    slow.set_max_noutput_items(250)
    sink = through(symbols.ravel()[5:], slow, bw.decoder_cb(code, align="search"))
    assert np.array_equal(sink.data(), sent[1:].ravel())


def test_a_limit_on_one_output_is_honoured():
    code = bw.Code(6)
    sent, symbols = transmit(code, 300, 30)
    graph, decoder, sink = gr.top_block(), bw.decoder_cb(code), blocks.vector_sink_b()
    decoder.set_max_output_buffer(1, 4096)
    graph.connect(source(symbols), decoder, sink)
    graph.connect((decoder, 1), blocks.null_sink(8))
    finish(graph)
    assert np.array_equal(sink.data(), sent.ravel()) and decoder.max_output_buffer(1) == 4096


@pytest.mark.parametrize("code", [bw.Code(6, "lattice"), bw.Code(8, "tailored", k=768)], ids=str)
def test_every_thread_gets_words_and_the_bits_are_the_same(code):
    algorithm = "list" if code.tailored else "ensemble"
    symbols = transmit(code, 2**15 // code.n, 10.5)[1]
    expected = bw.Decoder(code, algorithm).decode(symbols).ravel()
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    decoder = bw.decoder_cb(code, algorithm, threads=8)
    graph.connect(source(symbols, repeat=True), decoder, sink)
    graph.start()
    try:
        # The threads that it starts take its name.
        name = f"decoder_cb{decoder.unique_id()}"[:15]
        wait_until(lambda: thread_names().count(name) == 8)
        wait_until(lambda: sink.nitems_read(0) >= 8 * expected.size)
    finally:
        graph.stop()
        graph.wait()
    assert np.array_equal(sink.data()[: 8 * expected.size], np.tile(expected, 8))


def thread_names():
    names = []
    for task in Path("/proc/self/task").iterdir():
        with suppress(OSError):
            names.append((task / "comm").read_text().strip())
    return names


def test_only_the_adapter_reaches_into_the_scheduler():
    insides = re.compile(r"detail\(\)|block_detail|buffer_reader|block_registry|d_tpb")
    files = [
        path.name for path in (ROOT / "lib/blocks").iterdir() if insides.search(path.read_text())
    ]
    assert files == ["scheduler.cc"]
