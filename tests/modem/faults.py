# SPDX-License-Identifier: GPL-3.0-or-later
"""What real radios do to a burst, beyond channel.py. The benchmarks use these too.

A fault is a function of the samples, the samples a symbol and a random generator. Levels are
in dB over the burst's RMS, and frequencies are shares of the symbol rate.
"""

from dataclasses import dataclass

import numpy as np
from gnuradio import barneswall as bw
from modem.channel import PAYLOAD_BYTES, RMS, Channel, noise, receive
from scipy import signal

GAP = 300  # symbols of silence on each side of the burst


def level(db):
    return RMS * 10 ** (db / 20)


def tone(count, frequency, rng):
    return np.exp(2j * np.pi * (rng.random() + frequency * np.arange(count)))


def clicks(count, db, length=1):
    def fault(x, sps, rng):
        for at in rng.integers(GAP * sps, len(x) - GAP * sps, count):
            x[at : at + length] += level(db) * np.exp(2j * np.pi * rng.random(length))
        return x

    return fault


def dropout(symbols):
    def fault(x, sps, rng):
        at = rng.integers((GAP + 350) * sps, len(x) - (GAP + symbols) * sps)
        x[at : at + symbols * sps] = 0
        return x

    return fault


def outage(share):
    """That share of the payload is lost, in one piece."""

    def fault(x, sps, rng):
        first, end = (GAP + 8 + 256) * sps, len(x) - (GAP + 24) * sps
        length = round(share * (end - first))
        at = rng.integers(first, end - length)
        x[at : at + length] = 0
        return x

    return fault


def spurs(*dbs):
    def fault(x, sps, rng):
        return x + sum(level(db) * tone(len(x), rng.uniform(-0.6, 0.6) / sps, rng) for db in dbs)

    return fault


def leakage(db):
    """The transmitter's carrier, so it comes before the channel."""
    return lambda x, sps, rng: x + level(db) * tone(1, 0, rng)


def dc_blocker(length, long_form=True):
    """As GNU Radio's block of that name: the input less 4 moving averages in a row, or 2."""
    taps = np.ones(1)
    for _ in range(4 if long_form else 2):
        taps = np.convolve(taps, np.full(length, 1 / length))
    return lambda x, sps, rng: x - signal.fftconvolve(x, taps, "same")


def one_pole_dc_blocker(pole):
    return lambda x, sps, rng: signal.lfilter([1, -1], [1, -pole], x)


def inversion(x, sps, rng):
    return x.conj()


def late_start(symbols):
    """The stream starts this far into the preamble."""
    return lambda x, sps, rng: x[(GAP + 8 + symbols) * sps :]


def moving_echoes(doppler):
    """A Rician path with K = 4, and Rayleigh paths of 0.5 and 0.3 times its RMS."""

    def fault(x, sps, rng):
        def scatter():
            shifts = doppler / sps * np.cos(2 * np.pi * rng.random(8))
            return sum(tone(len(x), shift, rng) for shift in shifts) / np.sqrt(8)

        def late(symbols):
            turns = np.exp(-2j * np.pi * np.fft.fftfreq(len(x)) * symbols * sps)
            return np.fft.ifft(np.fft.fft(x) * turns)

        direct = (2 * tone(len(x), 0.7 * doppler / sps, rng) + scatter()) / np.sqrt(5)
        return x * direct + 0.5 * late(0.5) * scatter() + 0.3 * late(1.3) * scatter()

    return fault


def neighbour(db, share):
    """Another transmitter's noise-like signal, on for this share of the time in 4 stretches."""

    def fault(x, sps, rng):
        on = (4 * np.arange(len(x)) / len(x) + rng.random()) % 1 < share
        return x + on * level(db) * np.sqrt(sps) * noise(rng, len(x))

    return fault


@dataclass(frozen=True)
class Case:
    """Faults before the channel and after it."""

    after: tuple = ()
    before: tuple = ()
    esn0_db: float = 25
    offset: float = 0.02
    sps: int = 2

    def packets(self, payload, rng, **mode):
        x = bw.modulate_burst(payload, samples_per_symbol=self.sps, **mode)
        x = np.pad(x, GAP * self.sps).astype(complex)
        for fault in self.before:
            x = fault(x, self.sps, rng)
        offset, ppm = rng.choice([-1, 1], 2) * (self.offset, 50)
        x = Channel(self.esn0_db, offset=offset, clock_ppm=ppm, sps=self.sps)(x, rng)
        for fault in self.after:
            x = fault(x, self.sps, rng)
        return receive(x, self.sps)[0]

    def count_arrived(self, packets, seed, **mode):
        rng = np.random.default_rng(seed)
        payloads = [rng.bytes(PAYLOAD_BYTES) for _ in range(packets)]
        return sum(
            any(p.crc_ok and p.payload == sent for p in self.packets(sent, rng, **mode))
            for sent in payloads
        )


EVERYTHING = (clicks(3, 20), spurs(-10, -13), dc_blocker(32), inversion, late_start(16))
RADIO_FAULTS = {
    "1 click, 20 dB": Case((clicks(1, 20),)),
    "10 clicks, 20 dB": Case((clicks(10, 20),)),
    "10 clicks, 10 dB": Case((clicks(10, 10),)),
    "5 clicks, 60 dB": Case((clicks(5, 60),)),
    "3 clicks of 10 samples, 20 dB": Case((clicks(3, 20, 10),)),
    "A dropout of 40 symbols": Case((dropout(40),)),
    "A spur, -10 dB": Case((spurs(-10),)),
    "2 spurs, -10 dB": Case((spurs(-10, -10),)),
    "A spur, 0 dB": Case((spurs(0),)),
    "2 spurs, 10 dB": Case((spurs(10, 10),)),
    "Carrier leakage, 10 dB": Case(before=(leakage(10),)),
    "Carrier leakage, -10 dB": Case(before=(leakage(-10),)),
    "DC Blocker, length 32": Case((dc_blocker(32),)),
    "DC Blocker, length 32, short form": Case((dc_blocker(32, False),)),
    "DC Blocker, length 16": Case((dc_blocker(16),)),
    "DC Blocker, length 8": Case((dc_blocker(8),)),
    "DC Blocker, length 128": Case((dc_blocker(128),), offset=0.002),
    "DC blocker with a pole at 0.95": Case((one_pole_dc_blocker(0.95),)),
    "Offset of 0.32, 2 samples a symbol": Case(offset=0.32),
    "Offset of 0.5, 3 samples a symbol": Case(offset=0.5, sps=3),
    "Offset of 0.5, 8 samples a symbol": Case(offset=0.5, sps=8),
    "Inverted spectrum": Case((inversion,)),
    "Start 64 symbols late": Case((late_start(64),)),
    "All kinds together": Case(EVERYTHING, (leakage(-10),)),
    "All kinds together, offset of 0.45": Case(EVERYTHING, (leakage(-10),), offset=0.45, sps=4),
}
CHANGING_CHANNELS = {
    "Echoes with a Doppler of 6e-5": Case(before=(moving_echoes(6e-5),)),
    "Echoes with a Doppler of 2e-4": Case(before=(moving_echoes(2e-4),)),
    "Echoes with a Doppler of 5e-4": Case(before=(moving_echoes(5e-4),)),
    "A neighbour at -6 dB, 20% of the time": Case((neighbour(-6, 0.2),)),
    "A neighbour at 10 dB, 5% of the time": Case((neighbour(10, 0.05),)),
}
OUTAGES = {
    "A quarter of the payload lost before the noise": Case(before=(outage(0.25),)),
    "A quarter of the payload's samples zeroed": Case((outage(0.25),)),
}
