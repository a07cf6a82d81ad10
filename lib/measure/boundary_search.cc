// SPDX-License-Identifier: GPL-3.0-or-later
#include "measure/boundary_search.h"

#include "measure/erasures.h"
#include "measure/phase_ambiguity.h"

#include <cmath>
#include <numeric>

namespace gr::barneswall {
namespace {

constexpr int probe_attempts = 9;
constexpr int probe_list_size = 4;
constexpr std::size_t rounds_of_every_rotation = 8;
//! Less than decoder_cb's usual input buffer, so that a path around the decoder seldom fills.
constexpr std::size_t most_waiting_symbols = 3 << 14;
//! In standard errors: the lead that locks, and the lead that is worth acting on without a lock.
constexpr double sure_lead = 5;
constexpr double likely_lead = 4;
//! The watch raises a false alarm about once in e^12 words.
constexpr double alarm_log_odds = 12;

//! The squared distance, on the points' grid, by which a word overflows the short side of an oblong
//! box. The decoder wraps around the box, so its own distance hardly shows a quarter turn.
double overflow(const code& c, const std::complex<float>* symbols)
{
    const auto scale = static_cast<float>(1 / c.symbol_spacing());
    float sum = 0;
    for (int j = 0; j < c.n() && c.height() != c.width(); ++j) {
        const float beyond = std::abs(symbols[j].imag()) * scale - 0.5F * float(c.height());
        sum += beyond > 0 ? beyond * beyond : 0;
    }
    return sum;
}

} // namespace

boundary_search::boundary_search(const decoder& model)
    : d_prober(model.code(),
               model.algorithm(),
               model.epsilon(),
               std::min(model.attempts(), probe_attempts),
               1,
               std::min(model.list_size(), probe_list_size)),
      d_n(model.code().n()),
      d_rotations(distinct_rotations(d_prober)),
      d_memory(std::max<std::size_t>(16, 8192 / d_n)),
      d_most_waiting(std::min(std::max<std::size_t>(256, d_memory), most_waiting_symbols / d_n)),
      d_means(d_rotations * d_n),
      d_batch(max_lanes * d_n),
      d_batch_weights(max_lanes * d_n),
      d_bits(max_lanes * model.code().k())
{
}

void boundary_search::load(std::size_t lane, input in, std::size_t words, int rotation)
{
    derotate(in.symbols, words * d_n, rotation, &d_batch[lane * d_n]);
    if (in.weights != nullptr) {
        std::copy_n(in.weights, words * d_n, &d_batch_weights[lane * d_n]);
    }
}

//! Of the words loaded. Lower is better.
std::array<double, max_lanes> boundary_search::scores(std::size_t words, bool weighted)
{
    std::array<float, max_lanes> distances{};
    std::array<std::uint8_t, max_lanes> trusted{};
    // At low rates a tailored code's words lie hardly nearer to the input than any others do.
    const bool by_trust = d_prober.code().is_tailored();
    decode_details details;
    details.squared_distance = distances.data();
    details.trusted = by_trust ? trusted.data() : nullptr;
    d_prober.decode(d_batch.data(),
                    words,
                    d_bits.data(),
                    details,
                    weighted && d_prober.takes_weights() ? d_batch_weights.data() : nullptr);
    std::array<double, max_lanes> found{};
    for (std::size_t w = 0; w < words; ++w) {
        if (by_trust) {
            found[w] = 1 - trusted[w];
            continue;
        }
        // Logarithms, so that the spread is about the same at every SNR.
        const double relative = (distances[w] + overflow(d_prober.code(), &d_batch[w * d_n])) /
                                double(d_prober.code().min_squared_distance());
        found[w] = std::log(0.1 + std::min(relative, 100.0));
    }
    return found;
}

boundary_search::advice boundary_search::advise(const std::complex<float>* waiting,
                                                std::size_t count,
                                                bool now,
                                                const float* weights)
{
    if (d_locked) {
        if (const std::size_t words = watch({ waiting, weights }, count / d_n);
            words > 0 || d_locked) {
            return { 0, words };
        }
    }
    return search({ waiting, weights }, count, now);
}

boundary_search::advice boundary_search::search(input waiting, std::size_t count, bool now)
{
    // A round reads two words' worth of symbols.
    while (d_next_word < d_most_waiting && (d_next_word + 2) * d_n <= count + 1) {
        const input next = waiting.from(d_next_word * d_n);
        if (mostly_erased(next.symbols, d_n) || mostly_erased(next.symbols + d_n - 1, d_n)) {
            ++d_next_word;
            continue;
        }
        probe_round(next);
        const std::size_t probed = d_next_word + 1;
        // With no signal there is no end to the search, so it must not take the whole processor.
        d_next_word += d_rounds < d_memory ? 1 : std::max<std::size_t>(1, d_n / 8);
        if (try_lock()) {
            // These words may be from before the signal, or from before a slip, so they are not
            // watched.
            return { move_to_best_guess(), probed };
        }
        if (d_rounds > d_memory && signal_present()) {
            d_rounds = 0; // the means are mostly of the silence before it
            d_next_word = probed;
        }
    }
    if (const std::size_t half = d_most_waiting / 2;
        d_next_word >= d_most_waiting && count >= (half + 1) * d_n) {
        // The older half has waited long enough.
        d_next_word -= half;
        return { move_to_best_guess(), half };
    }

    if (!now) {
        return { 0, 0 };
    }
    const std::size_t skip = std::min(move_to_best_guess(), count);
    const std::size_t words = (count - skip) / d_n;
    d_next_word -= std::min(d_next_word, words);
    return { skip, words };
}

void boundary_search::probe_round(input in)
{
    const double weight = 1.0 / double(std::min(++d_rounds, d_memory));
    // A search that goes on tries only the leading rotation, and each of the others in turn.
    const int leading = best().second;
    const int rotations =
        d_rounds > rounds_of_every_rotation ? std::min(d_rotations, 2) : d_rotations;
    const int stride = rotations < d_rotations ? 1 + int(d_rounds % 3) : 1;
    const auto rotation = [&](std::size_t probe) {
        return (leading + int(probe / d_n) * stride) % d_rotations;
    };
    const std::size_t probes = rotations * d_n;
    double squares = 0;
    for (std::size_t first = 0; first < probes; first += max_lanes) {
        const std::size_t count = std::min(max_lanes, probes - first);
        for (std::size_t i = 0; i < count; ++i) {
            load(i, in.from((first + i) % d_n), 1, rotation(first + i));
        }
        const auto batch = scores(count, in.weights != nullptr);
        for (std::size_t i = 0; i < count; ++i) {
            double& running_mean = d_means[rotation(first + i) * d_n + (first + i) % d_n];
            const double surprise = batch[i] - running_mean;
            running_mean += weight * surprise;
            squares += (1 - weight) * surprise * surprise;
        }
    }
    const double variance_weight = 1.0 / double(std::clamp<std::size_t>(d_rounds - 1, 1, d_memory));
    d_variance += variance_weight * (squares / double(probes) - d_variance);
}

//! Of a score. The floors keep rounding from deciding between offsets that constant data makes
//! equal, and one word that was trusted by chance from deciding at all.
double boundary_search::variance() const
{
    return std::max(d_variance, d_prober.code().is_tailored() ? 0.03 : 1e-4);
}

//! Of the difference between two offsets' means.
double boundary_search::standard_error() const
{
    return std::sqrt(2 * variance() / double(std::min(d_rounds, d_memory)));
}

//! The offset and the rotation.
std::pair<std::size_t, int> boundary_search::best() const
{
    const std::size_t index = std::min_element(d_means.begin(), d_means.end()) - d_means.begin();
    return { index % d_n, int(index / d_n) };
}

bool boundary_search::try_lock()
{
    if (d_rounds < std::max<std::size_t>(3, 32 / d_n)) {
        return false;
    }
    const auto [offset, rotation] = best();
    double offset_lead = std::numeric_limits<double>::infinity();
    double rotation_lead = offset_lead;
    for (std::size_t index = 0; index < d_means.size(); ++index) {
        if (index != rotation * d_n + offset) {
            double& lead = index % d_n == offset ? rotation_lead : offset_lead;
            lead = std::min(lead, d_means[index] - mean(offset, rotation));
        }
    }
    // Noise hides the rotation of some codes long before their offset, and must not bar the lock.
    const bool rotation_is_sure = rotation_lead > sure_lead * standard_error();
    d_usual = mean(offset, rotation);
    d_gap = rotation_is_sure ? std::min(offset_lead, rotation_lead) : offset_lead;
    d_watched = std::min(d_rounds, d_memory);
    d_rise = d_fall = 0;
    d_locked = d_gap > sure_lead * standard_error() && (rotation_is_sure || d_rounds >= d_memory);
    return d_locked;
}

bool boundary_search::signal_present() const
{
    const double typical =
        std::accumulate(d_means.begin(), d_means.end(), 0.0) / double(d_means.size());
    const double lead = typical - *std::min_element(d_means.begin(), d_means.end());
    // Where noise is hardly ever trusted, one trusted word is news.
    const bool news = d_prober.code().is_tailored() && d_variance * double(d_n) < 0.15 &&
                      lead * double(d_memory) > 0.9;
    return news || lead > 3.5 * standard_error();
}

//! Returns how far that is from the present offset.
std::size_t boundary_search::move_to_best_guess()
{
    const auto [offset, rotation] = best();
    const double beaten = mean(offset, rotation) + likely_lead * standard_error();
    if (d_rounds < 2 || mean(0, d_rotation) <= beaten) {
        return 0;
    }
    d_rotation = mean(offset, d_rotation) > beaten ? rotation : d_rotation;
    for (auto row = d_means.begin(); row != d_means.end(); row += std::ptrdiff_t(d_n)) {
        std::rotate(row, row + std::ptrdiff_t(offset), row + std::ptrdiff_t(d_n));
    }
    return offset;
}

//! Returns how many words pass before an alarm.
std::size_t boundary_search::watch(input in, std::size_t words)
{
    const double alarm = 1.5 * d_gap + alarm_log_odds * variance() / d_gap;
    // One spoilt word is not a slip.
    const double clip = d_gap + 3 * std::sqrt(variance());
    std::array<double, max_lanes> batch{};
    for (std::size_t w = 0; w < words; ++w) {
        if (w % max_lanes == 0) {
            const std::size_t count = std::min(max_lanes, words - w);
            load(0, in.from(w * d_n), count, d_rotation);
            if (count_erasures(d_batch.data(), count * d_n) < count * d_n) {
                batch = scores(count, in.weights != nullptr);
            }
        }
        if (mostly_erased(in.symbols + w * d_n, d_n)) {
            continue;
        }
        const double change = std::clamp(batch[w % max_lanes] - d_usual, -clip, clip);
        if (d_watched < 256) {
            d_usual += change / double(++d_watched);
        }
        d_rise = std::max(0.0, d_rise + change - d_gap / 2);
        // After a fall, a slip might only bring the scores back to what they were.
        d_fall = std::max(0.0, d_fall - change - d_gap / 3);
        if (std::max(d_rise, d_fall) > alarm) {
            d_locked = false;
            d_rounds = d_next_word = 0;
            return w;
        }
    }
    return words;
}

} // namespace gr::barneswall
