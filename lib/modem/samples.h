// SPDX-License-Identifier: GPL-3.0-or-later
// Arithmetic on complex samples.
#pragma once

#include <complex>
#include <cstddef>
#include <vector>

namespace gr::barneswall::modem {

using sample = std::complex<float>;
using samples = std::vector<sample>;

constexpr double pi = 3.14159265358979323846;

//! a b. The standard operator's recovery of infinities keeps loops from being vectorised.
inline sample times(sample a, sample b)
{
    return { a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real() };
}

//! a conj(b).
inline sample times_conj(sample a, sample b) { return times(a, std::conj(b)); }

//! |a|^2.
inline float power(sample a) { return a.real() * a.real() + a.imag() * a.imag(); }

inline sample phasor(double angle) { return sample(std::polar(1.0, angle)); }

sample mean(const sample* x, std::size_t count);

//! The sum of a conj(b).
std::complex<double> correlate(const sample* a, const sample* b, std::size_t count);

//! exp(i step k) for k from 0 to count - 1.
samples oscillator(double step, std::size_t count);

} // namespace gr::barneswall::modem
