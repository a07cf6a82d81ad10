# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks that watch the modem's blocks, and a way to run them that cannot hang."""

import numpy as np
import pmt
from gnuradio import gr


def pdu(payload, **metadata):
    return pmt.cons(pmt.to_pmt(metadata), pmt.init_u8vector(len(payload), list(payload)))


def post(block, *messages):
    """Queues the messages, and then the one that says that their sender has finished."""
    for message in messages:
        block._post(pmt.intern("pdus"), message)
    block._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))


def stored(store):
    """The metadata and the payload of each PDU in a message_debug block."""
    messages = [store.get_message(j) for j in range(store.num_messages())]
    return [(pmt.to_python(pmt.car(m)), bytes(pmt.u8vector_elements(pmt.cdr(m)))) for m in messages]


def tags_of(sink, key):
    return [(t.offset, pmt.to_python(t.value)) for t in sink.tags() if str(t.key) == key]


class UsrpRules(gr.sync_block):
    """Sorts samples into bursts as the documentation of uhd.usrp_sink says that it does.

    With a length tag, tx_sob and tx_eob are ignored, a burst is as long as its tag says, and
    samples outside a burst are dropped. Without one, tx_sob and tx_eob mark a burst's first
    and last samples. tx_time must be a (uint64, double) tuple on a burst's first sample.
    """

    def __init__(self, length_tag):
        super().__init__("usrp_rules", [np.complex64], None)
        self.length_tag = length_tag
        self.chunks, self.seen = [], []

    def work(self, inputs, outputs):
        self.chunks.append(inputs[0].copy())
        self.seen += [
            (t.offset, str(t.key), t.value) for t in self.get_tags_in_window(0, 0, len(inputs[0]))
        ]
        return len(inputs[0])

    def tagged(self, wanted):
        return {offset: value for offset, key, value in self.seen if key == wanted}

    def bursts(self):
        """Each burst's samples and time. Fails if the sink would drop or cut any."""
        samples = np.concatenate(self.chunks)
        if self.length_tag:
            lengths = self.tagged(self.length_tag)
            starts, ends = sorted(lengths), sorted(at + pmt.to_long(n) for at, n in lengths.items())
        else:
            starts = sorted(at for at, on in self.tagged("tx_sob").items() if pmt.to_bool(on))
            ends = sorted(at + 1 for at, on in self.tagged("tx_eob").items() if pmt.to_bool(on))
        assert [*starts, len(samples)] == [0, *ends]
        times = {
            at: (pmt.to_uint64(pmt.tuple_ref(value, 0)), pmt.to_double(pmt.tuple_ref(value, 1)))
            for at, value in self.tagged("tx_time").items()
        }
        assert set(times) <= set(starts)
        return [(samples[a:b], times.get(a)) for a, b in zip(starts, ends, strict=True)]
