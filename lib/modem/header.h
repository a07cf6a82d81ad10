// SPDX-License-Identifier: GPL-3.0-or-later
// What a header's nine bytes mean, and their symbols in each version.
#pragma once

#include "modem/format/frame.h"
#include "modem/payload/packet_codec.h"

#include <gnuradio/barneswall/burst.h>

#include <optional>

namespace gr::barneswall::modem {

//! The bytes before the CRC-16.
constexpr int header_field_bytes = 7;

struct burst_header {
    burst_mode mode;
    int payload_bytes;
    std::uint32_t sequence;
};

//! Version 3: a frame of someone else's symbols. docs/frame-format.md defines it.
struct stream_header {
    static constexpr int most_symbols = 65535;

    //! Which row of stream_framings it uses.
    int framing_index;
    //! Whether the symbols were one tagged packet.
    bool packet;
    //! 0 marks the stream's end.
    int symbols;
    //! How many symbols of the stream came before these.
    std::uint32_t position;
};

struct stream_framing {
    double lowest_snr_db;
    framing known;
};

constexpr std::array<stream_framing, 4> stream_framings{
    { { 6, { 1, 128, 32 } }, { 2, { 2, 128, 32 } }, { 0, { 4, 256, 24 } }, { -3, { 8, 512, 16 } } }
};

header_bytes pack_header(const burst_header& header);
header_bytes pack_header(const stream_header& header);

//! Nothing, unless the CRC, the version and every field are right.
std::optional<burst_header> parse_header(const header_bytes& bytes);
std::optional<stream_header> parse_stream_header(const header_bytes& bytes);

frame_layout layout_of(const burst_header& header);

frame_header encode_header(const burst_header& header);
frame_header encode_header(const stream_header& header);

//! The number of \p symbols, which have unit gain, says which kind of header to look for.
std::optional<frame_header> decode_header(const samples& symbols, decoder_cache& decoders);

//! The codec of a burst's payload. Its CRC covers the header too, whose own is short.
packet_codec codec_of(const burst_header& header);

} // namespace gr::barneswall::modem
