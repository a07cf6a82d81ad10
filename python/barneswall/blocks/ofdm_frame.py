# SPDX-License-Identifier: GPL-3.0-or-later
"""What a coded OFDM packet needs that gr-digital lacks: a coded header and a tracking equaliser.

On the data carriers, after the two sync words, a frame has:

- One OFDM symbol of header: the codeword of `HEADER_CODE`, repeated to fill it. Its bits, the top
  one first, are the packet's length in symbols (16) and the low 10 of those two bytes' CRC-32.
- The packet, and ones up to the end of an OFDM symbol.
- One more OFDM symbol of ones. Header/Payload Demux misses a trigger that comes during a packet,
  and noise often brings the next frame's a few samples early.

The header and the rest are each scrambled, so that constant data makes neither peaks nor a false
sync word.
"""

import hashlib
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._codec import Code

HEADER_CODE = Code(5, "tailored", k=26, channel="fading")
MAX_SYMBOLS = 2**16 - 1
_MOST_CLOCK_OFFSET = 1e-4
# In OFDM symbols. Longer averages out more noise, and follows less phase noise.
_PHASE_WINDOW = 15

Array = NDArray[Any]


def scrambler(count: int) -> Array:
    quarter_turns = np.frombuffer(hashlib.shake_128(b"ofdm").digest(count), np.uint8) % 4
    return np.array([1, 1j, -1, -1j], np.complex64)[quarter_turns]


def header_bits(length: int) -> Array:
    word = length << 10 | zlib.crc32(length.to_bytes(2, "big")) % 2**10
    return np.array([word >> shift & 1 for shift in reversed(range(HEADER_CODE.k))], np.uint8)


def header_length(bits: Array) -> int:
    """0 if the check fails."""
    length = int.from_bytes(np.packbits(bits[:16]).tobytes(), "big")
    return length if np.array_equal(bits, header_bits(length)) else 0


def header(length: int, carriers: int) -> Array:
    codeword = HEADER_CODE.to_qam(HEADER_CODE.encode(header_bits(length)))
    return np.resize(codeword, carriers) * scrambler(carriers)


def framed(packet: Array, carriers: int) -> Array:
    """What goes on the data carriers."""
    payload = np.r_[packet, np.ones(-len(packet) % carriers + carriers)]
    return np.r_[header(len(packet), carriers), payload * scrambler(len(payload))]


def data_carriers(occupied_carriers: Sequence[Sequence[int]]) -> Array:
    carriers = _one_row("occupied_carriers", occupied_carriers)
    if len(carriers) < HEADER_CODE.n:
        raise ValueError(f"the header needs {HEADER_CODE.n} occupied carriers, not {len(carriers)}")
    return carriers


def _one_row(name: str, rows: Sequence[Sequence[int]]) -> Array:
    if len(rows) != 1 or np.ndim(rows) != 2 or not len(rows[0]):
        raise ValueError(f"{name} must hold one list of carriers, as in [[1, 2]], not {rows!r}")
    return np.array(rows[0], int)


