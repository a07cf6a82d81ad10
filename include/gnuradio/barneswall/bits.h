// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/barneswall/api.h>

#include <cstddef>
#include <cstdint>

namespace gr::barneswall {

//! Unpacks \p bytes bytes to 8 * bytes, most significant bit first.
BARNESWALL_API void unpack_bits(const std::uint8_t* packed, std::size_t bytes, std::uint8_t* bits);

//! The inverse of unpack_bits(). Only each input byte's low bit counts.
BARNESWALL_API void pack_bits(const std::uint8_t* bits, std::size_t bytes, std::uint8_t* packed);

//! Whether every byte is 0 or 1.
BARNESWALL_API bool only_bits(const std::uint8_t* bytes, std::size_t count);

} // namespace gr::barneswall
