// SPDX-License-Identifier: GPL-3.0-or-later
// The loops that touch every sample, compiled for each instruction set.
// But for the sums, how the work is cut into calls changes no result.
#pragma once

#include "samples.h"

#include <array>
#include <cstdint>
#include <limits>

namespace gr::barneswall::modem {

//! Adds to out[k] the sum over t of taps[t] in[k + t].
void add_filtered(const sample* in, const std::vector<float>& taps, std::size_t count, sample* out);
//! The same, in place of what out[k] was.
void set_filtered(const sample* in, const std::vector<float>& taps, std::size_t count, sample* out);

//! The sum of a conj(b), in single precision.
sample dot(const sample* a, const sample* b, std::size_t count);

//! The sum of x, and that of |x|^2, in single precision.
sample sum_of(const sample* x, std::size_t count);
float energy_of(const sample* x, std::size_t count);

//! out[k] = in[2 k].
void copy_every_other(const sample* in, std::size_t count, sample* out);

//! out[k] = in[2 k] carrier[k] factor.
void multiply_every_other(
    const sample* in, const sample* carrier, sample factor, std::size_t count, sample* out);

//! The greatest |x[k]|^2, or 0 of none.
float peak_power(const sample* x, std::size_t count);

//! out[k] = a[k] b[k]. May work in place.
void multiply(const sample* a, const sample* b, std::size_t count, sample* out);

//! out[k] = factor in[k].
void set_scaled(const sample* in, sample factor, std::size_t count, sample* out);
//! Adds that to out[k].
void add_scaled(const sample* in, sample factor, std::size_t count, sample* out);

//! out[k] = a[k] / b[k], or 0 where b[k] is.
void divide(const sample* a, const sample* b, std::size_t count, sample* out);

//! out[k] = x[k] - known[k], or 0 where known[k] is. Returns how many are not.
int known_errors(const sample* x, const sample* known, std::size_t count, sample* out);

//! One stage of Stockham's transform of 2 \p half values, which joins runs of \p run.
void butterflies(
    const sample* in, const sample* twiddles, std::size_t half, std::size_t run, sample* out);

//! Draws straight lines through \p values at rising \p times, and samples them at the whole times
//! from the first to just before the last. out[k] is that of time k.
void join_by_lines(const sample* values, const double* times, std::size_t count, sample* out);

//! out[k] = scale |x[k]|^2, or 0 where |x[k]|^2 is not above \p least.
void scaled_powers(const sample* x, float scale, float least, std::size_t count, float* out);

//! Makes a frame's level about 1: each part is scaled by its own factor, and kept within the limit.
struct levelling {
    float real_scale = 1;
    float imag_scale = 1;
    float limit = std::numeric_limits<float>::max();
};

//! out[k] = in[k] - dc, levelled. May work in place.
void level_samples(const sample* in, sample dc, levelling how, std::size_t count, sample* out);

//! The line that a signal's power has at the symbol rate. Each symbol adds a term to it.
struct clock_line {
    sample sum;
    //! The sum of each term times its symbol's index.
    sample moment;
};

//! \p in has two samples a symbol and one more. \p sample_phasor is the carrier's turn in a sample.
clock_line clock_line_of(const sample* in, std::size_t symbols, sample sample_phasor);

//! Copies, but makes 0 of each part that is not finite or whose square might not be.
void copy_sane(const sample* in, std::size_t count, sample* out);

// The rest are the detector's. It works in whole runs of samples, and so do they.

//! The samples of a run share a local mean: that of the symbols within mean_reach of its start.
constexpr int mean_run = 8;
constexpr int mean_reach = 32;

//! The signs of both parts of in[k + 2] conj(in[k]), each less the local mean at k.
void differential_signs(const sample* in, std::size_t count, std::int8_t* signs);

//! Four tables, \p stride apart, of in[k] +- in[k + 4] +- in[k + 8]. Their signs are ++, -+, +-,
//! --.
void triple_sums(const std::int8_t* in, std::size_t count, std::size_t stride, std::int8_t* out);

//! out[k] = the sum of in[k + t] over t in \p plus, less that over t in \p minus.
void signed_sums(const std::int8_t* in,
                 const std::vector<int>& plus,
                 const std::vector<int>& minus,
                 std::size_t count,
                 std::int8_t* out);

/*!
 * Adds up the last 1 to 8 of the \p sums that lie \p period apart, and sets a flag where the
 * magnitude passes a limit. The \p limits, all under 127, are for 1, 2, up to 4 and up to 8 sums.
 */
void flag_combs(const std::int8_t* sums,
                int period,
                const std::array<std::uint8_t, 4>& limits,
                std::size_t count,
                std::uint8_t* flags);

} // namespace gr::barneswall::modem
