# SPDX-License-Identifier: GPL-3.0-or-later
"""A stand-in for the air: echoes, offsets, outages and noise, on a stream cut anywhere."""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._codec import GaussianNoise
from .sample_formats import Samples

# The signal's power is measured over this many of its first symbols, in blocks of 8.
_MEASURED_SYMBOLS, _BLOCK_SYMBOLS = 2048, 8
# Of I or Q, where there is a full scale: Gaussian peaks then clip once in a million samples.
_HIGHEST_RMS = 0.2
# A windowed sinc whose error is under -60 dB up to 0.38 of the sample rate.
_TAPS, _PHASES, _KAISER_BETA = 20, 4096, 7.0


class Outage(NamedTuple):
    """In seconds."""

    start: float
    length: float
    period: float = math.inf


@dataclass(frozen=True)
class Air:
    """The impairments, in the order in which they act."""

    sample_rate: float
    samples_per_symbol: float
    response: Samples | None = None
    clock_ppm: float = 0  # positive if the receiver's clock is the faster
    carrier_offset: float = 0
    outages: tuple[Outage, ...] = ()
    esn0_db: float | None = None  # of the signal with its echoes
    noise_dbfs: float | None = None  # in place of that
    seed: int = 0
    real: bool = False  # only I is kept, as sound

    def carry(self, chunks: Iterable[Samples], step: float, has_rails: bool) -> Iterator[Samples]:
        """`step` is the input's rounding. An empty chunk says that the input has paused.

        With `has_rails` the output is turned down if it would clip.
        """
        chunks, power = iter(chunks), 0.0
        adds_peaks = has_rails and not (
            self.response is None and self.esn0_db is None and self.noise_dbfs is None
        )
        if self.esn0_db is not None or adds_peaks:
            power, chunks = self._measure(chunks, step)
        noise_power = self._noise_power(power)
        gain, parts = 1.0, 1 if self.real else 2
        if adds_peaks and (rms := math.sqrt(power / parts + noise_power / 2)) > _HIGHEST_RMS:
            gain = _HIGHEST_RMS / rms

        chunks = (chunk for chunk in chunks if len(chunk))
        if self.response is not None:
            chunks = _convolve(chunks, self.response)
        if self.clock_ppm:
            chunks = _resample(chunks, 1 / (1 + 1e-6 * self.clock_ppm))
        noise, done = GaussianNoise(self.seed), 0
        for chunk in chunks:
            if self.carrier_offset or self.outages:
                chunk = self._turn_and_cut(chunk, done)
            done += len(chunk)
            if noise_power:
                chunk = noise.add(chunk, math.sqrt(noise_power))
            yield chunk * np.float32(gain) if gain != 1 else chunk

    def _noise_power(self, signal_power: float) -> float:
        """Of complex noise, half of which sound keeps."""
        if self.esn0_db is not None:
            return signal_power * self.samples_per_symbol * 10 ** (-self.esn0_db / 10)
        return 0 if self.noise_dbfs is None else 10 ** (self.noise_dbfs / 10) * (1 + self.real)

    def _measure(self, chunks: Iterator[Samples], step: float) -> tuple[float, Iterator[Samples]]:
        """The power of the first bursts as they are received, and the chunks again."""
        block = math.ceil(_BLOCK_SYMBOLS * self.samples_per_symbol)
        wanted = block * _MEASURED_SYMBOLS // _BLOCK_SYMBOLS
        held: list[Samples] = []
        silent = count = 0
        for chunk in chunks:
            if not held:
                loud = np.flatnonzero(np.abs(chunk.view(np.float32)) > step) // 2
                start = int(loud[0]) if len(loud) else len(chunk)
                silent, chunk = silent + start, chunk[start:]
            if len(chunk):
                held.append(chunk)
                count += len(chunk)
            elif held:
                break
            if count >= wanted:
                break
        zeros = (
            np.zeros(min(wanted, silent - at), np.complex64) for at in range(0, silent, wanted)
        )
        if not held:
            if self.esn0_db is not None:
                raise ValueError("the input is silent, so there is no signal to set the noise by")
            return 0, zeros
        sent = np.concatenate(held)[:wanted]
        with np.errstate(all="ignore"):
            energies = np.add.reduceat(np.abs(sent).astype(float) ** 2, range(0, len(sent), block))
        if not energies.max() < 1e30:
            raise ValueError("the input does not hold samples of that format: check --format")
        # A block at a burst's edge would count its gap too.
        is_on = energies > energies.max() / 20
        inside = is_on & np.roll(is_on, 1) & np.roll(is_on, -1) & (np.arange(len(is_on)) > 0)
        inside[-1] = False
        power = float(np.mean(energies[inside if inside.any() else is_on])) / block
        if self.response is not None:
            heard = np.concatenate(list(_convolve([sent], self.response)))
            power *= float(np.sum(np.abs(heard).astype(float) ** 2) / energies.sum())
        return power, itertools.chain(zeros, held, chunks)

    def _turn_and_cut(self, chunk: Samples, done: int) -> Samples:
        # The middle of each sample, so that rounding cannot move an outage's edge.
        times = (done + 0.5 + np.arange(len(chunk))) / self.sample_rate
        if self.carrier_offset:
            phases = (2 * np.pi * (self.carrier_offset * times % 1)).astype(np.float32)
            chunk = chunk * (np.cos(phases) + 1j * np.sin(phases)).astype(np.complex64)
        for start, length, period in self.outages:
            is_out = (times >= start) & (np.fmod(times - start, period) < length)
            chunk = np.where(is_out, np.complex64(0), chunk)
        return chunk


def _convolve(chunks: Iterable[Samples], response: Samples) -> Iterator[Samples]:
    from scipy.signal import oaconvolve

    tail = np.zeros(len(response) - 1, np.complex64)
    for chunk in chunks:
        whole = oaconvolve(chunk, response).astype(np.complex64, copy=False)
        whole[: len(tail)] += tail
        tail = whole[len(chunk) :]
        yield whole[: len(chunk)]
    yield tail


def _resample(chunks: Iterable[Samples], step: float) -> Iterator[Samples]:
    """Output n is the input at n * step."""
    half = _TAPS // 2
    distances = np.arange(1 - half, half + 1) - np.arange(_PHASES + 1)[:, None] / _PHASES
    window = np.i0(_KAISER_BETA * np.sqrt(1 - (distances / half) ** 2)) / np.i0(_KAISER_BETA)
    bank = (np.sinc(distances) * window).astype(np.complex64)
    # `held` starts half - 1 samples before input number `first`.
    held: Any = np.zeros(half - 1, np.complex64)
    first = made = 0
    for chunk in itertools.chain(chunks, [np.zeros(half, np.complex64)]):
        held = np.concatenate([held, chunk])
        usable = len(held) - _TAPS + 1
        places = np.arange(made, (first + usable) / step + 1) * step - first
        if len(places := places[places < usable]):
            starts = places.astype(np.intp)
            taps = bank[np.rint((places - starts) * _PHASES).astype(np.intp)]
            windows = np.lib.stride_tricks.sliding_window_view(held, _TAPS)[starts]
            yield np.einsum("ij,ij->i", windows, taps)
            made, first, held = made + len(places), first + usable, held[usable:]
