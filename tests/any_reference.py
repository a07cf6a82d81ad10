# SPDX-License-Identifier: GPL-3.0-or-later
"""What docs/tailored-format.md says of channel="any" and of the binary code, literally."""

import runpy
from functools import cache

import numpy as np
from helpers import ROOT
from scipy import optimize, special
from tailored_reference import ListDecoder, Rows, shuffled, splitmix64, transform

BIT_OF_BLOCK = {1: [0], 2: [1, 0], 3: [2, 0, 1], 4: [3, 2, 1, 0], 5: [4, 1, 0, 2, 3]}
CERTAIN = 1e4


class AnyReference:
    """Only the rows' kinds, and the scale, come from the code under test."""

    def __init__(self, code):
        self.n, self.bits = 2 * code.n, len(code.rows)
        self.length = self.n * 2 ** (self.bits - 1).bit_length()
        draws = splitmix64(code.m)
        self.scrambling = np.array([next(draws) % 2 for _ in range(self.bits * self.n)])
        self.interleavers = [shuffled(self.n, draws) for _ in range(self.bits)]
        self.rows = Rows("".join(code.rows).ljust(self.length, "0"), self.length, draws)
        points = np.arange(2**self.bits)
        self.labels, self.x = points ^ points >> 1, points - points.mean()
        self.variance = 1 / (2 * code.symbol_spacing**2)
        self.prior = self._prior() if "s" in self.rows.kinds else np.ones(points.size) / points.size

    def _prior(self):
        cost = self.x**2 - (len(self.x) / 2 - abs(self.x)) ** 2

        def prior(bias):
            return special.expit(-bias * cost) * 2 / len(self.x)

        return prior(optimize.brentq(lambda b: prior(b) @ self.x**2 - self.variance, 0, 10))

    def blocks(self):
        return enumerate(zip(BIT_OF_BLOCK[self.bits], self.interleavers, strict=True))

    def points(self, word):
        sent = word[:, : self.bits * self.n] ^ self.scrambling
        labels = np.zeros((len(word), self.n), int)
        for block, (bit, interleaver) in self.blocks():
            labels[:, interleaver] |= sent[:, block * self.n : (block + 1) * self.n] << bit
        return np.ascontiguousarray(np.argsort(self.labels)[labels], float).view(complex)

    def encode(self, message, shaping):
        return self.points(transform(self.rows.bits(message, shaping)))

    def bits_of(self, kind, points):
        labels = self.labels[np.ascontiguousarray(points, complex).view(float).astype(int)]
        sent = np.hstack([labels[:, order] >> bit & 1 for _, (bit, order) in self.blocks()])
        word = np.pad(sent ^ self.scrambling, [(0, 0), (0, self.length - sent.shape[1])])
        return self.rows.of_kind(kind, transform(word))

    def decode(self, y, list_size, snrs):
        """With exact LLRs, from `y` on the points' grid and each symbol's true SNR."""
        precision = np.broadcast_to(snrs / self.variance, y.shape).repeat(2, axis=1)
        y = np.ascontiguousarray(y, complex).view(float)
        joint = np.log(self.prior) - precision[..., None] / 2 * (
            (y[..., None] - np.arange(len(self.x))) ** 2
        )
        llrs = np.full((len(y), self.length), CERTAIN)
        for block, (bit, interleaver) in self.blocks():
            zero, one = (
                special.logsumexp(joint[..., self.labels >> bit & 1 == value], axis=2)
                for value in (0, 1)
            )
            llrs[:, block * self.n : (block + 1) * self.n] = (zero - one)[:, interleaver]
        llrs[:, : self.scrambling.size] *= 1 - 2 * self.scrambling
        decoder = ListDecoder(self.rows, len(y), list_size)
        return self.points(decoder.best(decoder.node(llrs[:, None])[0]))

    def block_z(self, precision):
        """The Bhattacharyya parameter of each block, on Gaussian noise."""
        y = np.linspace(-1, 1, 801)[:, None] * (len(self.x) / 2 + 7 / np.sqrt(precision))
        joint = self.prior * np.exp(-precision / 2 * (y - self.x) ** 2)
        ones = np.array([self.labels >> bit & 1 for bit in BIT_OF_BLOCK[self.bits]]).T
        return 2 * np.sqrt((joint @ ones) * (joint @ (1 - ones))).sum(axis=0) / joint.sum()


