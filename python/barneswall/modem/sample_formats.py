# SPDX-License-Identifier: GPL-3.0-or-later
"""Complex samples as bytes, under SigMF's names for the layouts."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Samples: TypeAlias = NDArray[np.complex64]

# What GNU Radio, UHD and SoapySDR's tools call the same layouts.
_ALIASES = {
    "cfile": "cf32",
    "fc32": "cf32",
    "cs16": "ci16",
    "sc16": "ci16",
    "cs8": "ci8",
    "sc8": "ci8",
}
_NAME = re.compile(r"c(f32|f64|[iu]8|[iu]16|[iu]32)(_le|_be)?")


@dataclass(frozen=True)
class SampleFormat:
    """Interleaved I and Q, each of the NumPy type `part`. Integers span -1 to 1."""

    part: np.dtype

    @classmethod
    def named(cls, name: str) -> "SampleFormat":
        plain = name.strip().lower()
        match = _NAME.fullmatch(_ALIASES.get(plain, plain))
        if not match:
            raise ValueError(
                f"the sample format must be complex, such as cf32, ci16, ci8 or cu8, "
                f"not {name[:40]!r}"
            )
        order = ">" if match[2] == "_be" else "<"
        return cls(np.dtype(f"{order}{match[1][0]}{int(match[1][1:]) // 8}"))

    @classmethod
    def of_extension(cls, path: str) -> "SampleFormat | None":
        try:
            return cls.named(Path(path).suffix[1:])
        except ValueError:
            return None

    @classmethod
    def of_file(cls, path: str) -> "SampleFormat":
        """The format that the extension names, or else GNU Radio's own."""
        return cls.of_extension(path) or cls.named("cf32")

    @property
    def step(self) -> float:
        """The distance between an integer format's values; 0 for floats."""
        return 0 if self.part.kind == "f" else 1 / self._zero_and_scale()[1]

    @property
    def name(self) -> str:
        order = {"<": "_le", ">": "_be", "|": ""}[self.part.str[0]]
        return f"c{self.part.kind}{8 * self.part.itemsize}{order}"

    @property
    def size(self) -> int:
        """Bytes in a sample."""
        return 2 * self.part.itemsize

    def encode(self, samples: Samples) -> bytes:
        parts = samples.view(np.float32)
        if self.part.kind == "f":
            return parts.astype(self.part).tobytes()
        zero, scale = self._zero_and_scale()
        return np.rint(parts.astype(np.float64) * scale + zero).astype(self.part).tobytes()

    def decode(self, data: bytes) -> Samples:
        with np.errstate(over="ignore", invalid="ignore"):
            parts = np.frombuffer(data, self.part).astype(np.float32)
        if self.part.kind != "f":
            zero, scale = self._zero_and_scale()
            parts -= np.float32(zero)
            parts /= np.float32(scale)
        return parts.view(np.complex64)

    def _zero_and_scale(self) -> tuple[float, float]:
        top = np.iinfo(self.part).max
        return (top / 2, top / 2) if self.part.kind == "u" else (0, top)
