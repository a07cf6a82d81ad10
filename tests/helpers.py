# SPDX-License-Identifier: GPL-3.0-or-later
"""Words, noise and flowgraphs for the tests."""

import threading
import time
from pathlib import Path

import numpy as np
import pmt
from gnuradio import barneswall as bw
from gnuradio import blocks, gr

ROOT = Path(__file__).resolve().parents[1]

# Every m and construction, and each way that the rate options change the box.
CODES = [bw.Code(m, c) for m in range(1, 11) for c in ("ring", "lattice")] + [
    bw.Code(m, c, extra_bits=e, shaping=s)
    for m, c, e, s in [
        (1, "ring", 0, "square"),
        (1, "lattice", 4, "box"),
        (2, "ring", 1, "square"),
        (3, "ring", 1, "box"),
        (3, "lattice", 2, "square"),
        (4, "ring", 3, "box"),
        (5, "ring", 0, "square"),
        (5, "ring", 4, "square"),
        (6, "ring", 2, "box"),
        (6, "lattice", 1, "box"),
        (6, "lattice", 1, "square"),
        (7, "lattice", 0, "square"),
        (9, "lattice", 4, "box"),
        (10, "lattice", 3, "square"),
        (10, "lattice", 4, "box"),
    ]
]
LATTICE_CODES = [code for code in CODES if code.inside_lattice]


def tailored(m, k, **options):
    return bw.Code(m, "tailored", k=k, **options)


def code_id(code):
    return f"m{code.m}-{code.construction}-e{code.extra_bits}-{code.shaping}"


def random_bits(shape, seed=0):
    return np.random.default_rng(seed).integers(0, 2, shape, dtype=np.uint8)


def modulate(code, bits):
    return code.to_qam(code.encode(bits))


def transmit(code, words, esn0_db, seed=0):
    """Random messages, and their symbols with noise."""
    bits = random_bits((words, code.k), seed)
    voltage = np.sqrt(code.symbol_energy * 10 ** (-esn0_db / 10))
    return bits, bw.GaussianNoise(seed).add(modulate(code, bits), voltage)


def faded(code, words, esn0_db, seed=0, **channel):
    """The same through fading, with the weights last."""
    bits = random_bits((words, code.k), seed)
    return bits, *bw.Fading(seed, **channel).apply(modulate(code, bits), 10 ** (-esn0_db / 20))


def wrong(decoded, bits):
    return (decoded != bits).any(axis=1)


def esn0_at_radius(code, eta):
    """The SNR at which the noise's mean squared length is eta times the minimum distance's."""
    variance = eta * code.min_squared_distance / code.n * code.symbol_spacing**2
    return 10 * np.log10(code.symbol_energy / variance)


def tag(offset, key, value=0):
    return gr.tag_utils.python_to_tag((offset, pmt.intern(key), pmt.to_pmt(value), pmt.PMT_F))


def tags_of(sink):
    return [(t.offset, pmt.to_python(t.key), pmt.to_python(t.value)) for t in sink.tags()]


def source(items, tags=(), repeat=False):
    items = np.ravel(items)
    make = blocks.vector_source_c if np.iscomplexobj(items) else blocks.vector_source_b
    return make(items.tolist(), repeat, 1, list(tags))


def wait_for_end(graph):
    """A hang fails the test in place of stalling the suite."""
    waiter = threading.Thread(target=graph.wait, daemon=True)
    waiter.start()
    waiter.join(120)
    ended = not waiter.is_alive()
    graph.stop()
    assert ended, "the flowgraph did not end"


def finish(graph, chunk=None):
    graph.start(*([chunk] if chunk else []))
    wait_for_end(graph)


def through(items, *chain, tags=(), chunk=None):
    """The sink that items reach through a chain of blocks."""
    is_complex = chain[-1].output_signature().sizeof_stream_item(0) == 8
    sink = blocks.vector_sink_c() if is_complex else blocks.vector_sink_b()
    graph = gr.top_block()
    graph.connect(source(items, tags), *chain, sink)
    finish(graph, chunk)
    return sink


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)
