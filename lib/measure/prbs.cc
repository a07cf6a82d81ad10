// SPDX-License-Identifier: GPL-3.0-or-later
#include "measure/prbs.h"

#include "codec/portable.h"

#include <algorithm>
#include <array>
#include <stdexcept>
#include <string>

namespace gr::barneswall {

prbs::prbs(int order) : d_order(order)
{
    constexpr std::array<std::pair<int, int>, 6> polynomials{
        { { 7, 6 }, { 9, 5 }, { 11, 9 }, { 15, 14 }, { 23, 18 }, { 31, 28 } }
    };
    for (const auto& [degree, tap] : polynomials) {
        d_tap = degree == order ? tap : d_tap;
    }
    if (d_tap == 0) {
        throw std::invalid_argument("the PRBS order must be 7, 9, 11, 15, 23 or 31, not " +
                                    std::to_string(order));
    }
    d_inverted = order >= 15;
    d_state = (1U << order) - 1;
}

prbs::prbs(int order, std::uint32_t state) : prbs(order)
{
    d_inverted = false;
    d_state = state;
}

void prbs::generate(std::uint8_t* bits, std::size_t count)
{
    const std::uint32_t mask = (1U << d_order) - 1;
    const std::uint32_t flip = d_inverted ? 1 : 0;
    // The next d_tap bits depend only on bits already in the state.
    for (std::size_t done = 0; done < count; done += d_tap) {
        const int take = static_cast<int>(std::min<std::size_t>(d_tap, count - done));
        const std::uint32_t fresh =
            (d_state >> (d_order - take) ^ d_state >> (d_tap - take)) & ((1U << take) - 1);
        d_state = (d_state << take | fresh) & mask;
        for (int i = 0; i < take; ++i) {
            bits[done + i] = (fresh >> (take - 1 - i) ^ flip) & 1;
        }
    }
}

void prbs::fill(bit_queue& queue, bit_index end)
{
    while (queue.end() < end) {
        std::array<std::uint8_t, 1024> bits{};
        generate(bits.data(), bits.size());
        queue.append(bits.data(), bits.size());
    }
}

void prbs::rewind(bit_index count)
{
    for (; count > 0; --count) {
        d_state = d_state >> 1 | ((d_state ^ d_state >> d_tap) & 1) << (d_order - 1);
    }
}

//! Squaring the polynomial gives another three-term check at twice the spacing, so each bit is in
//! many checks. It is flipped if most of them fail.
std::vector<std::uint8_t> prbs::by_majority(const std::vector<std::uint8_t>& bits) const
{
    const int count = static_cast<int>(bits.size());
    std::vector<int> votes(count, -1);
    for (int far = d_order, near = d_tap; far < count; far *= 2, near *= 2) {
        for (int i = far; i < count; ++i) {
            const int failed = 2 * (bits[i] ^ bits[i - far] ^ bits[i - near]) - 1;
            votes[i] += failed;
            votes[i - far] += failed;
            votes[i - near] += failed;
        }
    }
    auto corrected = bits;
    for (int i = 0; i < count; ++i) {
        corrected[i] ^= votes[i] > 0 ? 1 : 0;
    }
    return corrected;
}

//! Unrelated bits fail half of the checks, and the sequence with a fifth of its bits wrong 39%.
bool prbs::shows_structure(const bit_queue& received, bit_index at, int count) const
{
    int failed = 0;
    for (int i = d_order; i < count; i += bit_queue::fetch_bits) {
        const int take = std::min(bit_queue::fetch_bits, count - i);
        const int odd =
            popcount(received.fetch(at + i, take) ^ received.fetch(at + i - d_order, take) ^
                     received.fetch(at + i - d_tap, take));
        failed += d_inverted ? take - odd : odd;
    }
    return failed < 0.45 * (count - d_order);
}

std::optional<prbs> prbs::recognise(const bit_queue& received, bit_index at, int count) const
{
    if (!shows_structure(received, at, count)) {
        return std::nullopt;
    }
    std::vector<std::uint8_t> bits(count);
    for (int i = 0; i < count; ++i) {
        bits[i] = received.fetch(at + i, 1) ^ (d_inverted ? 1 : 0);
    }
    for (int pass = 0; pass < 8; ++pass, bits = by_majority(bits)) {
        // One wrong bit fails a check within d_order places, so a long clean run has none.
        prbs found = *this;
        for (int i = 0, run = 0; i < count; ++i) {
            const bool holds = i >= d_order && bits[i] == (bits[i - d_order] ^ bits[i - d_tap]);
            run = holds ? run + 1 : 0;
            found.d_state = (found.d_state << 1 | bits[i]) & ((1U << d_order) - 1);
            if (run >= 2 * d_order + 32 && found.d_state != 0) {
                found.rewind(i + 1);
                return found;
            }
        }
    }
    return std::nullopt;
}

} // namespace gr::barneswall
