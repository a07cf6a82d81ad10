# SPDX-License-Identifier: GPL-3.0-or-later
"""The waveform, read literally from docs/burst-format.md."""

import binascii
from pathlib import Path

import numpy as np
from gnuradio import barneswall as bw


def recording(name):
    return (np.fromfile(Path(__file__).parent / "data" / name, np.int8) / 127).view(complex)


def shift_register(earlier, near, far, count):
    bits = [int(digit) for digit in earlier]
    for _ in range(count):
        bits.append(bits[-near] ^ bits[-far])
    return np.array(bits[len(earlier) :], np.uint8)


def qpsk(bits):
    return (1.0 - 2 * bits).view(complex) / np.sqrt(2)


def bits_of(data):
    return np.unpackbits(np.frombuffer(data, np.uint8))


def pulse(sps):
    t, a = np.arange(-8 * sps, 8 * sps + 1) / sps + 1e-9, 0.35
    taps = np.sin(np.pi * t * (1 - a)) + 4 * a * t * np.cos(np.pi * t * (1 + a))
    taps /= np.pi * t * (1 - (4 * a * t) ** 2)
    return taps * np.sqrt(sps / np.sum(taps**2))


def scrambling(count):
    return shift_register(f"{0x2B5A17:023b}", 18, 23, count)


def header_bits(fields):
    return bits_of(fields + binascii.crc_hqx(fields, 0xFFFF).to_bytes(2, "big"))


def assemble(blocks, header, data, spacing, sps):
    runs = [data[k : k + spacing] for k in range(0, len(data), spacing)]
    body = map(np.append, runs, qpsk(scrambling(2 * len(runs))))
    block = 1.0 - 2 * shift_register("1111111", 6, 7, 128)
    symbols = np.concatenate([*[block] * blocks, header, *body])
    guard = max(16 + len(symbols) // 4096, 208 - len(header) - len(data) - len(runs))
    impulses = np.zeros((len(symbols) + guard) * sps, complex)
    impulses[: len(symbols) * sps : sps] = symbols
    samples = 0.35 * np.convolve(impulses, pulse(sps))
    return samples / np.maximum(np.abs(samples), 1)


def tailored(n, k, **options):
    return bw.Code(n.bit_length() - 1, "tailored", k=k, design="v1", **options)


def coded_header(fields, size):
    code = tailored(size, 72, shaping="box", channel="awgn")
    return code.to_qam(code.encode(header_bits(fields)))


def frame(symbols, position, framing=1, packet=False, sps=2):
    """A frame of a symbol stream."""
    blocks, header_size, spacing = [(1, 128, 32), (2, 128, 32), (4, 256, 24), (8, 512, 16)][framing]
    fields = bytes([3 << 4 | packet << 2 | framing])
    fields += len(symbols).to_bytes(2, "big") + position.to_bytes(4, "big")
    turns = scrambling(65536 + 2 * len(symbols))[65536:].reshape(-1, 2) @ [2, 1]
    return assemble(blocks, coded_header(fields, header_size), symbols * 1j**turns, spacing, sps)
