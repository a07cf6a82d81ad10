# SPDX-License-Identifier: GPL-3.0-or-later
"""Arrays through symbol_tx_cc and symbol_rx_cc. The benchmarks use these too."""

import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
from gnuradio import barneswall as bw
from gnuradio import blocks, gr
from helpers import finish, source, tags_of


def qam16(rng, count):
    return ((2 * rng.integers(0, 4, 2 * count) - 3) / np.sqrt(10)).view(complex)


def run_block(block, items, types, tags=(), chunk=None):
    """The block's outputs, and the first one's tags. Files are far quicker than lists."""
    with tempfile.TemporaryDirectory() as name:
        folder, graph = Path(name), gr.top_block()
        if tags or len(items) == 0:
            first = source(np.asarray(items, complex), tags)
        else:
            np.asarray(items, np.complex64).tofile(folder / "in")
            first = blocks.file_source(8, str(folder / "in"))
        sinks = [
            blocks.file_sink(np.dtype(kind).itemsize, str(folder / str(port)))
            for port, kind in enumerate(types)
        ]
        tagged = blocks.vector_sink_c()
        graph.connect(first, block, tagged)
        for port, sink in enumerate(sinks):
            graph.connect((block, port), sink)
        finish(graph, chunk)
        for sink in sinks:
            sink.close()
        outputs = [np.fromfile(folder / str(port), kind) for port, kind in enumerate(types)]
    return outputs, tags_of(tagged)


def tagged(tags, key):
    return [(offset, value) for offset, name, value in tags if name == key]


def send_frames(symbols, tags=(), **options):
    """The samples of each frame, the empty last one included."""
    (samples,), marks = run_block(bw.symbol_tx_cc(**options), symbols, ["F"], tags)
    return np.split(samples, [offset for offset, _ in tagged(marks, "packet_len")[1:]])


def send(symbols, **options):
    return np.concatenate(send_frames(symbols, **options))


class Received(NamedTuple):
    symbols: np.ndarray
    weights: np.ndarray
    tags: list
    block: bw.symbol_rx_cc


def receive_symbols(samples, sps=2, chunk=None):
    block = bw.symbol_rx_cc(sps)
    (symbols, weights), tags = run_block(block, samples, ["F", "f"], chunk=chunk)
    return Received(symbols, weights, tags, block)


def cross(symbols, choose_channel, rng, **options):
    """Each frame gets its own `choose_channel(rng)`, and so its own phase, timing and level."""
    frames = send_frames(symbols, **options)
    return receive_symbols(np.concatenate([choose_channel(rng)(frame, rng) for frame in frames]))


def error_db(received, sent):
    return 10 * np.log10(np.mean(np.abs(received - sent) ** 2))
