// SPDX-License-Identifier: GPL-3.0-or-later
// Arithmetic on complex samples.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <vector>

namespace gr::barneswall::modem {

using sample = std::complex<float>;

//! As the standard allocator, but it can leave new samples unset.
template <typename T>
struct sample_allocator : std::allocator<T> {
    template <typename U>
    struct rebind {
        using other = sample_allocator<U>;
    };
    using std::allocator<T>::allocator;

    void construct(sample* place) const
    {
        if (clears) {
            new (place) sample();
        }
    }

    bool clears = true;
};

using samples = std::vector<sample, sample_allocator<sample>>;

//! For a result that is written whole. To clear it first would cost as much as most kernels.
inline samples unset_samples(std::size_t count)
{
    sample_allocator<sample> idle;
    idle.clears = false;
    // The result has the usual allocator, so that it grows with zeros.
    return { samples(count, idle), sample_allocator<sample>() };
}

//! The same for any vector. Those of plain numbers are cleared quickly enough.
template <typename Values>
Values unset_values(std::size_t count)
{
    if constexpr (std::is_same_v<Values, samples>) {
        return unset_samples(count);
    } else {
        return Values(count);
    }
}

constexpr double pi = 3.14159265358979323846;

constexpr int divide_up(int a, int b) { return (a + b - 1) / b; }

//! Real and imaginary parts in turn, on which the compiler makes better loops.
inline const float* parts(const sample* x) { return reinterpret_cast<const float*>(x); }
inline float* parts(sample* x) { return reinterpret_cast<float*>(x); }

//! Several times as fast as insert(), which copies each part alone.
template <typename Vector>
void append_samples(Vector& to, const sample* in, std::size_t count)
{
    to.resize(to.size() + count);
    std::copy_n(parts(in), 2 * count, parts(to.data() + to.size() - count));
}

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

double energy(const sample* x, std::size_t count);

//! No noise is taken to be weaker than this, so that it can be divided by.
constexpr double least_noise = 1e-7;

struct squared_errors {
    double sum = 0;
    int count = 0;

    double mean() const { return std::max(sum / std::max(count, 1), least_noise); }
    squared_errors operator+(const squared_errors& other) const
    {
        return { sum + other.sum, count + other.count };
    }
};

//! Where \p known is not 0, from \p first on.
std::vector<int> known_positions(const samples& known, std::size_t first = 0);

//! Of |x - known|^2 where \p known, which may be the longer, is not 0.
squared_errors errors_between(const samples& x, const samples& known);

inline double mean_square_error(const samples& x, const samples& known)
{
    return errors_between(x, known).mean();
}

//! exp(i (phase + step k)) for k from 0 to count - 1.
samples oscillator(double step, std::size_t count, double phase = 0);

//! in[2 k] times the same.
samples mix_every_other(const sample* in, double step, std::size_t count, double phase = 0);

//! Multiplies x[k] by exp(i step k).
void rotate(samples& x, double step);

//! Scales down each sample whose magnitude would exceed \p bound.
void limit_magnitude(sample* x, std::size_t count, float bound);

//! out[k out_step] = in[k in_step].
inline void copy_strided(
    const sample* in, std::size_t in_step, std::size_t count, sample* out, std::size_t out_step)
{
    for (std::size_t k = 0; k < count; ++k) {
        out[k * out_step] = in[k * in_step];
    }
}

//! \p count samples, in steps of two.
samples every_other(const sample* in, std::size_t count);

//! Of at least one value.
float median(std::vector<float> values);

//! Where the parabola through three values a step apart peaks, within half a step of the middle.
double parabola_peak(double before, double middle, double after);

} // namespace gr::barneswall::modem
