// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/barneswall/bits.h>

#include <cstring>

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__,
              "the codec needs a little-endian processor");

namespace gr::barneswall {
namespace {

constexpr std::uint64_t low_bits = 0x0101010101010101;
// Multiplying by this lays copies 9 bits apart, which moves bit 7 - i to or from byte i.
constexpr std::uint64_t spread = 0x8040201008040201;

} // namespace

void unpack_bits(const std::uint8_t* packed, std::size_t bytes, std::uint8_t* bits)
{
    for (std::size_t i = 0; i < bytes; ++i) {
        const std::uint64_t eight = (packed[i] * spread >> 7) & low_bits;
        std::memcpy(bits + 8 * i, &eight, 8);
    }
}

void pack_bits(const std::uint8_t* bits, std::size_t bytes, std::uint8_t* packed)
{
    for (std::size_t i = 0; i < bytes; ++i) {
        std::uint64_t eight = 0;
        std::memcpy(&eight, bits + 8 * i, 8);
        packed[i] = static_cast<std::uint8_t>((eight & low_bits) * spread >> 56);
    }
}

bool only_bits(const std::uint8_t* bytes, std::size_t count)
{
    std::uint8_t seen = 0;
    for (std::size_t i = 0; i < count; ++i) {
        seen |= bytes[i];
    }
    return seen <= 1;
}

} // namespace gr::barneswall
