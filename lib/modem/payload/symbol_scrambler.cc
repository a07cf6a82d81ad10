// SPDX-License-Identifier: GPL-3.0-or-later
#include "symbol_scrambler.h"

#include "modem/dsp/kernels.h"
#include "modem/format/sequences.h"

#include <array>

namespace gr::barneswall::modem {
namespace {

constexpr int most_symbols = 1 << 16;
// The pilots use the bits before this.
constexpr int first_bit = 1 << 16;

samples powers_of(sample turn)
{
    const std::array<sample, 4> powers{ 1, turn, -1, -turn };
    const std::uint8_t* bits = scrambling_bytes().data();
    samples factors(most_symbols);
    for (int k = 0; k < most_symbols; ++k) {
        const int at = first_bit + 2 * k;
        factors[k] = powers[(bit_of(bits, at) ? 2 : 0) + (bit_of(bits, at + 1) ? 1 : 0)];
    }
    return factors;
}

} // namespace

void scramble_symbols(samples& symbols)
{
    static const samples factors = powers_of({ 0, 1 });
    multiply(symbols.data(), factors.data(), symbols.size(), symbols.data());
}

samples descrambled(const samples& symbols)
{
    static const samples factors = powers_of({ 0, -1 });
    samples out = unset_samples(symbols.size());
    multiply(symbols.data(), factors.data(), symbols.size(), out.data());
    return out;
}

} // namespace gr::barneswall::modem
