// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/barneswall/api.h>
#include <gnuradio/sync_block.h>

namespace gr::barneswall {

//! Adds white Gaussian noise whose tails are true at any depth.
class BARNESWALL_API awgn_cc : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<awgn_cc>;

    /*!
     * \param esn0_db       -200 or more; infinity adds no noise
     * \param seed          the same seed gives the same noise, 0 included
     * \param symbol_energy the Es of the input, which is taken on trust and not measured
     * \param snr_tag       if set, the key of a tag that carries Es/N0, on the first sample and
     *                      wherever it changes
     */
    static sptr make(double esn0_db,
                     std::uint64_t seed = 0,
                     double symbol_energy = 1,
                     const std::string& snr_tag = "");

    virtual double esn0_db() const = 0;
    //! Safe while running.
    virtual void set_esn0_db(double esn0_db) = 0;
    virtual std::uint64_t seed() const = 0;
    //! Starts the noise again from this seed. Without it, it goes on from one run to the next.
    virtual void set_seed(std::uint64_t seed) = 0;
};

} // namespace gr::barneswall
