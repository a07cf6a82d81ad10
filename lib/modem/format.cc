// SPDX-License-Identifier: GPL-3.0-or-later
#include "format.h"

#include "measure/prbs.h"

#include <gnuradio/barneswall/bits.h>
#include <gnuradio/barneswall/burst.h>
#include <gnuradio/filter/firdes.h>

#include <algorithm>
#include <array>
#include <numeric>

namespace gr::barneswall::modem {
namespace {

int divide_up(int a, int b) { return (a + b - 1) / b; }

} // namespace

burst_layout::burst_layout(const code& code, int payload_bytes)
    : words(divide_up(8 * (payload_bytes + payload_crc_bytes), code.k())),
      data_symbols(words * code.n()),
      pilots(divide_up(data_symbols, pilot_spacing)),
      symbols(training_symbols + data_symbols + pilots),
      // Room for a receiver's filters to look ahead, and for its clock to drift.
      guard(16 + symbols / 4096)
{
}

int burst_layout::pilot_position(int index) const
{
    return std::min(data_position((index + 1) * pilot_spacing), symbols) - 1;
}

const samples& preamble()
{
    static const samples symbols = [] {
        std::array<std::uint8_t, preamble_symbols> bits{};
        prbs(7, 0x7F).generate(bits.data(), bits.size());
        samples out(bits.size());
        std::transform(bits.begin(), bits.end(), out.begin(), [](std::uint8_t bit) {
            return bit != 0 ? -1.0F : 1.0F;
        });
        return out;
    }();
    return symbols;
}

const std::vector<std::uint8_t>& scrambling_bytes()
{
    static const auto bytes = [] {
        const code longest(code::max_m, "ring", true, code::max_extra_bits);
        std::vector<std::uint8_t> out(max_payload_bytes + payload_crc_bytes + longest.k() / 8);
        std::vector<std::uint8_t> bits(8 * out.size());
        prbs(23, 0x2B5A17).generate(bits.data(), bits.size());
        pack_bits(bits.data(), out.size(), out.data());
        return out;
    }();
    return bytes;
}

samples known_symbols(const samples& header, const burst_layout& layout)
{
    samples out = preamble();
    out.insert(out.end(), header.begin(), header.end());
    out.resize(layout.symbols);
    const std::uint8_t* bits = scrambling_bytes().data();
    for (int j = 0; j < layout.pilots; ++j) {
        out[layout.pilot_position(j)] = qpsk(bit_of(bits, 2 * j), bit_of(bits, 2 * j + 1));
    }
    return out;
}

std::vector<float> pulse(int samples_per_symbol)
{
    auto taps = gr::filter::firdes::root_raised_cosine(
        1, samples_per_symbol, 1, roll_off, 2 * pulse_reach * samples_per_symbol + 1);
    const double energy = std::inner_product(taps.begin(), taps.end(), taps.begin(), 0.0);
    for (auto& tap : taps) {
        tap *= static_cast<float>(std::sqrt(samples_per_symbol / energy));
    }
    return taps;
}

} // namespace gr::barneswall::modem
