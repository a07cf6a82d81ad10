# SPDX-License-Identifier: GPL-3.0-or-later
"""Three blocks that carry packets of coded symbols between GNU Radio's own OFDM blocks."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .._codec import Decoder
from . import ofdm_frame
from .kept_alive import KeptAlive
from .ofdm_frame import HEADER_CODE, MAX_SYMBOLS, Array, Layout
from .packet_block import PacketBlock, Tags

Carriers = Sequence[Sequence[int]]

# The stock Channel Estimation block's keys, the demultiplexer's usual one, and ours.
_GAINS, _OFFSET = "ofdm_sync_chan_taps", "ofdm_sync_carr_offset"
_FRAME_LENGTH, _SYMBOLS = "frame_len", "ofdm_symbols"


class ofdm_header_cc(PacketBlock):
    """Frames each tagged packet of symbols for the OFDM Carrier Allocator."""

    def __init__(self, occupied_carriers: Carriers, length_tag: str = "packet_len") -> None:
        self._carriers = len(ofdm_frame.data_carriers(occupied_carriers))
        keys = length_tag, length_tag
        super().__init__("ofdm_header_cc", np.complex64, [np.complex64], keys, MAX_SYMBOLS)

    def convert(self, packet: Array, tags: Tags) -> list[Array]:
        return [ofdm_frame.framed(packet, self._carriers)]


class ofdm_header_parser_vc(KeptAlive, gr.sync_block):
    """Reads the headers that OFDM Channel Estimation gives, and answers on "header_data".

    The answer is for the Header/Payload Demux, and carries a better estimate of the channel.
    """

    def __init__(
        self,
        fft_len: int,
        cp_len: int,
        occupied_carriers: Carriers,
        pilot_carriers: Carriers,
        pilot_symbols: Sequence[Sequence[complex]],
    ) -> None:
        self._layout = Layout(fft_len, cp_len, occupied_carriers, pilot_carriers, pilot_symbols)
        super().__init__("ofdm_header_parser_vc", [(np.complex64, fft_len)], None)
        self._port = pmt.intern("header_data")
        self.message_port_register_out(self._port)
        self._smoothed = ofdm_frame.Smoother(self._layout)
        self._decoder = Decoder(HEADER_CODE)
        self._warned = False

    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        tags = {str(tag.key): tag.value for tag in self.get_tags_in_window(0, 0, 1)}
        try:
            answer = self._parse(input_items[0][0], tags)
        except ValueError as refusal:
            answer = pmt.PMT_F
            if not self._warned:
                self._warned = True
                gr.logger(self.alias()).warn(str(refusal))
        self.message_port_pub(self._port, answer)
        return 1

    def _parse(self, header: Array, tags: Tags) -> Any:
        layout = self._layout
        header, from_sync = _with_gains(header, tags, layout)
        power = np.mean(np.abs(from_sync[layout.used]) ** 2)
        if not (0 < power < np.inf and np.isfinite(header).all()):
            return pmt.PMT_F
        # The noise is not known yet. This is about the most at which a payload can be read.
        gains = self._smoothed(from_sync, 0.15 * power)
        pilots = layout.pilot_symbols(np.array(0))
        turn = np.angle(np.vdot(gains[layout.pilots] * pilots, header[layout.pilots]))
        length = self._read(header[layout.data] * np.exp(-1j * turn), gains[layout.data])
        if not length:
            return pmt.PMT_F

        # Now that it is known, the header is a second sync word.
        carriers = len(layout.data)
        sent = np.r_[ofdm_frame.header(length, carriers), pilots]
        seen, energy = header[layout.used] / sent, np.abs(sent) ** 2
        from_sync *= np.exp(1j * np.angle(np.vdot(gains[layout.used], energy * seen)))
        error = seen - from_sync[layout.used]
        noise = np.mean(np.abs(error) ** 2 * energy / (1 + energy) ** 2)
        from_sync[layout.used] += error * energy / (1 + energy)
        gains = self._smoothed(from_sync, float(noise))

        tags[_GAINS] = pmt.init_c32vector(len(gains), gains.tolist())
        tags[_SYMBOLS] = pmt.from_long(length)
        tags[_FRAME_LENGTH] = pmt.from_long(-(-length // carriers))
        answer = pmt.make_dict()
        for key, value in tags.items():
            answer = pmt.dict_add(answer, pmt.intern(key), value)
        return answer

    def _read(self, received: Array, gains: Array) -> int:
        """Combines the copies of each symbol by maximal ratio, and decodes."""
        matched = received * np.conj(gains * ofdm_frame.scrambler(len(gains)))
        places = np.arange(len(gains)) % HEADER_CODE.n
        weights = np.bincount(places, np.abs(gains) ** 2)
        sums = np.bincount(places, matched.real) + 1j * np.bincount(places, matched.imag)
        found = self._decoder.decode_details(_divided(sums, weights), weights / weights.max())
        return ofdm_frame.header_length(found.bits.ravel()) if found.trusted.all() else 0


class ofdm_equalizer_vcc(PacketBlock):
    """Turns a payload's FFTs into a tagged packet of symbols, and optionally their weights.

    It follows the phase by the pilots, which the stock equalisers do only by deciding symbols.
    """

    def __init__(
        self,
        fft_len: int,
        cp_len: int,
        occupied_carriers: Carriers,
        pilot_carriers: Carriers,
        pilot_symbols: Sequence[Sequence[complex]],
        length_tag: str = "packet_len",
    ) -> None:
        self._layout = Layout(fft_len, cp_len, occupied_carriers, pilot_carriers, pilot_symbols)
        super().__init__(
            "ofdm_equalizer_vcc",
            (np.complex64, fft_len),
            gr.py_io_signature(1, 2, [np.complex64, np.float32]),
            (_FRAME_LENGTH, length_tag),
            -(-MAX_SYMBOLS // len(self._layout.data)),
        )

    def convert(self, packet: Array, tags: Tags) -> list[Array]:
        layout = self._layout
        if not pmt.is_integer(tags.get(_SYMBOLS, pmt.PMT_NIL)):
            raise ValueError("their header was not read by the BW OFDM Header Parser")
        length = max(pmt.to_long(tags.pop(_SYMBOLS)), 1)
        frame, gains = _with_gains(np.where(np.isfinite(packet), packet, 0), tags, layout)
        del tags[_GAINS]
        turned = gains[layout.data] * np.exp(1j * ofdm_frame.pilot_phases(layout, frame, gains))
        symbols = _divided(frame[:, layout.data], turned).ravel()[:length]
        symbols *= np.conj(ofdm_frame.scrambler(len(symbols)))
        weights = np.abs(gains[layout.data]) ** 2
        return [symbols, np.resize(_divided(weights, weights.mean()), len(symbols))]


def _with_gains(bins: Array, tags: Tags, layout: Layout) -> tuple[Array, Array]:
    """The bins, moved back by any offset of whole carriers, and the gains that their tags give."""
    gains, offset = tags.get(_GAINS, pmt.PMT_NIL), tags.get(_OFFSET, pmt.PMT_NIL)
    if not pmt.is_c32vector(gains) or pmt.length(gains) != layout.fft_len:
        raise ValueError(f"no tag gives {layout.fft_len} gains, as OFDM Channel Estimation's does")
    shift = pmt.to_long(offset) if pmt.is_integer(offset) else 0
    return np.roll(bins, -shift, axis=-1), np.array(pmt.c32vector_elements(gains), complex)


def _divided(values: Array, by: Any) -> Array:
    return values / np.where(by == 0, np.inf, by)
