// SPDX-License-Identifier: GPL-3.0-or-later
// What C++20 has in <bit>.
#pragma once

#include <bitset>
#include <cstdint>

namespace gr::barneswall {

inline int popcount(std::uint32_t x) { return int(std::bitset<32>(x).count()); }

//! The place of the highest 1 in \p x, or 0 if there is none.
constexpr int floor_log2(std::uint64_t x)
{
    int place = 0;
    for (int step = 32; step > 0; step /= 2) {
        place += x >> (place + step) != 0 ? step : 0;
    }
    return place;
}

constexpr int ceil_log2(std::uint64_t x) { return x > 1 ? floor_log2(x - 1) + 1 : 0; }

} // namespace gr::barneswall
