// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/bases.h"

#include "codec/random.h"

#include <cmath>
#include <cstdlib>

namespace gr::barneswall {
double knob(const char* n, double d)
{
    auto* v = getenv(n);
    return v ? atof(v) : d;
}
namespace {

void set_knee(const geometry& g, double width, double inset, basis& b)
{
    const double unit = 1 << attempt_format(g).fraction_bits;
    b.knee_gain = static_cast<std::int16_t>(std::lround(std::sqrt(32768 / (width * unit))));
    const double length = 32768.0 / (b.knee_gain * b.knee_gain);
    for (int part = 0; part < 2; ++part) {
        const double edge =
            std::max(0.0, (0.5 * ((part == 0 ? g.width : g.height) - 1) - inset) * unit);
        const double start = std::max(0.0, edge - length / 2);
        b.knee_start[part] = static_cast<std::int16_t>(start);
        b.knee_end[part] = static_cast<std::int16_t>(
            start > 0 ? start + length
                      : length - std::sqrt(std::max(0.0, length * length - 2 * length * edge)));
    }
}

} // namespace

std::vector<basis> make_bases(const geometry& g, int count)
{
    std::vector<basis> bases(count);
    std::uint64_t state = 0;
    for (basis& b : bases) {
        for (int a = 0; a < g.m; ++a) {
            b.form[a] = static_cast<std::int16_t>(splitmix64(state) % (2U << a));
        }
        const double u = (splitmix64(state) % 1024) / 1024.0;
        const double v = (splitmix64(state) % 1024) / 1024.0;
        set_knee(g, knob("KW", 2) + u * knob("KWR", 0), knob("KI", 0) + v * knob("KIR", 0), b);
    }
    return bases;
}

} // namespace gr::barneswall
