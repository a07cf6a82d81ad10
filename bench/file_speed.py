#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""What `barneswall rx` costs beside `packet_rx`, and what repair adds to its time and memory.

Run it with: scripts/run python3 bench/file_speed.py [memory]
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import barneswall as bw
from gnuradio import blocks, gr
from gnuradio.barneswall.cli import main as barneswall
from gnuradio.barneswall.modem.file_assembly import FileAssembly

LEAST_SPEED, MOST_REPAIR, MOST_GROWTH = 0.75, 0.2, 1.1
ROUNDS, PACKETS = 7, 2000
COMMAND = [sys.executable, "-m", "gnuradio.barneswall.cli"]
TX = "tx --input sent --bits-per-symbol 3 --quiet"
AIR = "channel --esn0 14 --carrier-offset 10k --clock-offset 50 --quiet"
# A tenth of the time.
OUTAGE = "--outage 1:0.5:5"


def cpu_seconds(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def command(line: str) -> None:
    assert barneswall(line.split()) == 0


def in_a_flowgraph() -> float:
    graph, receiver, store = gr.top_block(), bw.packet_rx(), blocks.message_debug()
    graph.connect(blocks.file_source(gr.sizeof_gr_complex, "plain.cf32"), receiver)
    graph.msg_connect(receiver, "pdus", store, "store")
    seconds = cpu_seconds(graph.run)
    assert store.num_messages() == PACKETS
    return seconds


def packets_of(path: str) -> list[Any]:
    receiver = bw.BurstReceiver()
    return receiver.process(np.fromfile(path, np.complex64)) + receiver.flush()


def assemble(packets: list[Any]) -> None:
    assembly = FileAssembly("got")
    for packet in packets:
        assembly.add(packet)
    assembly.close()
    assert assembly.failure() is None


def speed() -> bool:
    Path("sent").write_bytes(np.random.default_rng(1).bytes(1024 * PACKETS))
    command(f"{TX} --output clean.cf32")
    command(f"{AIR} --input clean.cf32 --output plain.cf32")
    command(f"{TX} --output clean.cf32 --repair 25")
    command(f"{AIR} --input clean.cf32 --output lossy.cf32")
    plain, lossy = packets_of("plain.cf32"), packets_of("lossy.cf32")
    kept = np.random.default_rng(2).random(len(lossy)) >= 0.1
    lossy = [packet for packet, is_kept in zip(lossy, kept, strict=True) if is_kept]
    rounds = [
        (
            in_a_flowgraph(),
            cpu_seconds(lambda: command("rx --input plain.cf32 --output got --quiet")),
            cpu_seconds(lambda: assemble(lossy)) - cpu_seconds(lambda: assemble(plain)),
        )
        for _ in range(ROUNDS)
    ]
    block, whole, _ = (
        8192e-6 * PACKETS / statistics.median(one) for one in zip(*rounds, strict=True)
    )
    ratio = statistics.median(block / whole for block, whole, _ in rounds)
    share = statistics.median(repair / whole for _, whole, repair in rounds)
    print(f"packet_rx {block:.1f} Mbit/s; rx, once started, {whole:.1f} Mbit/s: {ratio:.2f}x")
    print(f"Repair of 10% loss adds {share:.1%} to rx's time")
    return ratio >= LEAST_SPEED and share < MOST_REPAIR


def peak_megabytes(file_megabytes: int) -> list[float]:
    with open("sent", "wb") as file:
        for _ in range(file_megabytes):
            file.write(os.urandom(10**6))
    lines = [
        f"{TX} --repair 25 --output -",
        f"channel {OUTAGE}",
        "rx --input - --output got --quiet",
    ]
    chain: list[subprocess.Popen[bytes]] = []
    for line in lines:
        before = chain[-1].stdout if chain else None
        chain.append(subprocess.Popen(COMMAND + line.split(), stdin=before, stdout=subprocess.PIPE))
        if before:
            before.close()
    ends = [os.wait4(process.pid, 0) for process in chain]
    assert not any(status for _, status, _ in ends)
    return [usage.ru_maxrss / 1e3 for _, _, usage in ends]


def memory() -> bool:
    rows = list(zip(["tx", "channel", "rx"], peak_megabytes(20), peak_megabytes(200), strict=True))
    for name, small, large in rows:
        print(f"{name}: {small:.1f} MB for a file of 20 MB, and {large:.1f} MB for 200 MB")
    return all(large < MOST_GROWTH * small for _, small, large in rows)


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        met = memory() if sys.argv[1:] == ["memory"] else speed()
        os.chdir("..")
    print(f"The targets: {'met' if met else 'MISSED'}")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
