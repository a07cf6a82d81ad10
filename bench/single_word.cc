// SPDX-License-Identifier: GPL-3.0-or-later
// The time that one m = 6 codeword takes alone. The argument is the peer's rate in bit/s.
#include <gnuradio/barneswall/decoder.h>
#include <gnuradio/barneswall/noise.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <random>
#include <vector>

namespace bw = gr::barneswall;

namespace {

constexpr std::size_t words = 2000;

//! The median over the words that took at least \p least_attempts.
double microseconds(bw::decoder decoder, float voltage, int least_attempts)
{
    const bw::code& code = decoder.code();
    std::vector<std::uint8_t> bits(words * code.k());
    std::mt19937 random(1);
    std::generate(bits.begin(), bits.end(), [&] { return random() % 2; });
    std::vector<std::complex<float>> symbols(words * code.n());
    code.encode(bits.data(), words, symbols.data());
    code.to_qam(symbols.data(), symbols.size(), symbols.data());
    bw::gaussian_noise(1).add(symbols.data(), symbols.size(), voltage, symbols.data());

    std::vector<double> times;
    for (std::size_t w = 0; w < words; ++w) {
        std::uint16_t attempts = 0;
        bw::decode_details details;
        details.attempts = &attempts;
        const auto start = std::chrono::steady_clock::now();
        decoder.decode(&symbols[w * code.n()], 1, bits.data(), details);
        const std::chrono::duration<double, std::micro> taken =
            std::chrono::steady_clock::now() - start;
        if (attempts >= least_attempts) {
            times.push_back(taken.count());
        }
    }
    std::sort(times.begin(), times.end());
    return times.at(times.size() / 2);
}

} // namespace

int main(int argc, char** argv) // NOLINT(bugprone-exception-escape)
{
    const double peer_rate = argc == 2 ? std::atof(argv[1]) : 0;
    if (!(peer_rate > 0)) {
        std::fputs("usage: single_word PEER_BITS_PER_SECOND\n", stderr);
        return 2;
    }
    const bw::code code(6, "lattice");
    const double peer = 1e6 * code.k() / peer_rate;
    const auto show = [&](const char* name, double time, int target) {
        std::printf("%-32s%7.2f us%7.2fx the peer's %.2f us   target %dx or less: %s\n",
                    name,
                    time,
                    time / peer,
                    peer,
                    target,
                    time <= target * peer ? "met" : "MISSED");
    };
    show("One word, BWCD", microseconds(bw::decoder(code), 0.19F, 1), 3);
    show("One word, ensemble, all attempts",
         microseconds(bw::decoder(code, "ensemble"), 0.5F, bw::decoder::default_attempts),
         80);
}
