// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/tailored/octaves.h"

#include "codec/portable.h"

#include <algorithm>

namespace gr::barneswall {

std::int64_t exp2_of(std::int64_t x)
{
    constexpr std::int64_t ln_2 = 744261118;
    const std::int64_t fraction = (x % one_octave + one_octave) % one_octave;
    const std::int64_t whole = (x - fraction) / one_octave;
    const std::int64_t exponent = fraction * ln_2 / one_octave;
    std::int64_t sum = 0;
    for (std::int64_t term = unity, i = 1; term > 0; term = term * exponent / unity / i++) {
        sum += term;
    }
    return whole >= 0 ? sum << whole : sum >> std::min<std::int64_t>(-whole, 62);
}

octaves log2_of(std::int64_t x)
{
    x = std::max<std::int64_t>(x, 1);
    const int whole = 33 - countl_zero(x);
    x = whole >= 0 ? x >> whole : x << -whole;
    octaves result = whole * one_octave;
    // Squaring doubles the logarithm, and so shows its next bit.
    for (octaves bit = one_octave / 2; bit > 0; bit /= 2) {
        x = x * x / unity;
        if (x >= 2 * unity) {
            x /= 2;
            result += bit;
        }
    }
    return result;
}

std::int64_t z_of(octaves strength)
{
    return exp2_of(-exp2_of(std::min(strength, 6 * one_octave)) / (unity / one_octave));
}

octaves strength_of(std::int64_t z) { return log2_of(-log2_of(z) * (unity / one_octave)); }

double power_of_two(octaves x)
{
    return double(exp2_of(x + 12 * one_octave)) / double(unity << 12);
}

int ceil_log2(int x) { return x > 1 ? 64 - countl_zero(x - 1) : 0; }

} // namespace gr::barneswall
