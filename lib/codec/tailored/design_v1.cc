// SPDX-License-Identifier: GPL-3.0-or-later
// The design "v1". Every number here is part of a wire format; bench/design_search.py found them.
#include "codec/tailored/designs.h"

#include <algorithm>
#include <array>
#include <string_view>

namespace gr::barneswall {
namespace {

constexpr int longest_short_m = 6;

//! Short codes gain or lose half a dB by where k falls among rows of equal length, so each k up to
//! 4 bits a symbol has an entry: a letter for its shaping share, and a digit for its late frozen
//! bits. 'a' is no shaping, 'b' a share of 1, and so on. Entries are the best at a CER of 1e-3, but
//! (64, 192), the size most used, has two of them more, which keep its curve steep down to 1e-6.
constexpr std::array<std::string_view, longest_short_m - code::min_tailored_m + 1> short_codes{
    // m = 3
    "a0a0a3a4a0a6a3a3a2a5a0a0m0k0k0i0g0m3m3k4m0m0k0i0g0k3m2m2m0m0k0i0",
    // m = 4
    "a0a0a0a5a1a0a7a6a6a6a6a4a3a2a1a0a6a7a6a5g4g3i0g0g0g3g6m6m4m5k5m5"
    "k6k5g6i5g6g5i0g0g0g6g6m6m5m5m6m3k4k3m0i3k0g3i0g0g0g5m6m5m6m5k5k5",
    // m = 5
    "a0a0a8a1a3a0a0a6a4a7a7a6a5a5a5a4a4a5a5a5a5a5a5a8a6a6a7a7a6a7a7a6"
    "a6a6a5a6a5a3a2a0a0a1l4m4m5l6m5k5m4l5m5l6k4l5i6i5i4i5i6i6i7k7l7m7"
    "l7m6k6l6l5m5k7m6l4m5m5m3m5m5l5m4l4l5m5k5l4l7k4k5k6i5i5i6i6i5m6l7"
    "m6k6m6l6m6m5l6m4m5m4l5m4m6m5m6m5l4l6m5l6l5l6k5l5l6m6i5i6i6i6k6m6",
    // m = 6
    "a0a0a4a3a8a0a0a7a4a7a7a6a6a5a6a6a6a4a6a5a4a8a7a7a7a6a6a8a8a7a7a7"
    "a7a6a5a7a7a6a7a7a6a5a4a5a6a5a6a4a6a5a5a5a4a4a4a4a6a5a5a4a6a7a6a8"
    "a6a7a8a7a6a5a8a7a6a7a7a6a5i5k6k7i5a4i5i6k5i7i7k7i7i7k6i7i6i7l7k7"
    "k6k5k7k6i7l6i6k7k7k5k5i7i6i7k6i5k5i5k6l5l4k7l7l6i5k4k7l4k5k5k4k5"
    "k7k5k4i6i4k7i5i4k5k5i6k4l7i7k7l7k7i5l6k7k7k7k6k7k6i7k6l6l6k7k6k6"
    "l5l5l5k6k6k7k6k6l6l5k6k5k4k5k4l5l5l4l4k6k5k5k5l5l5k4l4l6i5i6i5j7"
    "l5k4k6i5k6i5k5k5k5k4i5l7i6k6i4i5k7l6k6i6l7l7l7k6l6i6k7k6k6l5i7l5"
    "l6k7l7k5l6l5k5k6k6k5l5l5k5k5l5k4i6k4k4l5l7l6k6i4k4k6k4k5k5k6k4i5",
};

//! By m, and by shaping share from 6: 10,000 times a coordinate's variance with three levels.
constexpr std::array<std::array<int, 7>, 8> shaped_variances{ {
    { 36047, 36047, 32372, 32372, 28733, 28733, 26748 },
    { 33677, 32219, 30935, 29623, 28374, 27142, 25942 },
    { 33244, 31618, 30001, 28698, 27188, 25929, 24748 },
    { 32478, 30834, 29255, 27839, 26516, 25371, 24203 },
    { 31896, 30263, 28780, 27463, 26157, 24974, 23861 },
    { 31658, 30020, 28513, 27164, 25923, 24770, 23652 },
    { 31474, 29842, 28372, 27022, 25774, 24609, 23530 },
    { 31358, 29746, 28272, 26918, 25672, 24516, 23432 },
} };

//! The same with two levels, at shares of 4 and 6.
constexpr std::array<std::array<int, 8>, 2> two_level_variances{ {
    { 10001, 9213, 9186, 8871, 8689, 8676, 8612, 8588 },
    { 9399, 8469, 8297, 7942, 7825, 7771, 7736, 7705 },
} };

//! By channel and m, in eighths of an octave. Lower suits long codes; higher bears more erasures.
constexpr std::array<std::array<int, 8>, 4> last_strengths{ {
    { 24, 24, 24, 24, 24, 24, 23, 22 },
    { 22, 22, 23, 24, 25, 26, 25, 25 },
    { 20, 20, 20, 20, 20, 20, 20, 20 },
    { 20, 20, 17, 15, 15, 15, 15, 15 },
} };

//! The choices that vary with the rate. A share counts shaping rows in 1/32 of a level.
struct layout {
    int levels;
    int share;
    int late_frozen;
};

//! In the rules below a rate is in 1/16 of a bit a symbol, and a level adds 32 of those.
layout fading_layout(int m, int rate, bool voronoi)
{
    const int frozen = std::min(m + 1, 8);
    if (voronoi && rate >= 20) {
        return { (rate + 88) / 32, m <= 7 ? 10 : 11, frozen };
    }
    return { rate < 13 ? 1 : (rate + 68) / 32, 0, frozen };
}

layout gaussian_layout(int m, int rate, bool voronoi)
{
    const int frozen = m <= 8 ? std::min(m, 7) : m;
    if (voronoi && rate >= 19) {
        return { std::max(3, (rate + 68) / 32), m <= 7 ? 8 : 9, frozen };
    }
    return { rate < 22 ? 1 : (rate + 50) / 32, 0, frozen };
}

//! A level is added about where that gains as much on Rayleigh fading as it loses on noise alone.
//! The fuller the levels are, the fewer rows can be spared for shaping.
layout any_layout(int m, int k, bool voronoi)
{
    constexpr std::array late_by_m{ 3, 5, 6, 7, 8, 9, 10, 10 };
    const int frozen = late_by_m[m - code::min_tailored_m];
    const int rate = 16 * (k + frozen) >> m;
    if (rate < 19) {
        return { 1, 0, frozen };
    }
    const int levels = rate < 40 ? 2 : std::clamp((rate + 61) / 32, 3, gray_labels::max_bits);
    const int spare = 32 * levels - rate;
    if (levels == 2) {
        return { levels, voronoi ? (spare < 30 ? 4 : 6) : 0, frozen };
    }
    return { levels, voronoi ? (spare < 36 ? 6 : (spare < 44 ? 8 : 10)) : 0, frozen };
}

//! Two more bits a symbol only add a level.
layout short_layout(int m, int k)
{
    const int added = std::max(0, (k - 1) / (2 << m) - 1);
    const auto entry = short_codes[m - code::min_tailored_m].substr(2 * (k - added * (2 << m) - 1));
    const int share = entry[0] - 'a';
    return { share == 0 ? 1 : 3 + added, share, entry[1] - '0' };
}

layout choose_layout(int m, int k, channel_kind channel, bool voronoi)
{
    const bool gaussian = channel == channel_kind::awgn || channel == channel_kind::bursty;
    if (gaussian && m <= longest_short_m) {
        if (const layout listed = short_layout(m, k); voronoi || listed.share == 0) {
            return listed;
        }
    }
    const auto rule = gaussian ? gaussian_layout : fading_layout;
    layout chosen =
        channel == channel_kind::any ? any_layout(m, k, voronoi) : rule(m, 16 * k >> m, voronoi);
    if (k <= m + 2) {
        // So few rows are the first-order Reed-Muller code, which late frozen bits would only
        // spoil.
        chosen.late_frozen = 0;
    }
    return chosen;
}

double variance_of(int m, const layout& chosen)
{
    if (chosen.share == 0) {
        return ((1 << 2 * chosen.levels) - 1) / 12.0;
    }
    if (chosen.levels == 2) {
        return two_level_variances[chosen.share / 2 - 2][m - code::min_tailored_m] / 1e4;
    }
    const int of_three = shaped_variances[m - code::min_tailored_m][chosen.share - 6];
    return (of_three << 2 * (chosen.levels - 3)) / 1e4;
}

} // namespace

recipe design_v1(int m, int k, channel_kind channel, bool voronoi)
{
    const layout chosen = choose_layout(m, k, channel, voronoi);
    const bool fading = channel == channel_kind::fading;
    const int last_strength = last_strengths[std::size_t(channel)][m - code::min_tailored_m];
    return { m,
             k,
             channel,
             chosen.levels,
             chosen.share * (2 << m) / 32,
             chosen.late_frozen,
             last_strength * one_octave / 8,
             fading ? 0 : 5 * one_octave / 64,
             variance_of(m, chosen) };
}

} // namespace gr::barneswall