def strength(z):
    return np.log2(-np.log2(np.clip(z, 1e-300, 1 - 1e-12)))


@cache
def _min_sum_curve():
    worse = runpy.run_path(str(ROOT / "bench/design_tables.py"))["worse_strength"]
    given = np.arange(-6, 9.5, 0.5)
    found = np.array([worse(each) for each in given])
    return np.r_[-66, given, 69], np.r_[found[0] - 120, found, found[-1] + 60]


def across_blocks(z):
    """The stages that join blocks, of which the last may be missing."""
    if len(z) == 1:
        return z
    first, second = np.split(z, [2 ** ((len(z) - 1).bit_length() - 1)])
    paired, power = first[: len(second)], 2**0.25
    xor = (1 - (1 - paired**power) * (1 - second**power)) ** (1 / power)
    return np.r_[across_blocks(np.r_[xor, first[len(second) :]]), across_blocks(paired * second)]


def row_strengths(block_z, block_size):
    rows = strength(across_blocks(block_z))
    for _ in range(block_size.bit_length() - 1):
        rows = np.column_stack([np.interp(rows, *_min_sum_curve()), rows + 1]).ravel()
    return rows


def least_strengths(block_z, block_size, rows_taken, last_strength):
    """`block_z(precision)` gives each block's Z on Gaussian noise."""
    edges = 2 ** np.arange(-14, 5.5, 0.5)
    channels = [
        ([1.0], [1.0]),
        (edges / 2**0.25, -np.diff(np.exp(-edges), prepend=1)),
        (1 + 0.995 * np.cos((np.arange(16) + 0.5) * np.pi / 16), np.full(16, 1 / 16)),
    ]
    grid = np.arange(-20, 7.1, 0.25)
    curves = strength(np.array([block_z(2**each) for each in grid])).T
    found = []
    for gains, shares in channels:

        def strengths(octaves, gains=gains, shares=shares):
            each = [np.interp(octaves + np.log2(gains), grid, curve) for curve in curves]
            return row_strengths(2 ** -(2 ** np.array(each)) @ shares, block_size)

        def excess(octaves):
            return np.sort(strengths(octaves))[-rows_taken] - last_strength

        found.append(strengths(optimize.brentq(excess, -12, 12, xtol=1e-3)))
    return np.min(found, axis=0)


def message_rows(strengths, k, late_frozen, excluded=()):
    best = [row for row in np.argsort(strengths, kind="stable")[::-1] if row not in excluded]
    return sorted(best[: k + late_frozen])[:k]


def binary_encode(message, n):
    """The code of `polar_encoder_def`, for one word."""
    k, stages = len(message), max(4, (n - 1).bit_length())
    block = 2 ** max(0, stages - 6)
    sent = n // block * block
    late = 0 if k <= stages + 1 else min(stages - 1, 10, (sent - k) // 2)
    strengths = least_strengths(
        lambda precision: np.full(sent // block, np.exp(-precision / 8)), block, k + late, 15 / 8
    )
    taken = set(message_rows(strengths, k, late))
    kinds = "".join("m" if row in taken else "c" for row in range(sent)).ljust(2**stages, "0")
    draws = splitmix64(n)
    positions = np.array(shuffled(n, draws)) % sent
    row_bits = Rows(kinds, 2**stages, draws).bits(message[None], np.zeros((1, 0), int))
    return transform(row_bits)[0, positions]
