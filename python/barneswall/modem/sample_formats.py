# SPDX-License-Identifier: GPL-3.0-or-later
"""Complex samples as bytes, under SigMF's names for the layouts."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Samples: TypeAlias = NDArray[np.complex64]

# The names in GNU Radio, UHD, SoapySDR's tools, a PortaPack and Universal Radio Hacker.
_ALIASES = {
    "cfile": "cf32",
    "fc32": "cf32",
    "cs16": "ci16",
    "sc16": "ci16",
    "cs8": "ci8",
    "sc8": "ci8",
    "c16": "ci16",
    "c8": "ci8",
    "complex": "cf32",
    "complex16s": "ci8",
    "complex16u": "cu8",
    "complex32s": "ci16",
    "complex32u": "cu16",
}
_NAME = re.compile(r"c(f32|f64|[iu]8|[iu]16|i24|[iu]32)(_le|_be)?")


@dataclass(frozen=True)
class SampleFormat:
    """Interleaved I and Q. Integers span -1 to 1."""

    kind: str  # f, i or u
    bits: int  # of each part
    big_endian: bool = False

    @classmethod
    def named(cls, name: str) -> "SampleFormat":
        plain = name.strip().lower()
        match = _NAME.fullmatch(_ALIASES.get(plain, plain))
        if not match:
            raise ValueError(
                f"the sample format must be complex, such as cf32, ci16, ci8 or cu8, "
                f"not {name[:40]!r}"
            )
        bits = int(match[1][1:])
        return cls(match[1][0], bits, bits > 8 and match[2] == "_be")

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
        return 0 if self.kind == "f" else 1 / self._zero_and_scale()[1]

    @property
    def name(self) -> str:
        order = "" if self.bits == 8 else "_be" if self.big_endian else "_le"
        return f"c{self.kind}{self.bits}{order}"

    @property
    def part(self) -> np.dtype:
        if self.bits == 24:
            raise ValueError("only WAV, RF64 and W64 files can hold samples of 24 bits")
        return np.dtype(f"{'>' if self.big_endian else '<'}{self.kind}{self.bits // 8}")

    @property
    def size(self) -> int:
        """Bytes in a sample."""
        return 2 * self.part.itemsize

    def encode(self, samples: Samples) -> bytes:
        parts = samples.view(np.float32)
        if self.kind == "f":
            return parts.astype(self.part).tobytes()
        zero, scale = self._zero_and_scale()
        limits = np.iinfo(self.part)
        levels = np.rint(parts.astype(np.float64) * scale + zero)
        return levels.clip(limits.min, limits.max).astype(self.part).tobytes()

    def decode(self, data: bytes) -> Samples:
        with np.errstate(over="ignore", invalid="ignore"):
            parts = np.frombuffer(data, self.part).astype(np.float32, copy=False)
        if self.kind != "f":
            zero, scale = self._zero_and_scale()
            parts -= np.float32(zero)
            parts /= np.float32(scale)
        return parts.view(np.complex64)

    def _zero_and_scale(self) -> tuple[float, float]:
        top = 2 ** (self.bits - (self.kind == "i")) - 1
        return (top / 2, top / 2) if self.kind == "u" else (0, top)
