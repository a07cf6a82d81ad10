// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/barneswall/decoder.h>

#include "codec/arguments.h"
#include "codec/ensemble.h"
#include "codec/sequential.h"

#include <atomic>
#include <cmath>
#include <future>

namespace gr::barneswall {
namespace {

constexpr double no_trim = std::numeric_limits<double>::infinity();

//! Threads take this many symbols at a time: enough to repay starting one.
constexpr std::size_t symbols_per_share = 1 << 16;

std::optional<double> chosen_epsilon(const std::string& algorithm, std::optional<double> given)
{
    if (given) {
        checked_range("epsilon", *given, 0.0, no_trim);
    }
    if (algorithm == "sbwd") {
        return std::nullopt;
    }
    return given.value_or(algorithm == "bwcd" ? std::sqrt(0.125) : 0.0);
}

} // namespace

struct decoder::impl {
    barneswall::code code;
    std::string algorithm;
    std::optional<double> epsilon;
    int attempts;
    int threads;
    //! One for each thread that has been needed so far.
    std::vector<std::unique_ptr<engine>> engines;

    void add_engine()
    {
        if (algorithm == "ensemble") {
            engines.push_back(
                std::make_unique<ensemble_engine>(code, epsilon.value_or(0), attempts));
        } else {
            engines.push_back(std::make_unique<sequential_engine>(code, epsilon.value_or(no_trim)));
        }
    }
};

decoder::decoder(const barneswall::code& code,
                 const std::string& algorithm,
                 std::optional<double> epsilon,
                 int attempts,
                 int threads)
{
    const auto name = checked_choice("algorithm", algorithm, { "sbwd", "bwcd", "ensemble" });
    if (name == "ensemble" && !code.inside_lattice()) {
        throw std::invalid_argument(
            "the ensemble decoder needs construction=\"lattice\" at m = " +
            std::to_string(code.m()) +
            ": it decodes in other bases of the lattice, and from m = 6 on, many \"ring\" "
            "codewords are not lattice points");
    }
    d_impl = std::make_unique<impl>(impl{ code,
                                          name,
                                          chosen_epsilon(name, epsilon),
                                          checked_range("attempts", attempts, 1, max_attempts),
                                          checked_range("threads", threads, 1, max_threads),
                                          {} });
    d_impl->add_engine();
}

decoder::decoder(decoder&& other) noexcept = default;
decoder& decoder::operator=(decoder&& other) noexcept = default;
decoder::~decoder() = default;

const code& decoder::code() const { return d_impl->code; }
std::string decoder::algorithm() const { return d_impl->algorithm; }
std::optional<double> decoder::epsilon() const { return d_impl->epsilon; }
int decoder::attempts() const { return d_impl->attempts; }
int decoder::threads() const { return d_impl->threads; }

void decoder::decode(const std::complex<float>* symbols,
                     std::size_t words,
                     std::uint8_t* bits,
                     const decode_details& details)
{
    const int n = code().n();
    const int k = code().k();
    // The ensemble's words take far longer, so fewer of them repay a thread.
    const std::size_t share =
        std::max(max_lanes, symbols_per_share / n / (d_impl->algorithm == "ensemble" ? 4 : 1));
    const std::size_t threads = std::min<std::size_t>(d_impl->threads, (words + share - 1) / share);
    auto& engines = d_impl->engines;
    if (threads <= 1) {
        engines[0]->decode(symbols, words, bits, details);
        return;
    }
    while (engines.size() < threads) {
        d_impl->add_engine();
    }

    std::atomic<std::size_t> next{ 0 };
    const auto work = [&](engine* mine) {
        for (auto at = next.fetch_add(share); at < words; at = next.fetch_add(share)) {
            mine->decode(symbols + at * n,
                         std::min(share, words - at),
                         bits + at * k,
                         skip_words(details, at, n));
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
    sequential_engine(code(), epsilon().value_or(no_trim))
        .trace(symbols, words, { soft, decisions });
}

} // namespace gr::barneswall
