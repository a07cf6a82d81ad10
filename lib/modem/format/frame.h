// SPDX-License-Identifier: GPL-3.0-or-later
// Where everything lies in a frame: the preamble, the header, and a payload with pilots in it.
// A burst is a frame that carries a packet.
#pragma once

#include "sequences.h"

#include <algorithm>
#include <array>

namespace gr::barneswall::modem {

constexpr int version1_header_symbols = 192;

//! How strong the known parts of a frame are.
struct framing {
    int blocks;
    int header_symbols;
    //! A pilot follows each run of this many payload symbols.
    int pilot_spacing;
};

//! The sizes of a frame's parts. Symbols are counted from the preamble's first.
struct frame_layout : framing {
    frame_layout(const framing& known, int data_symbols);

    //! Where pilot \p index lies.
    int pilot_position(int index) const
    {
        return std::min(training + (index + 1) * (pilot_spacing + 1), symbols) - 1;
    }
    //! The entries of \p frame that belong to the payload. It may be cut short.
    template <typename Values>
    Values payload_of(const Values& frame) const
    {
        Values payload = unset_values<Values>(frame.size());
        auto* next = payload.data();
        const int end = std::min(static_cast<int>(frame.size()), symbols - 1);
        for (int first = training; first < end; first += pilot_spacing + 1) {
            next =
                std::copy(&frame[first], frame.data() + std::min(first + pilot_spacing, end), next);
        }
        payload.resize(next - payload.data());
        return payload;
    }
    //! The others: the training, and then the pilots.
    samples known_part_of(const samples& frame) const;
    //! Where those lie among a frame's first \p count symbols.
    std::vector<int> known_positions(int count) const;
    //! Puts \p payload in its places in \p frame.
    void place(const samples& payload, samples& frame) const;

    //! Once the header is decoded, the receiver knows this many symbols in a row.
    int training;
    int data_symbols;
    int pilots;
    int symbols;
    //! Silent symbols after the last pulse has ended.
    int guard;

private:
    int pilots_among(int count) const;
};

using header_bytes = std::array<std::uint8_t, 9>;

//! A header as the waveform knows it. What the bytes mean is for the payload's owner.
struct frame_header {
    header_bytes bytes;
    samples symbols;
    frame_layout layout;
};

//! The first \p count symbols of a frame, training at least, with 0 for the payload's.
samples known_symbols(const frame_header& header, int count);

} // namespace gr::barneswall::modem
