// SPDX-License-Identifier: GPL-3.0-or-later
// The burst's header: nine bytes in twelve biorthogonal (32, 6) words, on QPSK.
#pragma once

#include "format.h"

#include <array>
#include <optional>

namespace gr::barneswall::modem {

struct burst_header {
    barneswall::code code;
    int payload_bytes;
    std::uint32_t sequence;
};

constexpr int header_field_bytes = 7;
//! The fields, then their CRC-16.
using header_bytes = std::array<std::uint8_t, header_field_bytes + 2>;

header_bytes pack_header(const burst_header& header);

//! Nothing, unless the CRC, the version and every field are right.
std::optional<burst_header> parse_header(const header_bytes& bytes);

samples encode_header(const header_bytes& bytes);

struct header_decision {
    header_bytes bytes{};
    //! How well the symbols fit the decision; more is better.
    float correlation = 0;
};

//! The most likely bytes, given header_symbols symbols of the right phase at any level.
header_decision decode_header(const sample* symbols);

} // namespace gr::barneswall::modem
