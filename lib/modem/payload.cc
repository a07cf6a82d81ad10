// SPDX-License-Identifier: GPL-3.0-or-later
#include "payload.h"

#include <gnuradio/barneswall/bits.h>

#include <boost/crc.hpp>

#include <algorithm>
#include <functional>

namespace gr::barneswall::modem {
namespace {

//! It covers the header's fields too, which their own short CRC guards less well.
std::array<std::uint8_t, payload_crc_bytes> crc32(const burst_header& header,
                                                  const std::uint8_t* payload)
{
    boost::crc_32_type crc;
    crc.process_bytes(pack_header(header).data(), header_field_bytes);
    crc.process_bytes(payload, header.payload_bytes);
    std::array<std::uint8_t, payload_crc_bytes> bytes{};
    for (int j = 0; j < payload_crc_bytes; ++j) {
        bytes[j] = static_cast<std::uint8_t>(crc.checksum() >> (8 * j));
    }
    return bytes;
}

void scramble(std::vector<std::uint8_t>& bytes)
{
    std::transform(
        bytes.begin(), bytes.end(), scrambling_bytes().begin(), bytes.begin(), std::bit_xor<>());
}

} // namespace

std::vector<std::uint8_t> frame_payload(const burst_header& header, const std::uint8_t* payload)
{
    const burst_layout layout(header.code, header.payload_bytes);
    std::vector<std::uint8_t> bytes((layout.words * header.code.k() + 7) / 8);
    const auto crc = crc32(header, payload);
    std::copy(crc.begin(), crc.end(), std::copy_n(payload, header.payload_bytes, bytes.begin()));
    scramble(bytes);

    std::vector<std::uint8_t> bits(8 * bytes.size());
    unpack_bits(bytes.data(), bytes.size(), bits.data());
    return bits;
}

bool unframe_payload(const burst_header& header,
                     const std::uint8_t* bits,
                     std::vector<std::uint8_t>& payload)
{
    payload.resize(header.payload_bytes + payload_crc_bytes);
    pack_bits(bits, payload.size(), payload.data());
    scramble(payload);
    const auto crc = crc32(header, payload.data());
    const bool right = std::equal(crc.begin(), crc.end(), payload.end() - payload_crc_bytes);
    payload.resize(header.payload_bytes);
    return right;
}

samples encode_words(const code& code, const std::uint8_t* bits, int words)
{
    samples symbols(words * code.n());
    code.encode(bits, words, symbols.data());
    code.to_qam(symbols.data(), symbols.size(), symbols.data());
    return symbols;
}

} // namespace gr::barneswall::modem
