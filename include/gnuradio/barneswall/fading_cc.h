// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/barneswall/api.h>
#include <gnuradio/sync_block.h>

namespace gr::barneswall {

/*!
 * \brief Flat fading and noise, as a receiver that knows the gain sees them.
 *
 * Output 0 is the symbols divided by their gain. The optional output 1 is each one's weight,
 * |gain|^2, whose mean is 1. The setters are safe while running.
 */
class BARNESWALL_API fading_cc : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<fading_cc>;

    /*!
     * \param k_factor the power of the direct path over that of the scattered ones, as a ratio.
     *                 0 is Rayleigh fading.
     * \param hold     the symbols for which each gain holds
     *
     * The other parameters are those of awgn_cc, and Es/N0 is the mean over the gains.
     */
    static sptr make(double esn0_db,
                     std::uint64_t seed = 0,
                     double k_factor = 0,
                     std::int64_t hold = 1,
                     double symbol_energy = 1,
                     const std::string& snr_tag = "");

    virtual double esn0_db() const = 0;
    virtual void set_esn0_db(double esn0_db) = 0;
    virtual double k_factor() const = 0;
    virtual void set_k_factor(double k_factor) = 0;
    virtual std::int64_t hold() const = 0;
    virtual void set_hold(std::int64_t hold) = 0;
    virtual std::uint64_t seed() const = 0;
    //! Starts the gains and noise again from this seed. Without it, they go on from one run to the
    //! next.
    virtual void set_seed(std::uint64_t seed) = 0;
};

} // namespace gr::barneswall
