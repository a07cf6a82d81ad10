// SPDX-License-Identifier: GPL-3.0-or-later
#include "measure/tally.h"

#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <boost/math/special_functions/beta.hpp>

namespace gr::barneswall {
namespace {

namespace math = boost::math;

// Intervals are worked out in a block's thread, where an exception would hang the flowgraph.
using no_throw =
    math::policies::policy<math::policies::evaluation_error<math::policies::ignore_error>,
                           math::policies::overflow_error<math::policies::ignore_error>,
                           math::policies::promote_double<false>>;

std::pair<double, double> clopper_pearson(double errors, double trials, double confidence)
{
    const double tail = (1 - confidence) / 2;
    const double right = trials - errors;
    return { errors > 0 ? math::ibeta_inv(errors, right + 1, tail, no_throw()) : 0,
             right > 0 ? math::ibetac_inv(errors + 1, right, tail, no_throw()) : 1 };
}

} // namespace

void tally::enter(bit_index word)
{
    if (word != d_word) {
        ++d_all_codewords;
        d_word = word;
        d_errors_in_word = 0;
        d_word_compared = d_word_failed = false;
    }
}

void tally::fail_codeword() { d_failed_codewords += std::exchange(d_word_failed, true) ? 0 : 1; }

void tally::add(bit_index word, bit_index count, bit_index errors)
{
    if (count == 0) {
        return;
    }
    enter(word);
    d_codewords += std::exchange(d_word_compared, true) ? 0 : 1;
    d_bits += count;
    if (errors > 0) {
        d_bit_errors += errors;
        d_codeword_errors += d_errors_in_word == 0 ? 1 : 0;
        d_squares += double(errors * (2 * d_errors_in_word + errors));
        d_errors_in_word += errors;
        fail_codeword();
    }
}

void tally::lose(bit_index first, bit_index count, bit_index k)
{
    if (count == 0) {
        return;
    }
    d_lost_bits += count;
    const bit_index last_word = (first + count - 1) / k;
    const bit_index between = std::max<bit_index>(last_word - first / k - 1, 0);
    d_all_codewords += between;
    d_failed_codewords += between;
    for (const bit_index word : { first / k, last_word }) {
        enter(word);
        fail_codeword();
    }
}

void tally::miss(bit_index count, bit_index k)
{
    d_missed_bits += count;
    d_missed_codewords += (count + k - 1) / k;
}

double tally::ber() const
{
    const double compared = double(d_bit_errors) / double(d_bits);
    const double of_lost = compared > 0.5 ? compared : 0.5;
    return (double(d_bit_errors) + of_lost * double(d_lost_bits)) / double(d_bits + d_lost_bits);
}

std::pair<double, double> tally::cer_interval(double confidence) const
{
    auto interval = clopper_pearson(double(d_codeword_errors), double(d_codewords), confidence);
    if (d_unbounded) {
        interval.second = 1;
    } else if (d_lost_bits + d_missed_bits > 0) {
        interval.second = clopper_pearson(double(d_failed_codewords + d_missed_codewords),
                                          double(d_all_codewords + d_missed_codewords),
                                          confidence)
                              .second;
    }
    return interval;
}

std::pair<double, double> tally::ber_interval(double confidence) const
{
    const auto words = double(d_codewords);
    const auto errors = double(d_bit_errors);
    const auto bits = double(d_bits);
    // The variance of the errors among codewords tells how many independent trials the bits are
    // worth. With none to go by, a codeword is one trial.
    double trials = words;
    if (const double variance = words * d_squares - errors * errors; variance > 0 && words > 1) {
        const double level = (1 + confidence) / 2;
        const double few_words = math::quantile(math::normal(), level) /
                                 math::quantile(math::students_t(words - 1), level);
        const double worth =
            (words - 1) * errors * (bits - errors) / variance * few_words * few_words;
        trials = std::clamp(worth, words, bits);
    }
    const auto [low, high] =
        clopper_pearson(errors / std::max(bits, 1.0) * trials, trials, confidence);
    const auto unseen = double(d_lost_bits + d_missed_bits);
    const double unseen_share = d_unbounded ? 1 : unseen / std::max(bits + unseen, 1.0);
    return { low, high + (1 - high) * unseen_share };
}

} // namespace gr::barneswall
