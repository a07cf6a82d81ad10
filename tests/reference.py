# SPDX-License-Identifier: GPL-3.0-or-later
"""The codes and the SBWD written out literally, one word at a time, in double precision."""

import itertools
from functools import cache

import numpy as np

PHI = 1 + 1j


def weights(m):
    return np.array([j.bit_count() for j in range(2**m)])


@cache
def subsets(m):
    """Row j is 1 at each position p with p & j == j."""
    index = np.arange(2**m)
    return (index[None, :] & index[:, None] == index[:, None]).astype(np.int64)


def level_word(code, coefficients):
    sums = coefficients @ subsets(code.m)
    return sums % 2 if code.construction == "ring" else sums


def is_checkerboard(code):
    return code.shaping == "square" and (code.m + code.extra_bits) % 2 == 1


def box(code):
    q = code.m + code.extra_bits
    width = 2 ** ((q + 1) // 2)
    return width, width if code.shaping == "square" else 2 ** (q // 2)


def fold(code, x):
    width, height = box(code)
    if is_checkerboard(code):
        x = PHI * x
    re, im = x.real % width, x.imag % width
    upper = im >= height
    return np.where(upper, (re + height) % width, re) + 1j * np.where(upper, im - height, im)


def encode(code, bits):
    x = np.zeros(2**code.m, complex)
    rest = list(bits)
    for r in range(code.m + code.extra_bits):
        used = weights(code.m) <= r
        coefficients = np.zeros(2**code.m, np.int64)
        coefficients[used], rest = rest[: used.sum()], rest[used.sum() :]
        x += PHI**r * level_word(code, coefficients)
    assert not rest
    return fold(code, x)


def centre_and_scale(code):
    width, height = box(code)
    scale = np.sqrt((width**2 + height**2 - 2) / 3) if code.normalize else 1
    return complex(width - 1, height - 1), scale


def to_grid(code, symbols):
    centre, scale = centre_and_scale(code)
    return (np.asarray(symbols, complex) * scale + centre) / 2


def rm_decode(r, t, margins):
    """Appends to margins how near each decision was to going the other way."""
    if r == 0:
        margins.append(abs(t.mean()))
        return np.full(len(t), 0 if t.sum() > 0 else 1)
    if len(t) <= 2**r:
        margins.append(abs(t).min())
        return (t < 0).astype(int)
    a, b = np.split(t, 2)
    v = rm_decode(r - 1, np.sign(a) * np.sign(b) * np.minimum(abs(a), abs(b)), margins)
    u = rm_decode(r, (a + (-1) ** v * b) / 2, margins)
    return np.concatenate([u, u ^ v])


def decode(code, symbols, epsilon=None):
    """The bits, the point, each level's soft values, and the narrowest decision margin."""
    y = to_grid(code, symbols)
    if epsilon is not None:
        width, height = box(code)
        y = np.clip(y.real, -epsilon, width - 1 + epsilon) + 1j * np.clip(
            y.imag, -epsilon, height - 1 + epsilon
        )
    weight = PHI if is_checkerboard(code) else 1
    y = y / weight
    bits, soft, margins, point = [], [], [], 0
    for r in range(code.m + code.extra_bits):
        rounded = np.round(y)
        parity = (rounded.real + rounded.imag) % 2
        rho = 1 - 2 * np.maximum(abs(rounded.real - y.real), abs(rounded.imag - y.imag))
        soft.append(np.where(parity == 0, rho, -rho))
        coefficients = rm_decode(r, soft[-1], margins) @ subsets(code.m) % 2
        bits += list(coefficients[weights(code.m) <= r])
        word = level_word(code, coefficients)
        point = point + weight * word
        y, weight = (y - word) / PHI, weight * PHI
    margins.append(0.5 - abs((y - np.round(y)).view(float)).max())
    return np.array(bits), point + weight * np.round(y), np.array(soft), min(margins)


def in_lattice(x):
    """Whether the inverse integer butterfly of x is divisible by PHI**wt(j) at every j."""
    m = x.shape[-1].bit_length() - 1
    signs = (-1) ** weights(m)
    quotient = (x * signs) @ subsets(m) * signs / PHI ** weights(m)
    return np.all(abs(quotient - np.round(quotient)) < 1e-6, axis=-1)


def all_messages(code):
    return np.array(list(itertools.product((0, 1), repeat=code.k)), np.uint8)
