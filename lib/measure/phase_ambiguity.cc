// SPDX-License-Identifier: GPL-3.0-or-later
#include "measure/phase_ambiguity.h"

#include <algorithm>
#include <random>

namespace gr::barneswall {

void derotate(const std::complex<float>* in,
              std::size_t count,
              int quarter_turns,
              std::complex<float>* out)
{
    const float sign = quarter_turns >= 2 ? -1 : 1;
    const bool odd = quarter_turns % 2 == 1;
    std::transform(in, in + count, out, [=](std::complex<float> z) {
        return sign * (odd ? std::complex(z.imag(), -z.real()) : z);
    });
}

int distinct_rotations(decoder& with)
{
    constexpr std::size_t words = 32;
    const code& c = with.code();
    std::vector<std::uint8_t> bits(words * c.k());
    std::minstd_rand random(1); // NOLINT(cert-msc32-c,cert-msc51-cpp): the same answer each run
    std::generate(bits.begin(), bits.end(), [&] { return (random() >> 16U) & 1U; });
    std::vector<std::complex<float>> symbols(words * c.n());
    c.encode(bits.data(), words, symbols.data());
    c.to_qam(symbols.data(), symbols.size(), symbols.data());

    std::vector<float> distances(words);
    std::vector<std::uint8_t> in_box(words);
    decode_details details;
    details.squared_distance = distances.data();
    details.in_box = in_box.data();
    for (const int quarter_turns : { 1, 2 }) {
        derotate(symbols.data(), symbols.size(), 1, symbols.data());
        with.decode(symbols.data(), words, bits.data(), details);
        std::size_t codewords = 0;
        for (std::size_t word = 0; word < words; ++word) {
            codewords += distances[word] < 0.1F && in_box[word] != 0 ? 1 : 0;
        }
        if (2 * codewords > words) {
            return quarter_turns;
        }
    }
    return 4;
}

} // namespace gr::barneswall
