# SPDX-License-Identifier: GPL-3.0-or-later
"""docs/tailored-format.md and the list decoder written out literally, in double precision.

Only the rows' kinds come from the code under test.
"""

import numpy as np


def splitmix64(state):
    while True:
        state = z = (state + 0x9E3779B97F4A7C15) % 2**64
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
        yield z ^ z >> 31


def matrix(size):
    """Row i is 1 at each position p with p & i == p. Modulo 2 it is its own inverse."""
    index = np.arange(size)
    return (index[None, :] & index[:, None] == index[None, :]).astype(np.int64)


def parity(values):
    return sum(values >> bit & 1 for bit in range(15)) % 2


def shuffled(count, draws):
    places = list(range(count))
    for p in range(count):
        other = next(draws) % (p + 1)
        places[p], places[other] = places[other], places[p]
    return places


def transform(bits):
    """`bits @ matrix(size) % 2` along the last axis, by halves, since long matrices are huge."""
    if bits.shape[-1] <= 64:
        return bits @ matrix(bits.shape[-1]) % 2
    first, second = map(transform, np.split(bits, 2, axis=-1))
    return np.concatenate([first ^ second, second], axis=-1)


class Rows:
    """The rows of words of `n` bits. A shortened row has the kind '0'."""

    def __init__(self, kinds, n, draws):
        self.kinds, self.masks, frozen = kinds, [], 0
        while (row := len(self.masks)) < len(kinds):
            if kinds[row] == "c":
                size = max(
                    size
                    for size in 2 ** np.arange(n.bit_length())
                    if row % size == 0 and kinds[row : row + size] == "c" * size
                )
                planes = (frozen + np.arange(size)) % 15 == np.arange(15)[:, None]
                self.masks += list(2 ** np.arange(15) @ transform(planes.astype(int)))
                frozen += size
            else:
                self.masks.append(1 + next(draws) % 32767 if kinds[row] == "m" else 0)

    def bits(self, message, shaping):
        """All are (words, bits)."""
        given, rows = {"m": iter(message.T.astype(int)), "s": iter(shaping.T)}, []
        running = np.zeros(len(message), int)
        for kind, mask in zip(self.kinds, self.masks, strict=True):
            rows.append(next(given[kind]) if kind in given else parity(running & mask))
            if kind == "m":
                running ^= mask * rows[-1]
        return np.array(rows).T

    def of_kind(self, kind, row_bits):
        return row_bits[:, [k == kind for k in self.kinds]]


class ListDecoder:
    """Goes through the rows once. If `message` is given, only the shaping rows are free."""

    def __init__(self, rows, words, list_size, message=None):
        self.words, self.list_size = np.arange(words)[:, None], list_size
        self.known = None if message is None else iter(message.T.astype(int))
        self.rows = zip(rows.kinds, rows.masks, strict=True)
        self.metric, self.running = np.zeros((words, 1)), np.zeros((words, 1), int)

    def leaf(self, llr):
        kind, mask = next(self.rows)
        paths, running = llr.shape[1], self.running
        if kind in "c0" or (kind == "m" and self.known):
            bit = next(self.known)[:, None] + 0 * running if kind == "m" else parity(running & mask)
            origin = np.arange(paths) + 0 * running
            self.metric = self.metric + np.maximum(0, (2 * bit - 1) * llr)
        else:
            both = np.hstack([self.metric + np.maximum(0, -llr), self.metric + np.maximum(0, llr)])
            best = np.argsort(both, axis=1, kind="stable")[:, : self.list_size]
            bit, origin, self.metric = best // paths, best % paths, both[self.words, best]
        self.running = running[self.words, origin] ^ (mask * bit if kind == "m" else 0)
        return bit[..., None], origin

    def node(self, llr):
        """The word of each path that comes out, and which path it continues."""
        if llr.shape[2] == 1:
            return self.leaf(llr[..., 0])
        words = self.words
        a, b = np.split(llr, 2, axis=2)
        first, origin = self.node(np.sign(a * b) * np.minimum(abs(a), abs(b)))
        second, later = self.node(b[words, origin] + (1 - 2 * first) * a[words, origin])
        return np.dstack([first[words, later] ^ second, second]), origin[words, later]

    def best(self, paths):
        return paths[self.words, self.metric.argmin(axis=1)[:, None]][:, 0]


class Reference:
    """A multilevel code."""

    def __init__(self, code):
        self.n, self.levels = 2 * code.n, len(code.rows)
        draws = splitmix64(code.m)
        self.scrambling = np.array([next(draws) % 2**self.levels for _ in range(self.n)])
        self.interleaver = shuffled(self.n, draws)
        self.rows = Rows("".join(code.rows), self.n, draws)

    def coordinates(self, points):
        return np.ascontiguousarray(points, complex).view(float)[..., self.interleaver]

    def points(self, coordinates):
        parts = np.empty(coordinates.shape)
        parts[..., self.interleaver] = coordinates
        return parts.view(complex)

    def bits_of(self, kind, points):
        x = self.coordinates(points).astype(int) ^ self.scrambling
        row_bits = np.hstack([transform(x >> j & 1) for j in range(self.levels)])
        return self.rows.of_kind(kind, row_bits)

    def encode(self, message, shaping):
        u = self.rows.bits(message, shaping).reshape(len(message), self.levels, self.n)
        x = sum(transform(u[:, j]) << j for j in range(self.levels))
        return self.points(x ^ self.scrambling)

    def shape(self, message, list_size):
        """The encoder is the decoder, run on the box's centre with the message known."""
        centre = np.full((len(message), self.n // 2), (2**self.levels - 1) / 2 * (1 + 1j))
        return self.decode(centre, list_size, message=message)

    def decode(self, y, list_size, weights=1.0, message=None):
        """The nearest points found to `y`, (words, symbols) on the points' grid."""
        decoder = ListDecoder(self.rows, len(y), list_size, message)
        weights = self.coordinates(np.broadcast_to(weights, y.shape) * (1 + 1j))[:, None]
        y = self.coordinates(y)[:, None]
        x = np.zeros(y.shape, int)
        for j in range(self.levels):
            above = np.arange(0, 2**self.levels, 2 ** (j + 1))
            nearest = [(((y - x - bit * 2**j)[..., None] - above) ** 2).min(3) for bit in (0, 1)]
            scrambled = self.scrambling >> j & 1
            word, origin = decoder.node(weights * (nearest[1] - nearest[0]) * (1 - 2 * scrambled))
            x = x[decoder.words, origin] + ((word ^ scrambled) << j)
        return self.points(decoder.best(x))
