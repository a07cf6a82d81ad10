// SPDX-License-Identifier: GPL-3.0-or-later
// What C++17 lacks and each compiler spells in its own way, under C++20's names.
#pragma once

#include <hwy/base.h>

#include <cstdint>

namespace gr::barneswall {

inline int popcount(std::uint64_t x) { return static_cast<int>(hwy::PopCount(x)); }

//! \p x must not be 0.
inline int countr_zero(std::uint64_t x)
{
    return static_cast<int>(hwy::Num0BitsBelowLS1Bit_Nonzero64(x));
}

//! \p x must not be 0.
inline int countl_zero(std::uint64_t x)
{
    return static_cast<int>(hwy::Num0BitsAboveMS1Bit_Nonzero64(x));
}

//! Compilers know this pattern, and make one instruction of it.
constexpr std::uint64_t byteswap(std::uint64_t x)
{
    x = x << 32 | x >> 32;
    x = (x & 0x0000FFFF0000FFFFU) << 16 | (x >> 16 & 0x0000FFFF0000FFFFU);
    return (x & 0x00FF00FF00FF00FFU) << 8 | (x >> 8 & 0x00FF00FF00FF00FFU);
}

} // namespace gr::barneswall
