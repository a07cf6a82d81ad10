# SPDX-License-Identifier: GPL-3.0-or-later
"""Information bits per CPU second of our own blocks, on noisy random codewords."""

import time
from collections.abc import Callable

import numpy as np
from gnuradio import blocks, gr
from numpy.typing import NDArray

from .._codec import Code, Decoder, GaussianNoise
from ..blocks import decoder_cb
from ..sim.options import ALGORITHMS

# 4096 words at m = 6.
CALL_SYMBOLS = 2**18


def messages(code: Code, symbols: int = CALL_SYMBOLS) -> NDArray[np.uint8]:
    return np.random.default_rng(0).integers(0, 2, (symbols // code.n, code.k), dtype=np.uint8)


def noisy_words(code: Code, esn0_db: float, symbols: int = CALL_SYMBOLS) -> NDArray[np.complex64]:
    sent = code.to_qam(code.encode(messages(code, symbols)))
    return GaussianNoise(0).add(sent, 10 ** (-esn0_db / 20))


def calls_per_second(
    call: Callable[[], object], seconds: float, clock: Callable[[], float] = time.process_time
) -> float:
    # Once glibc has freed so large a block, it stops handing back each call's arrays.
    np.empty(2**24, np.uint8)
    call()  # The first pays for page faults.
    start, calls = clock(), 0
    while calls == 0 or clock() - start < seconds:
        call()
        calls += 1
    return calls / (clock() - start)


def encoder_rate(code: Code, seconds: float) -> float:
    bits = messages(code)
    return bits.size * calls_per_second(lambda: code.to_qam(code.encode(bits)), seconds)


def decoder_rate(
    code: Code, algorithm: str | None, esn0_db: float, seconds: float, weighted: bool = False
) -> float:
    # A decoder that can try harder spends its time on rare words, so it needs more to be typical.
    varies = "attempts" in ALGORITHMS[algorithm or code.default_algorithm].settings
    symbols = noisy_words(code, esn0_db, CALL_SYMBOLS * (4 if varies else 1))
    decoder = Decoder(code, algorithm)
    weights = np.ones(symbols.shape, np.float32) if weighted else None
    calls = calls_per_second(lambda: decoder.decode(symbols, weights), seconds)
    return len(symbols) * code.k * calls


def flowgraph_rate(code: Code, esn0_db: float, seconds: float) -> float:
    """Counts the time of every thread, the source's and the sink's too."""
    source = blocks.vector_source_c(noisy_words(code, esn0_db).ravel().tolist(), True)
    decoder = decoder_cb(code, code.default_algorithm)
    graph = gr.top_block()
    graph.connect(source, decoder, blocks.null_sink(1))
    start = time.process_time()
    graph.start()
    while time.process_time() - start < seconds or decoder.nitems_written(0) == 0:
        time.sleep(0.02)
    graph.stop()
    graph.wait()
    return float(decoder.nitems_written(0) / (time.process_time() - start))


def speed_up(code: Code, algorithm: str, esn0_db: float, threads: int, seconds: float) -> float:
    """By the clock on the wall, against one thread."""
    symbols = noisy_words(code, esn0_db, 8 * CALL_SYMBOLS)

    def rate(decoder: Decoder) -> float:
        return calls_per_second(lambda: decoder.decode(symbols), seconds, time.perf_counter)

    return rate(Decoder(code, algorithm, threads=threads)) / rate(Decoder(code, algorithm))
