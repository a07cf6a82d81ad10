// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/barneswall/api.h>

#include <array>
#include <complex>
#include <cstddef>
#include <cstdint>

namespace gr::barneswall {

/*!
 * \brief Seeded complex Gaussian noise with unbounded tails.
 *
 * The sequence depends on the seed alone, not on how it is cut into calls.
 */
class BARNESWALL_API gaussian_noise
{
public:
    explicit gaussian_noise(std::uint64_t seed = 0);

    //! out = in + noise of complex variance voltage^2. May work in place.
    void
    add(const std::complex<float>* in, std::size_t count, float voltage, std::complex<float>* out);

private:
    std::array<std::uint64_t, 4> d_state{};
};

} // namespace gr::barneswall
