# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets as sound through rooms: the share that arrives, and the bits a second of each setting.

The rooms are made up, unless --rooms gives measured ones: a .npy file with an impulse response at
48 kHz in each row. A setting is SYMBOL_RATE,BITS,PACKET_BYTES[,CHANNEL[,CARRIER]].
"""

import argparse

import numpy as np
from gnuradio.barneswall.modem import audio, file_pieces
from gnuradio.barneswall.modem.receiving import Listener
from gnuradio.barneswall.modem.sending import Bursts
from numpy.typing import NDArray
from scipy import signal

RATE = 48_000
DEFAULTS = audio.DEFAULTS
# Seconds of reverberation, and the direct sound's lead over the echoes in dB.
MADE_UP = (0.3, 15), (0.3, 10), (0.3, 5), (0.3, 0), (0.1, -3), (0.3, -3), (0.03, -6), (0.1, -6)


def measure(setting: str, rooms: list[NDArray[np.float32]], packets: int, esn0_db: float) -> str:
    given = setting.split(",")
    symbol_rate, bits, size, channel, carrier = (
        given + [DEFAULTS.channel, str(DEFAULTS.carrier)][len(given) - 3 :]
    )
    tuning = audio.tuning(RATE, float(symbol_rate), float(carrier))
    random = np.random.default_rng(1)
    payloads = [random.bytes(int(size) + file_pieces.PREFIX_BYTES) for _ in range(packets)]
    runs = Bursts(None, float(bits), channel).runs(payloads, tuning)
    sound = np.concatenate([run.samples.real for run in runs])
    arrived = []
    for room in rooms:
        heard = signal.oaconvolve(sound, room)
        noise = np.sqrt(np.mean(heard**2) * tuning.samples_per_symbol / 2 / 10 ** (esn0_db / 10))
        heard = np.pad(heard, RATE // 4)
        heard += noise * random.standard_normal(len(heard))
        listener = Listener(tuning, "ensemble", 256)
        listener.process(heard.astype(np.complex64))
        listener.flush()
        arrived.append(listener.counts()["packets_ok"])
    speed = 8 * int(size) * packets * RATE / len(sound)
    return f"{setting:28}{speed:6.0f} bit/s " + "".join(f"{count:4}" for count in arrived)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    usual = f"{DEFAULTS.symbol_rate:g},{DEFAULTS.bits_per_symbol:g},{DEFAULTS.packet_size}"
    parser.add_argument("settings", nargs="*", default=[usual])
    parser.add_argument("--rooms")
    parser.add_argument("--packets", type=int, default=20)
    parser.add_argument("--esn0", type=float, default=25)
    args = parser.parse_args()
    made_up = [audio.room(*room, RATE, seed) for seed, room in enumerate(MADE_UP)]
    rooms = list(np.load(args.rooms)) if args.rooms else made_up
    for setting in args.settings:
        print(measure(setting, rooms, args.packets, args.esn0), flush=True)


if __name__ == "__main__":
    main()
