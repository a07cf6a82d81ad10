// SPDX-License-Identifier: GPL-3.0-or-later
// Generators whose sequences are fixed for good, since seeds and decoder bases depend on them.
#pragma once

#include <array>
#include <cstdint>

namespace gr::barneswall {

//! Steele, Lea and Flood's SplitMix64.
inline std::uint64_t splitmix64(std::uint64_t& state)
{
    std::uint64_t z = state += 0x9e3779b97f4a7c15;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return z ^ z >> 31;
}

//! Blackman and Vigna's xoshiro256++.
inline std::uint64_t xoshiro256(std::array<std::uint64_t, 4>& s)
{
    const auto rotate = [](std::uint64_t x, int by) { return x << by | x >> (64 - by); };
    const std::uint64_t drawn = rotate(s[0] + s[3], 23) + s[0];
    s = {
        s[0] ^ s[1] ^ s[3], s[0] ^ s[1] ^ s[2], s[0] ^ s[2] ^ s[1] << 17, rotate(s[1] ^ s[3], 45)
    };
    return drawn;
}

} // namespace gr::barneswall
