#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""What `reliable_link` delivers through the real modem, at 250 ksymbol/s.

Run it with: scripts/run python3 bench/reliable_link.py [PART ...]
The parts are throughput, amplifier, fall and delay; by default, all. The first three run in
simulated time. The last runs a flowgraph in real time, so it wants an idle machine.
"""

import random
import sys
import tempfile
import time
from pathlib import Path as FilePath
from typing import Any

import numpy as np
from gnuradio import barneswall as bw
from gnuradio.barneswall.link.endpoint import Burst

sys.path.insert(0, str(FilePath(__file__).parents[1] / "tests"))
from link.air import Air, Path
from link.hosts import Hosts, generate
from modem.channel import RMS, noise

SNRS_DB = (-2, 0, 2, 5, 10, 15, 20, 25)
SECONDS = 8
FIXED_BYTES = (1024, 4096)


class ModemPath(Path):
    """Each burst is modulated, given a phase, a carrier offset and noise, and received."""

    def __init__(self, snr_db: float, saturation_db: float = np.inf) -> None:
        super().__init__(snr_db)
        self._saturation = RMS * 10 ** (saturation_db / 20)
        self._receiver = bw.BurstReceiver()

    def symbols(self, burst: Burst) -> int:
        return len(self._modulate(burst)) // 2

    def hear(self, burst: Burst, rng: random.Random) -> float | None:
        x = np.pad(self._modulate(burst), 100)
        x /= (1 + (np.abs(x) / self._saturation) ** 4) ** 0.25  # Rapp's amplifier, with p = 2
        x *= np.exp(2j * np.pi * (rng.random() + 0.002 * np.arange(len(x))))
        voltage = RMS * np.sqrt(2) * 10 ** (-self.snr_db / 20)
        x += voltage * noise(np.random.default_rng(rng.getrandbits(64)), len(x))
        heard = [p for p in self._receiver.process(x) if p.crc_ok and p.payload == burst.payload]
        return heard[0].metadata["snr_db"] if heard else None

    @staticmethod
    def _modulate(burst: Burst) -> Any:
        return bw.modulate_burst(burst.payload, bits_per_symbol=burst.bits_per_symbol)


def best_fixed(path: ModemPath, start: float) -> tuple[float, float]:
    """The most that plain bursts deliver, with no protocol, and the rate that does it."""
    rng, results = random.Random(1), []
    for size in FIXED_BYTES:
        rate, share = start, 1.0
        while share > 0.7 and rate <= 8:
            bursts = [Burst(rng.randbytes(size), rate) for _ in range(40)]
            share = float(np.mean([path.hear(burst, rng) is not None for burst in bursts]))
            results.append((share * 8 * size / path.symbols(bursts[0]), rate))
            rate += max(1, int(rate)) / 32
    return max(results)


def compare(label: str, start: float, *channel: float) -> None:
    best, rate = best_fixed(ModemPath(*channel), start)
    air = Air([ModemPath(*channel), ModemPath(*channel)])
    delivered = air.goodput(0, SECONDS, [0])  # from a cold start
    print(
        f"{label}: {delivered:.2f} bits a symbol, ending at rate {air.stats(0)['bits_per_symbol']};"
        f" {delivered / best:.0%} of the {best:.2f} at a fixed {rate}",
        flush=True,
    )


def throughput() -> None:
    for snr_db in SNRS_DB:
        compare(f"{snr_db:3} dB", bw.highest_bits_per_symbol(snr_db) or 0.25, snr_db)


def amplifier() -> None:
    compare("35 dB, saturating 3 dB over the RMS", 4, 35, 3)


def fall() -> None:
    for snr_db in (13, 19, 25):
        waits = []
        for seed in range(5):
            air = Air([ModemPath(snr_db), ModemPath(snr_db)], seed)
            air.run(0.6 + seed / 100, bulk=[0])
            fell = air.now
            for path in air.paths:
                path.snr_db -= 15
            air.run(1.5, bulk=[0])
            times = [fell, *(time for time, _ in air.received[1] if time > fell), air.now]
            waits.append(times[np.argmax(np.diff(times)) + 1] - fell)
        print(f"From {snr_db} to {snr_db - 15} dB: data flows again within {max(waits):.2f} s")


def delay() -> None:
    """Real ping and TCP. It needs root."""
    for snr_db in (-2, 5, 15, 25):
        with (
            tempfile.TemporaryDirectory() as folder,
            Hosts([generate("reliable_link_tun", folder), f"--esn0-db={snr_db}"]) as hosts,
        ):
            hosts.ping(5)
            idle = hosts.ping(50)
            with hosts.transfer(bytes(10_000_000)) as copy:
                time.sleep(1)
                start, before = time.monotonic(), copy.stat().st_size
                busy = hosts.ping(100)
                speed = 8e-3 * (copy.stat().st_size - before) / (time.monotonic() - start)
        print(
            f"{snr_db:3} dB: ping in ms, median and 95th percentile: "
            f"idle {np.percentile(idle, [50, 95]).round()}, {len(idle)} of 50; "
            f"beside TCP {np.percentile(busy, [50, 95]).round()}, {len(busy)} of 100. "
            f"TCP {speed:.0f} kbit/s",
            flush=True,
        )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (throughput, amplifier, fall, delay)}
    for name in sys.argv[1:] or parts:
        parts[name]()
