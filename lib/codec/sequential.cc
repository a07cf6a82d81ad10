// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/sequential.h"

#include <cmath>
#include <limits>

namespace gr::barneswall {
namespace {

//! The nearest integer, for |x| < 2^22, with no call to the maths library.
float nearest(float x) { return x + 0x1.8p23F - 0x1.8p23F; }

float trimmed(float x, float limit) { return std::isnan(x) ? 0 : std::clamp(x, -limit, limit); }

} // namespace

decode_details skip_words(decode_details details, std::size_t words, int n)
{
    const auto skip = [](auto*& field, std::size_t count) {
        if (field != nullptr) {
            field += count;
        }
    };
    skip(details.points, words * n);
    skip(details.squared_distance, words);
    skip(details.in_box, words);
    skip(details.attempts, words);
    skip(details.trusted, words);
    return details;
}

quantiser make_quantiser(const code& c, int fraction_bits, double margin, bool centred)
{
    const double unit = 1 << fraction_bits;
    quantiser q{ static_cast<float>(unit / c.symbol_spacing()), {}, {} };
    for (std::size_t part = 0; part < max_lanes; ++part) {
        const double centre = 0.5 * ((part % 2 == 0 ? c.width() : c.height()) - 1) * unit;
        // Even untrimmed input has to fit 32 bits on its way.
        q.limit[part] = static_cast<float>(std::min(centre + margin * unit, 0x1p30));
        q.offset[part] = centred ? 0 : static_cast<std::int32_t>(centre);
    }
    return q;
}

float squared_distance(const code& c,
                       const std::complex<float>* symbols,
                       const std::complex<float>* points)
{
    const auto scale = static_cast<float>(1 / c.symbol_spacing());
    const std::complex<float> centre(0.5F * float(c.width() - 1), 0.5F * float(c.height() - 1));
    float sum = 0;
    for (int p = 0; p < c.n(); ++p) {
        const auto error = symbols[p] * scale + centre - points[p];
        sum += error.real() * error.real() + error.imag() * error.imag();
    }
    return std::isnan(sum) ? std::numeric_limits<float>::infinity() : sum;
}

sequential_engine::sequential_engine(const code& c, double epsilon)
    : d_code(c),
      d_geometry(c),
      d_simd(active_kernels()),
      d_quantiser(make_quantiser(c, d_geometry.fraction_bits, epsilon, false)),
      d_group(std::max<std::size_t>(d_simd.lanes, 1024 / c.n())),
      d_points(d_group * c.n())
{
    d_memory.reserve(d_simd.workspace_bytes(d_geometry));
    d_rows.reserve(d_group * d_geometry.row_stride * sizeof(std::int16_t));
}

void sequential_engine::decode(const std::complex<float>* symbols,
                               std::size_t words,
                               std::uint8_t* bits,
                               const decode_details& details)
{
    const geometry& g = d_geometry;
    const bool describe = details.points != nullptr || details.squared_distance != nullptr ||
                          details.in_box != nullptr || details.trusted != nullptr;
    for (std::size_t done = 0; done < words; done += d_group) {
        const std::size_t count = std::min(d_group, words - done);
        decode_batch(symbols + done * g.n, count, bits + done * g.k, nullptr);
        if (describe) {
            describe_batch(
                symbols + done * g.n, count, bits + done * g.k, skip_words(details, done, g.n));
        }
    }
    if (details.attempts != nullptr) {
        std::fill_n(details.attempts, words, 1);
    }
}

void sequential_engine::trace(const std::complex<float>* symbols,
                              std::size_t words,
                              level_trace out)
{
    const geometry& g = d_geometry;
    std::vector<std::uint8_t> bits(d_simd.lanes * g.k);
    for (std::size_t done = 0; done < words; done += d_simd.lanes) {
        const std::size_t at = done * g.levels * g.n;
        const level_trace part{ out.soft + at, out.decisions + at };
        decode_batch(
            symbols + done * g.n, std::min(d_simd.lanes, words - done), bits.data(), &part);
    }
}

void sequential_engine::decode_batch(const std::complex<float>* symbols,
                                     std::size_t words,
                                     std::uint8_t* bits,
                                     const level_trace* trace)
{
    auto* rows = d_rows.as<std::int16_t>();
    d_simd.quantise(d_geometry, symbols, words, d_quantiser, rows);
    d_simd.decode(d_geometry, d_memory, rows, words, bits, trace);
}

void sequential_engine::describe_batch(const std::complex<float>* symbols,
                                       std::size_t words,
                                       const std::uint8_t* bits,
                                       const decode_details& details)
{
    const int n = d_geometry.n;
    auto* points = details.points != nullptr ? details.points : d_points.data();
    d_code.encode(bits, words, points);
    for (std::size_t w = 0; w < words; ++w) {
        const bool in_box = unfold(symbols + w * n, points + w * n);
        const float distance = squared_distance(d_code, symbols + w * n, points + w * n);
        if (details.squared_distance != nullptr) {
            details.squared_distance[w] = distance;
        }
        if (details.in_box != nullptr) {
            details.in_box[w] = in_box;
        }
        if (details.trusted != nullptr) {
            details.trusted[w] = in_box && std::isfinite(distance);
        }
    }
}

//! Moves each point to its copy nearest the trimmed input. Returns whether none had to move.
bool sequential_engine::unfold(const std::complex<float>* symbols,
                               std::complex<float>* points) const
{
    const geometry& g = d_geometry;
    const quantiser& q = d_quantiser;
    const float unit = 1.0F / float(1 << g.fraction_bits);
    const auto width = static_cast<float>(g.width);
    const bool bricks = g.width != g.height;
    bool in_box = true;
    for (int p = 0; p < g.n; ++p) {
        const float re =
            (trimmed(symbols[p].real() * q.scale, q.limit[0]) + float(q.offset[0])) * unit -
            points[p].real();
        const float im =
            (trimmed(symbols[p].imag() * q.scale, q.limit[1]) + float(q.offset[1])) * unit -
            points[p].imag();
        const float a = width * nearest((bricks ? re + im : re) / width);
        const float b = width * nearest((bricks ? re - im : im) / width);
        if (a != 0 || b != 0) {
            points[p] +=
                bricks ? std::complex<float>(a + b, a - b) / 2.0F : std::complex<float>(a, b);
            in_box = false;
        }
    }
    return in_box;
}

} // namespace gr::barneswall
