# SPDX-License-Identifier: GPL-3.0-or-later
"""The path from message bits to decoded bits, with or without a code."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .. import theory
from .._codec import Code, GaussianNoise
from ..theory import qam
from .curve import UNCODED, Curve

Bits: TypeAlias = NDArray[np.uint8]
Link = Callable[[Bits, GaussianNoise], Bits]


def make_link(curve: Curve, esn0_db: float) -> Link:
    """A function from bits of shape (words, k) to what the receiver makes of them."""
    code = curve.code
    voltage = float(theory.esn0_to_noise_voltage(code, esn0_db))
    if curve.decoder == UNCODED:
        return _uncoded_link(code, voltage)
    decoder = curve.make_decoder()
    return lambda bits, noise: decoder.decode(noise.add(code.to_qam(code.encode(bits)), voltage))


def _uncoded_link(code: Code, voltage: float) -> Link:
    """Gray-labelled PAM on each axis of each pair of symbols, with levels 1 apart."""
    axes = qam.uncoded_axes(code)
    voltage *= qam.mean_energy(axes) ** 0.5 / 2
    columns = [range(sum(axes[:axis]), sum(axes[: axis + 1])) for axis in range(4)]

    def link(bits: Bits, noise: GaussianNoise) -> Bits:
        sent = bits.reshape(-1, sum(axes))
        levels = np.empty((len(sent), 4), np.float32)
        for axis, own in enumerate(columns):
            level: NDArray[np.integer] = np.zeros(len(sent), np.uint8)
            for column in own:
                level = (level << 1) | ((level & 1) ^ sent[:, column])
            levels[:, axis] = level
        noisy = noise.add(levels.view(np.complex64), voltage).view(np.float32)

        received = np.empty_like(sent)
        for axis, own in enumerate(columns):
            level = np.rint(noisy[:, axis]).clip(0, 2 ** len(own) - 1).astype(np.uint8)
            label = level ^ (level >> 1)
            for shift, column in enumerate(reversed(own)):
                received[:, column] = (label >> shift) & 1
        return received.reshape(bits.shape)

    return link
