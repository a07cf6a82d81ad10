// SPDX-License-Identifier: GPL-3.0-or-later
#include "sequences.h"

#include "measure/prbs.h"

#include <gnuradio/barneswall/bits.h>

#include <array>

namespace gr::barneswall::modem {

const samples& preamble()
{
    static const samples symbols = [] {
        std::array<std::uint8_t, block_symbols> bits{};
        prbs(7, 0x7F).generate(bits.data(), bits.size());
        samples out(most_blocks * block_symbols);
        for (std::size_t k = 0; k < out.size(); ++k) {
            out[k] = bits[k % block_symbols] != 0 ? -1.0F : 1.0F;
        }
        return out;
    }();
    return symbols;
}

const std::vector<std::uint8_t>& scrambling_bytes()
{
    static const auto bytes = [] {
        // The padding is largest at the lowest rate, where it stays under 1/16 of the payload.
        std::vector<std::uint8_t> out(65536 + 65536 / 16);
        std::vector<std::uint8_t> bits(8 * out.size());
        prbs(23, 0x2B5A17).generate(bits.data(), bits.size());
        pack_bits(bits.data(), out.size(), out.data());
        return out;
    }();
    return bytes;
}

} // namespace gr::barneswall::modem
