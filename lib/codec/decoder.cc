// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/barneswall/decoder.h>

#include "codec/arguments.h"
#include "codec/sequential.h"

#include <atomic>
#include <cstring>
#include <future>

namespace gr::barneswall {
namespace {

const engine_entry& fitting_entry(const code& c, const std::string& algorithm)
{
    std::vector<std::string> names;
    for (const algorithm_info& info : algorithms()) {
        names.push_back(info.name);
    }
    const auto name =
        checked_choice("algorithm", algorithm.empty() ? default_algorithm(c) : algorithm, names);
    const auto& entry = engine_table()[std::find(names.begin(), names.end(), name) - names.begin()];
    if (const std::string reason = entry.info.misfit(c); !reason.empty()) {
        throw std::invalid_argument(reason);
    }
    return entry;
}

std::optional<double> chosen_epsilon(const engine_entry& entry, std::optional<double> given)
{
    if (given) {
        checked_range("epsilon", *given, 0.0, std::numeric_limits<double>::infinity());
    }
    return given && entry.default_epsilon ? given : entry.default_epsilon;
}

void check_weights(const algorithm_info& info, const float* weights, std::size_t count)
{
    if (!info.takes_weights) {
        throw std::invalid_argument("the '" + info.name +
                                    "' decoder takes no weights; use a tailored code with the "
                                    "'list' decoder");
    }
    // A loop with no early exit is vectorised. One more in the exponent turns the sign of what is
    // not finite.
    std::uint32_t signs = 0;
    for (std::size_t i = 0; i < count; ++i) {
        std::uint32_t bits = 0;
        std::memcpy(&bits, weights + i, sizeof(bits));
        signs |= bits | (bits + (1 << 23));
    }
    const float* end = weights + count;
    const auto bad = [](float w) { return !(w >= 0 && w <= std::numeric_limits<float>::max()); };
    if (const float* first = signs >> 31 != 0 ? std::find_if(weights, end, bad) : end;
        first != end) {
        std::ostringstream message;
        message << "weights must be finite and 0 or more, not " << *first << " at symbol "
                << first - weights;
        throw std::invalid_argument(message.str());
    }
}

} // namespace

struct decoder::impl {
    barneswall::code code;
    const engine_entry& entry;
    engine_settings settings;
    int threads;
    //! One for each thread that has been needed so far.
    std::vector<std::unique_ptr<engine>> engines;

    void add_engine() { engines.push_back(entry.make(code, settings)); }
};

decoder::decoder(const barneswall::code& code,
                 const std::string& algorithm,
                 std::optional<double> epsilon,
                 int attempts,
                 int threads,
                 int list_size)
{
    const engine_entry& entry = fitting_entry(code, algorithm);
    const engine_settings settings{ chosen_epsilon(entry, epsilon),
                                    checked_range("attempts", attempts, 1, max_attempts),
                                    checked_range("list_size", list_size, 1, max_list_size) };
    d_impl = std::make_unique<impl>(
        impl{ code, entry, settings, checked_range("threads", threads, 1, max_threads), {} });
    d_impl->add_engine();
}

decoder::decoder(decoder&& other) noexcept = default;
decoder& decoder::operator=(decoder&& other) noexcept = default;
decoder::~decoder() = default;

const code& decoder::code() const { return d_impl->code; }
std::string decoder::algorithm() const { return d_impl->entry.info.name; }
std::optional<double> decoder::epsilon() const { return d_impl->settings.epsilon; }
int decoder::attempts() const { return d_impl->settings.attempts; }
int decoder::threads() const { return d_impl->threads; }
int decoder::list_size() const { return d_impl->settings.list_size; }
bool decoder::takes_weights() const { return d_impl->entry.info.takes_weights; }

std::size_t decoder::words_per_share() const
{
    return std::max(max_lanes, d_impl->entry.symbols_per_share / code().n());
}

void decoder::decode(const std::complex<float>* symbols,
                     std::size_t words,
                     std::uint8_t* bits,
                     const decode_details& details,
                     const float* weights)
{
    if (weights != nullptr) {
        check_weights(d_impl->entry.info, weights, words * code().n());
    }
    const decode_job job{ symbols, weights, words, bits, details };
    const std::size_t share = words_per_share();
    const std::size_t threads = std::min<std::size_t>(d_impl->threads, (words + share - 1) / share);
    auto& engines = d_impl->engines;
    if (threads <= 1) {
        engines[0]->decode(job);
        return;
    }
    while (engines.size() < threads) {
        d_impl->add_engine();
    }

    std::atomic<std::size_t> next{ 0 };
    const auto work = [&](engine* mine) {
        for (auto at = next.fetch_add(share); at < words; at = next.fetch_add(share)) {
            mine->decode(job.part(code(), at, share));
        }
    };
    std::vector<std::future<void>> others;
    for (std::size_t i = 1; i < threads; ++i) {
        others.push_back(std::async(std::launch::async, work, engines[i].get()));
    }
    work(engines[0].get());
    for (auto& other : others) {
        other.get();
    }
}

void decoder::trace(const std::complex<float>* symbols,
                    std::size_t words,
                    float* soft,
                    std::uint8_t* decisions)
{
    if (code().is_tailored()) {
        throw std::invalid_argument("a trace shows the sequential decoder, which needs "
                                    "construction 'ring' or 'lattice', not 'tailored'");
    }
    sequential_engine(code(), epsilon()).trace(symbols, words, { soft, decisions });
}

} // namespace gr::barneswall
