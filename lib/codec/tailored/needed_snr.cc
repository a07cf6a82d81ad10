// SPDX-License-Identifier: GPL-3.0-or-later
// What the tailored codes were measured to need. Unlike their design, this may be measured again.
#include "codec/tailored/designs.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::barneswall {
namespace {

constexpr int knots = 10;
//! Under 1 bit a symbol both shapings are the same code.
constexpr int shared_knots = 4;

std::array<int, knots> knot_sizes(int n)
{
    return {
        1, std::max(n / 32, 2), std::max(n / 8, 3), n / 2, n, 3 * n / 2, 2 * n, 3 * n, 5 * n, 8 * n
    };
}

// By channel and m: hundredths of a dB over the Shannon limit, from `design_search.py needed`.
// clang-format off
constexpr std::int16_t voronoi_gaps[3][8][knots] = {
    { { 816, 845, 735, 625, 550, 565, 472, 432, 403, 397 },
      { 822, 868, 745, 561, 423, 422, 400, 360, 343, 341 },
      { 823, 860, 682, 435, 360, 337, 317, 283, 269, 274 },
      { 814, 877, 560, 356, 286, 273, 242, 218, 209, 215 },
      { 767, 671, 443, 284, 232, 232, 200, 183, 170, 174 },
      { 776, 639, 381, 237, 201, 188, 173, 151, 143, 152 },
      { 819, 469, 312, 202, 177, 165, 147, 130, 130, 130 },
      { 757, 379, 260, 176, 158, 143, 129, 115, 110, 113 } },
    { { 816, 845, 735, 625, 550, 565, 472, 510, 508, 515 },
      { 822, 868, 745, 561, 423, 422, 399, 374, 347, 377 },
      { 823, 860, 682, 435, 360, 337, 315, 296, 299, 349 },
      { 814, 877, 560, 356, 286, 273, 243, 240, 248, 292 },
      { 767, 671, 443, 283, 232, 220, 201, 196, 208, 232 },
      { 776, 639, 373, 237, 201, 191, 174, 169, 182, 197 },
      { 819, 482, 312, 202, 180, 165, 158, 148, 156, 169 },
      { 757, 387, 252, 176, 166, 146, 132, 127, 135, 148 } },
    { { 991, 1117, 1035, 995, 1073, 1119, 1175, 1294, 1343, 1393 },
      { 904, 1018, 904, 888, 751, 852, 805, 850, 920, 1033 },
      { 872, 946, 770, 607, 654, 665, 673, 682, 747, 840 },
      { 835, 920, 678, 477, 531, 535, 564, 589, 625, 669 },
      { 827, 725, 503, 403, 440, 462, 482, 504, 556, 584 },
      { 812, 664, 409, 338, 399, 414, 432, 465, 507, 550 },
      { 841, 477, 331, 286, 352, 383, 411, 434, 474, 505 },
      { 826, 397, 281, 289, 329, 354, 373, 424, 454, 482 } },
};
constexpr std::int16_t box_gaps[3][8][knots - shared_knots] = {
    { { 550, 565, 534, 536, 512, 514 },
      { 423, 471, 460, 459, 453, 434 },
      { 360, 371, 345, 349, 351, 369 },
      { 286, 293, 290, 288, 294, 312 },
      { 232, 253, 236, 242, 263, 285 },
      { 201, 217, 207, 215, 231, 261 },
      { 177, 198, 187, 194, 212, 249 },
      { 158, 173, 167, 176, 209, 237 } },
    { { 550, 565, 534, 508, 532, 575 },
      { 423, 471, 424, 427, 429, 437 },
      { 360, 371, 345, 335, 365, 412 },
      { 286, 293, 286, 282, 322, 367 },
      { 232, 253, 236, 258, 293, 348 },
      { 201, 220, 203, 230, 268, 321 },
      { 180, 202, 201, 207, 240, 294 },
      { 166, 176, 179, 187, 224, 273 } },
    { { 1073, 1033, 1049, 1126, 1344, 1535 },
      { 751, 843, 853, 890, 979, 997 },
      { 654, 643, 657, 738, 815, 898 },
      { 531, 541, 560, 623, 712, 785 },
      { 440, 480, 513, 550, 635, 681 },
      { 399, 426, 461, 512, 603, 629 },
      { 352, 361, 432, 478, 558, 612 },
      { 329, 365, 407, 451, 536, 575 } },
};
// For "any", over the design's own working SNR, which already follows its levels and shaping.
constexpr std::int16_t any_gaps[8][knots] = {
    { 82, 62, 103, 78, -1, 8, 51, 45, 24, 31 },
    { 79, 65, 79, 50, -35, -44, -41, -88, -89, -4 },
    { 73, 47, 71, -28, -102, -56, -52, -89, -70, -36 },
    { 62, 60, 25, -33, -41, -86, -74, -71, -65, -46 },
    { 14, 41, -35, -66, -48, -75, -59, -61, -52, -34 },
    { 24, 27, -63, -55, -50, -62, -57, -35, -28, -19 },
    { 60, -11, -66, -53, -44, -46, -32, -31, -12, -16 },
    { 5, -59, -64, -44, -35, -39, -34, -19, -1, -2 },
};
// clang-format on

} // namespace

double needed_esn0_db(const code& c)
{
    const auto channel = std::size_t(recipe_for(c.options()).channel);
    const int m = c.m() - code::min_tailored_m;
    const tailoring& rows = tailoring::of(c);
    const auto gap = [&](std::ptrdiff_t knot) {
        if (rows.bit_interleaved) {
            return any_gaps[m][knot];
        }
        return knot >= shared_knots && c.shaping() == "box"
                   ? box_gaps[channel][m][knot - shared_knots]
                   : voronoi_gaps[channel][m][knot];
    };
    const auto sizes = knot_sizes(c.n());
    const auto above = std::lower_bound(sizes.begin() + 1, sizes.end(), c.k()) - sizes.begin();
    const double along =
        std::log(1.0 * c.k() / sizes[above - 1]) / std::log(1.0 * sizes[above] / sizes[above - 1]);
    const double hundredths = gap(above - 1) + along * (gap(above) - gap(above - 1));
    const double baseline =
        rows.bit_interleaved ? rows.variance / rows.noise : std::exp2(c.rate()) - 1;
    return std::round(1000 * std::log10(baseline) + hundredths) / 100;
}

} // namespace gr::barneswall
