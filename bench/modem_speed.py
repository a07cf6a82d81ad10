#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem against GNU Radio's Viterbi decoder, in delivered file bits per CPU second.

Run it with: scripts/run python3 bench/modem_speed.py
"""

import statistics
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import barneswall as bw
from gnuradio import blocks, gr
from gnuradio.barneswall.bench.peer import viterbi_rate
from numpy.typing import NDArray

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from modem.channel import CODE, PAYLOAD_BYTES, Channel, noise
from modem.symbol_link import qam16, send

# As ratios to the peer. 0.2 is 10 Msymbol/s where it does 50 Mbit/s.
TARGETS = {"packet_rx, version 2": 0.45, "packet_rx, version 1": 0.3, "symbol_rx_cc": 0.2}
ROUNDS = 15
BURSTS, REPEATS = 100, 10
FILE_BITS = 8 * 1024

rng = np.random.default_rng(1)
PAYLOADS = [rng.bytes(PAYLOAD_BYTES) for _ in range(BURSTS)]
MODES: dict[int, dict[str, Any]] = {2: {"bits_per_symbol": 3}, 1: {"code": CODE}}
NOISE = noise(rng, 10**6).astype(np.complex64)

Samples = NDArray[np.complex64]


def cpu_seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def receive_in_flowgraph(received: Samples) -> float:
    """Every thread's time counts, that of the source and of the PDUs' reader too."""
    graph, receiver, store = gr.top_block(), bw.packet_rx(), blocks.message_debug()
    head = blocks.head(gr.sizeof_gr_complex, REPEATS * len(received))
    graph.connect(blocks.vector_source_c(received, True), head, receiver)
    graph.msg_connect(receiver, "pdus", store, "store")
    seconds = cpu_seconds(graph.run)
    return FILE_BITS * store.num_messages() / seconds


def receive_symbols(received: Samples) -> float:
    """Symbols a second, with their weights."""
    graph, receiver = gr.top_block(), bw.symbol_rx_cc()
    head = blocks.head(gr.sizeof_gr_complex, REPEATS * len(received))
    graph.connect(blocks.vector_source_c(received, True), head, receiver, blocks.null_sink(8))
    graph.connect((receiver, 1), blocks.null_sink(4))
    seconds = cpu_seconds(graph.run)
    return 4096 * receiver.frames() / seconds


def receive_from_array(received: Samples) -> float:
    receiver = bw.BurstReceiver()
    seconds = cpu_seconds(lambda: [len(receiver.process(received)) for _ in range(REPEATS)])
    return FILE_BITS * receiver.counts()["packets_ok"] / seconds


def transmit_in_flowgraph(mode: dict[str, Any]) -> float:
    graph, transmitter = gr.top_block(), bw.packet_tx(**mode)
    graph.connect(transmitter, blocks.null_sink(gr.sizeof_gr_complex))
    for payload in PAYLOADS * REPEATS:
        transmitter.send(payload)
    transmitter.finish()
    seconds = cpu_seconds(graph.run)
    return FILE_BITS * transmitter.packets_sent() / seconds


def listen(sps: int) -> float:
    """Samples of noise a second."""
    receiver = bw.BurstReceiver(sps)
    return 10 * len(NOISE) / cpu_seconds(lambda: [receiver.process(NOISE) for _ in range(10)])


def main() -> int:
    print(f"Bursts back to back at 14 dB, {bw.simd_target()}; median of {ROUNDS} rounds")
    cases: dict[str, Callable[[], float]] = {"fec.cc_decoder": viterbi_rate}
    for version, mode in MODES.items():
        sent = np.concatenate([bw.modulate_burst(payload, **mode) for payload in PAYLOADS])
        received = Channel(14, offset=0.02, clock_ppm=50)(sent, rng)
        cases[f"packet_rx, version {version}"] = partial(receive_in_flowgraph, received)
        cases[f"BurstReceiver, version {version}"] = partial(receive_from_array, received)
        cases[f"packet_tx, version {version}"] = partial(transmit_in_flowgraph, mode)
    frames = Channel(14, offset=0.02, clock_ppm=50)(send(qam16(rng, 70 * 4096)), rng)
    cases["symbol_rx_cc"] = partial(receive_symbols, frames)
    cases |= {f"Noise, {sps} samples a symbol": partial(listen, sps) for sps in (2, 3, 4, 8)}

    rounds = [{name: measure() for name, measure in cases.items()} for _ in range(ROUNDS)]
    ratios = {n: statistics.median(r[n] / r["fec.cc_decoder"] for r in rounds) for n in cases}
    for name, ratio in ratios.items():
        millions = statistics.median(r[name] for r in rounds) / 1e6
        unit = {"Noise": "Msample/s", "symbo": "Msymbol/s"}.get(name[:5], "Mbit/s")
        print(f"{name:<28}{millions:6.1f} {unit:<10}{ratio:5.2f}x")
    for name, target in TARGETS.items():
        print(f"{name}'s target of {target}x: {'met' if ratios[name] >= target else 'MISSED'}")
    return 0 if all(ratios[name] >= target for name, target in TARGETS.items()) else 1


if __name__ == "__main__":
    sys.exit(main())