class Layout:
    """The carriers, as the stock Carrier Allocator is given them. A bin has carrier 0 mid-way."""

    def __init__(
        self,
        fft_len: int,
        cp_len: int,
        occupied_carriers: Sequence[Sequence[int]],
        pilot_carriers: Sequence[Sequence[int]],
        pilot_symbols: Sequence[Sequence[complex]],
    ) -> None:
        data, pilots = data_carriers(occupied_carriers), _one_row("pilot_carriers", pilot_carriers)
        used = np.concatenate([data, pilots])
        if used.min() < -fft_len or used.max() >= fft_len or len(set(used % fft_len)) < len(used):
            raise ValueError(f"the carriers must differ, and lie from {-fft_len} to {fft_len - 1}")
        if not 1 <= cp_len <= fft_len // 2:
            raise ValueError(f"cp_len must be from 1 to {fft_len // 2}, not {cp_len}")
        if not len(pilot_symbols) or any(np.shape(row) != pilots.shape for row in pilot_symbols):
            raise ValueError(f"pilot_symbols must hold lists of {len(pilots)}, one for each pilot")
        self.fft_len, self.cp_len = fft_len, cp_len
        self.used = (used + fft_len // 2) % fft_len
        self.data, self.pilots = np.split(self.used, [len(data)])
        self._pilot_symbols = np.array(pilot_symbols, complex)

    def pilot_symbols(self, rows: Array) -> Array:
        """Of these OFDM symbols, where the header is number 0."""
        return self._pilot_symbols[rows % len(self._pilot_symbols)]

    def frequencies(self, bins: Array) -> Array:
        """In cycles a sample."""
        return (bins - self.fft_len // 2) / self.fft_len


class Smoother:
    """Wiener filters a channel estimate, for the delay spread that explains it best.

    It multiplies with einsum, since a threaded BLAS is far slower on such small matrices.
    """

    _STEPS_A_SAMPLE = 4

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._frequencies = layout.frequencies(layout.used)
        apart = np.subtract.outer(self._frequencies, self._frequencies)
        self._spreads = layout.cp_len * np.array([1 / 32, 1 / 8, 1 / 4, 3 / 8, 1 / 2, 3 / 4, 1, 2])
        # The carriers' correlation, when paths are equally likely anywhere within a spread.
        self._strengths, self._modes = np.linalg.eigh(
            np.sinc(np.multiply.outer(self._spreads, apart))
        )

    def __call__(self, estimate: Array, noise: float) -> Array:
        """`estimate` has a gain for each bin, with noise of this variance."""
        seen = estimate[self._layout.used]
        power = np.mean(np.abs(seen) ** 2)
        noise = max(noise, 1e-5 * power)
        centring = np.exp(2j * np.pi * np.outer(self._centres(estimate), self._frequencies))
        parts = np.einsum("scm,sc->sm", self._modes, centring * seen)
        variances = power * np.maximum(self._strengths, 0) + noise
        likeliest = np.argmin((np.abs(parts) ** 2 / variances + np.log(variances)).sum(axis=1))
        kept = parts[likeliest] * (1 - noise / variances[likeliest])
        gains = np.zeros(len(estimate), complex)
        gains[self._layout.used] = np.einsum("cm,m->c", self._modes[likeliest], kept)
        gains[self._layout.used] /= centring[likeliest]
        return gains

    def _centres(self, estimate: Array) -> Array:
        """For each spread, the delay about which it holds most of the power."""
        profile = np.abs(np.fft.ifft(estimate, self._STEPS_A_SAMPLE * len(estimate))) ** 2
        sums = np.cumsum(np.tile(profile, 3))
        middles = np.arange(len(profile)) + len(profile)
        halves = np.ceil(self._spreads * self._STEPS_A_SAMPLE / 2).astype(int)[:, None]
        return (sums[middles + halves] - sums[middles - halves - 1]).argmax(
            axis=1
        ) / self._STEPS_A_SAMPLE


def pilot_phases(layout: Layout, frame: Array, gains: Array) -> Array:
    """How far each data carrier of each payload symbol has turned since `gains` were estimated.

    A carrier offset turns all carriers alike, and a sample clock offset each by its frequency. The
    pair that fits the pilots best is found, and what is left is averaged as phase noise.
    """
    rows = np.arange(1, len(frame) + 1)
    pilots = frame[:, layout.pilots] * np.conj(gains[layout.pilots] * layout.pilot_symbols(rows))
    samples = rows * (layout.fft_len + layout.cp_len)

    def drift(clock_offsets: Array, bins: Array) -> Array:
        lags = np.multiply.outer(clock_offsets, samples)
        return 2 * np.pi * np.multiply.outer(lags, layout.frequencies(bins))

    # A step moves the last symbol by a twentieth of a sample.
    steps = min(int(20 * _MOST_CLOCK_OFFSET * samples[-1]), 100)
    clock_offsets = np.arange(-steps, steps + 1) * _MOST_CLOCK_OFFSET / max(steps, 1)
    common = (pilots * np.exp(-1j * drift(clock_offsets, layout.pilots))).sum(axis=2)
    spectra = np.abs(np.fft.fft(common, 16 * len(rows)))
    best, peak = np.unravel_index(spectra.argmax(), spectra.shape)
    ramp = 2 * np.pi * rows * peak / spectra.shape[1]
    averaged = np.convolve(common[best] * np.exp(-1j * ramp), np.hanning(_PHASE_WINDOW + 2))
    rest = np.angle(averaged[_PHASE_WINDOW // 2 + 1 :][: len(rows)])
    return (ramp + rest)[:, None] + drift(clock_offsets[best], layout.data)
