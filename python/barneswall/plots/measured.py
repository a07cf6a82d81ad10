# SPDX-License-Identifier: GPL-3.0-or-later
"""What a plot needs to know of measurements. The simulator's classes fit, and it imports us."""

from collections.abc import Sequence
from typing import Protocol

from .._codec import Code
from ..theory import Gains
from .tables import Series


class Channel(Protocol):
    """Hashable, and `str` gives its name: nothing, for Gaussian noise."""

    @property
    def gains(self) -> Gains: ...


class Curve(Protocol):
    """Hashable, and `str` gives its name."""

    @property
    def code(self) -> Code: ...
    @property
    def channel(self) -> Channel: ...
    @property
    def epsilon(self) -> float | None: ...
    def describe_code(self) -> str: ...


class Point(Protocol):
    """It also has `ebn0_db`, and `cer` and `ber`, each with its `_interval`."""

    @property
    def curve(self) -> Curve | Series: ...
    @property
    def esn0_db(self) -> float: ...
    @property
    def label(self) -> str: ...
    @property
    def seed(self) -> int | None: ...
    @property
    def upper_bound(self) -> bool: ...


class Results(Protocol):
    @property
    def points(self) -> Sequence[Point]: ...
