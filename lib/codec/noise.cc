// SPDX-License-Identifier: GPL-3.0-or-later
// Marsaglia and Tsang's ziggurat. The standard library's normal distribution is several times
// slower than the decoder, and its sequence differs between implementations.
#include <gnuradio/barneswall/noise.h>

#include "codec/portable.h"
#include "codec/random.h"

#include <cmath>

namespace gr::barneswall {
namespace {

using generator = std::array<std::uint64_t, 4>;

constexpr int layers = 256;
//! Where the tail starts, if 256 layers are to have equal areas.
constexpr double tail_start = 3.6541528853610088;

double density(double x) { return std::exp(-0.5 * x * x); }

struct ziggurat {
    ziggurat()
    {
        const double area = tail_start * density(tail_start) +
                            std::sqrt(std::acos(0.0)) * std::erfc(tail_start / std::sqrt(2.0));
        double x = tail_start;
        edge[0] = static_cast<float>(area / density(x));
        for (int i = 1; i < layers; ++i) {
            edge[i] = static_cast<float>(x);
            floor[i] = density(x);
            x = i + 1 < layers ? std::sqrt(-2 * std::log(floor[i] + area / x)) : 0;
        }
        floor[layers] = 1;
    }

    //! Layer i is edge[i] wide, lies between floor[i] and floor[i + 1], and is wholly under the
    //! curve as far as edge[i + 1].
    std::array<float, layers + 1> edge{};
    std::array<double, layers + 1> floor{};
};

//! In (0, 1).
double uniform(generator& state)
{
    return (static_cast<double>(xoshiro256(state) >> 12) + 0.5) * 0x1p-52;
}

//! The low 8 bits of a draw pick a layer and the other 24 a place in it, symmetric about 0.
float place(const ziggurat& z, std::uint32_t draw)
{
    const auto across = static_cast<float>(static_cast<std::int32_t>(draw) >> 7 | 1) * 0x1p-24F;
    return across * z.edge[draw % layers];
}

bool surely_under(const ziggurat& z, std::uint32_t draw, float x)
{
    return std::abs(x) < z.edge[draw % layers + 1];
}

[[gnu::noinline]] float settle(const ziggurat& z, std::uint32_t draw, generator& state)
{
    for (;; draw = static_cast<std::uint32_t>(xoshiro256(state))) {
        const float x = place(z, draw);
        const std::uint32_t layer = draw % layers;
        if (surely_under(z, draw, x)) {
            return x;
        }
        if (layer == 0) {
            double beyond = 0;
            do {
                beyond = -std::log(uniform(state)) / tail_start;
            } while (-2 * std::log(uniform(state)) < beyond * beyond);
            return std::copysign(static_cast<float>(tail_start + beyond), x);
        }
        if (z.floor[layer] + uniform(state) * (z.floor[layer + 1] - z.floor[layer]) < density(x)) {
            return x;
        }
    }
}

} // namespace

gaussian_noise::gaussian_noise(std::uint64_t seed)
{
    for (auto& part : d_state) {
        part = splitmix64(seed);
    }
}

void gaussian_noise::add(const std::complex<float>* in,
                         std::size_t count,
                         float voltage,
                         std::complex<float>* out)
{
    static const ziggurat z;
    const float deviation = voltage * static_cast<float>(std::sqrt(0.5));
    generator state = d_state; // a copy can live in registers
    const auto normal = [&](std::uint32_t draw) {
        float x = place(z, draw);
        if (HWY_UNLIKELY(!surely_under(z, draw, x))) {
            d_state = state;
            x = settle(z, draw, d_state);
            state = d_state;
        }
        return x * deviation;
    };
    for (std::size_t i = 0; i < count; ++i) {
        const std::uint64_t draws = xoshiro256(state);
        const float re = normal(static_cast<std::uint32_t>(draws));
        const float im = normal(static_cast<std::uint32_t>(draws >> 32));
        out[i] = in[i] + std::complex<float>(re, im);
    }
    d_state = state;
}

} // namespace gr::barneswall
