// SPDX-License-Identifier: GPL-3.0-or-later
#include "word_plan.h"

#include "modem/dsp/samples.h"

#include <algorithm>

namespace gr::barneswall::modem {
namespace {

/*!
 * A short word needs a lower rate than a long one to be as safe. For the tailored codes the
 * gap to capacity comes to about this many bits a word, at any rate.
 */
int handicap(int n) { return static_cast<int>(std::sqrt(8.0 * n)); }

//! Fills \p symbols with words of 2^longest_m, and what is left with one word of each length.
std::vector<word_run> share_bits(int bits, int symbols, int longest_m)
{
    std::vector<word_run> runs;
    std::int64_t handicapped_bits = bits;
    for (int m = longest_m, left = symbols; left > 0; left %= 1 << m--) {
        if (const int words = left >> m; words > 0) {
            runs.push_back({ m, 0, words });
            handicapped_bits += words * handicap(1 << m);
        }
    }
    for (auto& run : runs) {
        const int n = 1 << run.m;
        const auto share = static_cast<int>((n * handicapped_bits + symbols - 1) / symbols);
        // In steps, so that payloads of many lengths share a few codes.
        const int step = std::max(n / 128, 1);
        run.k = divide_up(share - handicap(n), step) * step;
    }
    return runs;
}

} // namespace

std::vector<word_run> plan_words(const burst_mode& mode, int payload_bytes)
{
    const int bits = 8 * (payload_bytes + payload_crc_bytes);
    if (const auto& code = mode.code()) {
        return { { code->m(), code->k(), divide_up(bits, code->k()) } };
    }
    const double rate = mode.bits_per_symbol();
    const auto needed = static_cast<int>(std::ceil(bits / rate));
    // Under fading, longer words gain nothing, and those decoded first help with the others.
    // Otherwise they gain 0.3 dB, but a few take as long to decode as 16 of them do.
    const std::string& channel = mode.channel();
    const int longest_m = channel == "awgn" || (channel != "fading" && needed >= 4096) ? 10 : 8;
    int shortest = 16;
    while (shortest < 1 << longest_m && (shortest * rate < 32 || 64 * shortest <= needed)) {
        shortest *= 2;
    }
    for (int symbols = divide_up(needed, shortest) * shortest;; symbols += shortest) {
        auto runs = share_bits(bits, symbols, longest_m);
        if (runs[0].k <= 8 << runs[0].m) {
            return runs;
        }
    }
}

int payload_symbols(const burst_mode& mode, int payload_bytes)
{
    int symbols = 0;
    for (const auto& run : plan_words(mode, payload_bytes)) {
        symbols += run.words << run.m;
    }
    return symbols;
}

} // namespace gr::barneswall::modem
