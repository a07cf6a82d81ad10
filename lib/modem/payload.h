// SPDX-License-Identifier: GPL-3.0-or-later
// Between a payload and the bits and symbols of its codewords: CRC, padding and scrambling.
#pragma once

#include "header.h"

namespace gr::barneswall::modem {

//! The codewords' bits, unpacked, and up to 7 more that fill the last byte.
std::vector<std::uint8_t> frame_payload(const burst_header& header, const std::uint8_t* payload);

//! Undoes frame_payload() and returns whether the CRC is right.
bool unframe_payload(const burst_header& header,
                     const std::uint8_t* bits,
                     std::vector<std::uint8_t>& payload);

//! The symbols of \p words codewords.
samples encode_words(const code& code, const std::uint8_t* bits, int words);

} // namespace gr::barneswall::modem
