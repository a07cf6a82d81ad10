// SPDX-License-Identifier: GPL-3.0-or-later
#include "codewords.h"

#include "codec/arguments.h"

#include <algorithm>
#include <map>
#include <mutex>
#include <tuple>

namespace gr::barneswall::modem {

code tailored_code(int m, int k, const std::string& shaping, const std::string& channel)
{
    // Payloads of every length at one rate use about 70. A long one takes 200 kB.
    constexpr std::size_t kept = 128;
    static std::mutex mutex;
    static std::map<std::tuple<int, int, std::string, std::string>, code> codes;
    const std::tuple key(m, k, shaping, channel);
    const std::lock_guard lock(mutex);
    if (const auto found = codes.find(key); found != codes.end()) {
        return found->second;
    }
    if (codes.size() == kept) {
        codes.clear();
    }
    code_options options;
    options.m = m;
    options.construction = "tailored";
    options.shaping = shaping.empty() ? std::nullopt : std::optional(shaping);
    options.k = k;
    options.channel = channel;
    // Named, so that a later default design does not change the format.
    options.design = "v1";
    return codes.emplace(key, options).first->second;
}

samples encode_words(const code& code, const std::uint8_t* bits, int words)
{
    samples symbols(words * code.n());
    code.encode(bits, words, symbols.data());
    code.to_qam(symbols.data(), symbols.size(), symbols.data());
    return symbols;
}

decoder_cache::decoder_cache(const std::string& algorithm, int attempts)
    : d_algorithm(checked_choice("algorithm", algorithm, { "list", "sbwd", "bwcd", "ensemble" })),
      d_attempts(checked_range("attempts", attempts, 1, decoder::max_attempts))
{
}

decoder& decoder_cache::for_code(const code& code)
{
    // A burst uses up to 8, with its header's.
    constexpr std::size_t kept = 24;
    const auto found = std::find_if(
        d_decoders.begin(), d_decoders.end(), [&](const decoder& d) { return d.code() == code; });
    if (found != d_decoders.end()) {
        d_decoders.splice(d_decoders.begin(), d_decoders, found);
        return d_decoders.front();
    }
    if (d_decoders.size() == kept) {
        d_decoders.pop_back();
    }
    if (code.is_tailored()) {
        return d_decoders.emplace_front(code, "list");
    }
    const bool best = d_algorithm == "ensemble" || d_algorithm == "list";
    const std::string best_that_fits = code.inside_lattice() ? "ensemble" : "bwcd";
    return d_decoders.emplace_front(
        code, best ? best_that_fits : d_algorithm, std::nullopt, d_attempts);
}

} // namespace gr::barneswall::modem
