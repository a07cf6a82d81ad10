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

header_bytes pack_header(const burst_header& header);

//! Nothing, unless the CRC, the version and every field are right.
std::optional<burst_header> parse_header(const header_bytes& bytes);

frame_layout layout_of(const burst_header& header);

frame_header encode_header(const burst_header& header);

//! The number of \p symbols, which have unit gain, says which kind of header to look for.
std::optional<frame_header> decode_header(const samples& symbols, decoder_cache& decoders);

//! The codec of a burst's payload. Its CRC covers the header too, whose own is short.
packet_codec codec_of(const burst_header& header);

} // namespace gr::barneswall::modem
