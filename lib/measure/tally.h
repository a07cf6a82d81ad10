// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "measure/bit_queue.h"

#include <utility>

namespace gr::barneswall {

//! Counts of errors, by bit and by codeword.
class tally
{
public:
    //! Adds bits that all belong to codeword number \p word.
    void add(bit_index word, bit_index count, bit_index errors);
    //! The next bits begin a new codeword, whatever its number.
    void close_codeword() { d_word = -1; }

    std::uint64_t bits() const { return d_bits; }
    std::uint64_t bit_errors() const { return d_bit_errors; }
    //! The sum over codewords of the square of their bit errors.
    double bit_errors_squared() const { return d_squares; }
    std::uint64_t codewords() const { return d_codewords; }
    std::uint64_t codeword_errors() const { return d_codeword_errors; }

    //! NaN until something is counted.
    double ber() const { return double(d_bit_errors) / double(d_bits); }
    double cer() const { return double(d_codeword_errors) / double(d_codewords); }

    //! Clopper and Pearson's interval.
    std::pair<double, double> cer_interval(double confidence) const;
    //! Korn and Graubard's, since bit errors come a codeword at a time.
    std::pair<double, double> ber_interval(double confidence) const;

private:
    std::uint64_t d_bits = 0;
    std::uint64_t d_bit_errors = 0;
    std::uint64_t d_codewords = 0;
    std::uint64_t d_codeword_errors = 0;
    double d_squares = 0;
    bit_index d_word = -1;
    bit_index d_errors_in_word = 0;
};

} // namespace gr::barneswall
