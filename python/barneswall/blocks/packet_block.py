# SPDX-License-Identifier: GPL-3.0-or-later
"""A base for blocks that turn one tagged packet into another."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

from .kept_alive import KeptAlive

Tags = dict[str, Any]


class PacketBlock(KeptAlive, gr.basic_block):
    """It gathers each packet itself, so unlike a stock tagged-stream block it fits any buffer.

    The tags of a packet's first item go on to the first item of what it becomes.
    """

    def __init__(
        self, name: str, item: Any, outputs: Any, keys: tuple[str, str], longest: int
    ) -> None:
        """`keys` are those of the length tags that come in and go out."""
        if not all(keys):
            raise ValueError("a length tag needs a key, such as 'packet_len'")
        super().__init__(name, [item], outputs)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._key_in, self._key_out = keys
        self._longest = longest
        self._warned = False
        self.start()

    def convert(self, packet: NDArray[Any], tags: Tags) -> Sequence[NDArray[Any]]:
        """An array for each output, all of one length. A ValueError drops the packet."""
        raise NotImplementedError

    def start(self) -> bool:
        self._parts: list[NDArray[Any]] = []
        self._missing = 0
        self._tags: Tags = {}
        self._waiting: Sequence[NDArray[Any]] = [np.empty(0)]
        return True

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0 if len(self._waiting[0]) else 1]

    def general_work(self, inputs: list[NDArray[Any]], outputs: list[NDArray[Any]]) -> int:
        if not len(self._waiting[0]):
            self.consume(0, self._gather(inputs[0]))
        count = min(len(outputs[0]), len(self._waiting[0]))
        for out, waiting in zip(outputs, self._waiting, strict=False):
            out[:count] = waiting[:count]
        self._waiting = [waiting[count:] for waiting in self._waiting]
        return count

    def _gather(self, items: NDArray[Any]) -> int:
        """Takes items up to the packet's end or the next length tag, and returns how many."""
        first = self.nitems_read(0)
        heads = self.get_tags_in_window(0, 0, len(items), pmt.intern(self._key_in))
        starts = {tag.offset - first for tag in heads}
        if 0 in starts:
            self._begin({str(tag.key): tag.value for tag in self.get_tags_in_window(0, 0, 1)})
        count = min(starts - {0}, default=len(items))
        if not self._missing:
            self._warn(f"no tag {self._key_in!r} gives them a length from 1 to {self._longest}")
            return count
        count = min(count, self._missing)
        self._parts.append(items[:count].copy())
        self._missing -= count
        if not self._missing:
            self._finish()
        return count

    def _begin(self, tags: Tags) -> None:
        if self._missing:
            self._warn("their packet is shorter than its tag says")
        value = tags.pop(self._key_in)
        length = pmt.to_python(value) if pmt.is_integer(value) or pmt.is_uint64(value) else 0
        self._missing = length if 0 < length <= self._longest else 0
        self._parts, self._tags = [], tags

    def _finish(self) -> None:
        try:
            self._waiting = self.convert(np.concatenate(self._parts), self._tags)
        except ValueError as refusal:
            self._warn(str(refusal))
            return
        self._tags[self._key_out] = pmt.from_long(len(self._waiting[0]))
        for key, value in self._tags.items():
            self.add_item_tag(0, self.nitems_written(0), pmt.intern(key), value)

    def _warn(self, reason: str) -> None:
        if not self._warned:
            self._warned = True
            gr.logger(self.alias()).warn(f"dropping items, since {reason}")
