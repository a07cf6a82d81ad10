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

void tally::add(bit_index word, bit_index count, bit_index errors)
{
    if (word != d_word) {
        ++d_codewords;
        d_word = word;
        d_errors_in_word = 0;
    }
    d_bits += count;
    if (errors > 0) {
        d_bit_errors += errors;
        d_codeword_errors += d_errors_in_word == 0 ? 1 : 0;
        d_squares += double(errors * (2 * d_errors_in_word + errors));
        d_errors_in_word += errors;
    }
}

std::pair<double, double> tally::cer_interval(double confidence) const
{
    return clopper_pearson(double(d_codeword_errors), double(d_codewords), confidence);
}

std::pair<double, double> tally::ber_interval(double confidence) const
{
    const auto words = double(d_codewords);
    const auto errors = double(d_bit_errors);
    const auto bits = double(d_bits);
    // The spread of errors among codewords tells how many independent trials the bits are worth.
    // With none to go by, a codeword is one trial.
    double trials = words;
    if (const double spread = words * d_squares - errors * errors; spread > 0 && words > 1) {
        const double level = (1 + confidence) / 2;
        const double few_words = math::quantile(math::normal(), level) /
                                 math::quantile(math::students_t(words - 1), level);
        const double worth =
            (words - 1) * errors * (bits - errors) / spread * few_words * few_words;
        trials = std::clamp(worth, words, bits);
    }
    return clopper_pearson(errors / std::max(bits, 1.0) * trials, trials, confidence);
}

} // namespace gr::barneswall
