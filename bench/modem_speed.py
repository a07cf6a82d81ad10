#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem against GNU Radio's Viterbi decoder, in delivered file bits per CPU second.

Run it with: scripts/run python3 bench/modem_speed.py
"""

import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from gnuradio import barneswall as bw
from gnuradio import blocks, gr
from gnuradio.barneswall.bench.peer import viterbi_rate

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from modem.channel import PAYLOAD_BYTES, Channel

TARGET = 0.25
ROUNDS = 7
BURSTS, REPEATS = 100, 20
FILE_BITS = 8 * 1024

rng = np.random.default_rng(1)
PAYLOADS = [rng.bytes(PAYLOAD_BYTES) for _ in range(BURSTS)]
SENT = np.concatenate([bw.modulate_burst(payload) for payload in PAYLOADS])
RECEIVED = Channel(14, offset=0.02, clock_ppm=50)(SENT, rng)


def cpu_seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def receive_in_flowgraph() -> float:
    """Every thread's time counts, that of the source and of the PDUs' reader too."""
    graph, receiver, store = gr.top_block(), bw.packet_rx(), blocks.message_debug()
    head = blocks.head(gr.sizeof_gr_complex, REPEATS * len(RECEIVED))
    graph.connect(blocks.vector_source_c(RECEIVED, True), head, receiver)
    graph.msg_connect(receiver, "pdus", store, "store")
    seconds = cpu_seconds(graph.run)
    return FILE_BITS * store.num_messages() / seconds


def receive_from_array() -> float:
    receiver = bw.BurstReceiver()
    seconds = cpu_seconds(lambda: [len(receiver.process(RECEIVED)) for _ in range(REPEATS)])
    return FILE_BITS * receiver.counts()["packets_ok"] / seconds


def transmit_in_flowgraph() -> float:
    graph, transmitter = gr.top_block(), bw.packet_tx()
    graph.connect(transmitter, blocks.null_sink(gr.sizeof_gr_complex))
    for payload in PAYLOADS * REPEATS:
        transmitter.send(payload)
    transmitter.finish()
    seconds = cpu_seconds(graph.run)
    return FILE_BITS * transmitter.packets_sent() / seconds


def main() -> int:
    print(f"Default bursts back to back at 14 dB, {bw.simd_target()}; median of {ROUNDS} rounds")
    cases = {
        "packet_rx": receive_in_flowgraph,
        "BurstReceiver": receive_from_array,
        "packet_tx": transmit_in_flowgraph,
    }
    rounds = [{"peer": viterbi_rate()} | {n: f() for n, f in cases.items()} for _ in range(ROUNDS)]
    print(f"{'fec.cc_decoder':<15}{statistics.median(r['peer'] for r in rounds) / 1e6:6.1f} Mbit/s")
    ratios = {name: statistics.median(r[name] / r["peer"] for r in rounds) for name in cases}
    for name, ratio in ratios.items():
        megabits = statistics.median(r[name] for r in rounds) / 1e6
        megasamples = megabits * len(SENT) / BURSTS / FILE_BITS
        print(f"{name:<15}{megabits:6.1f} Mbit/s {megasamples:6.1f} Msample/s {ratio:5.2f}x")
    met = ratios["packet_rx"] >= TARGET
    print(f"packet_rx's target of {TARGET}x: {'met' if met else 'MISSED'}")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
