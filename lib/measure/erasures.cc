// SPDX-License-Identifier: GPL-3.0-or-later
#include "measure/erasures.h"

#include "codec/engine.h"

#include <algorithm>
#include <limits>

namespace gr::barneswall {
namespace {

void give_up(const code& c, const decode_job& lost)
{
    std::fill_n(lost.bits, lost.words * c.k(), 0);
    if (lost.details.points != nullptr) {
        c.from_qam(lost.symbols, lost.words * c.n(), lost.details.points);
    }
    if (lost.details.attempts != nullptr) {
        std::fill_n(lost.details.attempts, lost.words, 0);
    }
    if (lost.details.trusted != nullptr) {
        std::fill_n(lost.details.trusted, lost.words, 0);
    }
}

void decode(decoder& with, const decode_job& job)
{
    with.decode(job.symbols, job.words, job.bits, job.details, job.weights);
    if (job.details.trusted != nullptr && job.weights == nullptr) {
        const std::size_t n = with.code().n();
        for (std::size_t word = 0; word < job.words; ++word) {
            if (count_erasures(job.symbols + word * n, n) > 0) {
                job.details.trusted[word] = 0;
            }
        }
    }
}

} // namespace

std::size_t count_erasures(const std::complex<float>* symbols, std::size_t count)
{
    unsigned erased = 0;
    for (std::size_t j = 0; j < count; ++j) {
        erased += unsigned(symbols[j].real() == 0) & unsigned(symbols[j].imag() == 0);
    }
    return erased;
}

std::optional<float>
erase_by_weight(std::complex<float>* symbols, float* weights, std::size_t count)
{
    std::optional<float> first_bad;
    for (std::size_t j = 0; j < count; ++j) {
        if (weights[j] > 0 && weights[j] <= std::numeric_limits<float>::max()) {
            continue;
        }
        if (weights[j] != 0 && !first_bad) {
            first_bad = weights[j];
        }
        symbols[j] = weights[j] = 0;
    }
    return first_bad;
}

void decode_with_erasures(decoder& with,
                          const std::complex<float>* symbols,
                          const float* weights,
                          std::size_t words,
                          std::uint8_t* bits,
                          const decode_details& details)
{
    const code& c = with.code();
    const decode_job all{ symbols, with.takes_weights() ? weights : nullptr, words, bits, details };
    const auto lost = [&, n = std::size_t(c.n())](std::size_t word) {
        return count_erasures(symbols + word * n, 1) == 1 &&
               count_erasures(symbols + word * n, n) == n;
    };
    for (std::size_t first = 0, end = 0; first < words; first = end) {
        const bool run_is_lost = lost(first);
        for (end = first + 1; end < words && lost(end) == run_is_lost;) {
            ++end;
        }
        if (run_is_lost) {
            give_up(c, all.part(c, first, end - first));
        } else {
            decode(with, all.part(c, first, end - first));
        }
    }
}

} // namespace gr::barneswall
