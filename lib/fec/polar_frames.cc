// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/polar_frames.h"

#include "codec/arguments.h"

#include <gnuradio/barneswall/polar_fec.h>

namespace gr::barneswall {

polar_frames::polar_frames(int frame_size, double rate)
    // The excess keeps a rate such as 1/3 from rounding a product down past a whole number.
    : d_rate(checked_range("rate", rate, min_polar_rate, max_polar_rate) * (1 + 1e-12))
{
    resize(checked_range("frame_size", frame_size, 1, max_polar_frame_size));
    // A bad BARNESWALL_SIMD must throw here, and not later in a block's thread.
    active_kernels();
}

bool polar_frames::resize(std::int64_t frame_size)
{
    if (frame_size > max_polar_frame_size) {
        return false;
    }
    d_frame_size = int(frame_size);
    d_coded_size = int(coded_size_of(frame_size));
    return true;
}

template <typename Visit>
void polar_frames::for_each_word(const Visit& visit)
{
    // The longest take 300 kB each.
    constexpr std::size_t kept = 64;
    const std::int64_t words = (d_coded_size + binary_polar::max_n - 1) / binary_polar::max_n;
    const auto start = [words](int total, std::int64_t word) { return int(total * word / words); };
    for (std::int64_t w = 0; w < words; ++w) {
        const std::pair size(start(d_coded_size, w + 1) - start(d_coded_size, w),
                             start(d_frame_size, w + 1) - start(d_frame_size, w));
        if (d_codes.size() == kept && d_codes.count(size) == 0) {
            d_codes.clear();
        }
        visit(d_codes.try_emplace(size, size.first, size.second).first->second,
              start(d_frame_size, w),
              start(d_coded_size, w));
    }
}

void polar_frames::encode(const std::uint8_t* bits, std::uint8_t* coded)
{
    for_each_word([&](binary_polar& code, int at, int coded_at) {
        code.encode(bits + at, coded + coded_at, d_memory);
    });
}

void polar_frames::decode(const float* soft, int list_size, std::uint8_t* bits)
{
    for_each_word([&](binary_polar& code, int at, int coded_at) {
        code.decode(soft + coded_at, list_size, bits + at, d_memory);
    });
}

} // namespace gr::barneswall
