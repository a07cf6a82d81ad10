// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/barneswall/api.h>
#include <gnuradio/block.h>

namespace gr::barneswall {

/*!
 * \brief Gives back the symbols of symbol_tx_cc, at the right gain, phase and timing.
 *
 * The optional second output has their weights: each symbol's SNR, as a ratio. Lost symbols come
 * out as 0 with a weight of 0. Each frame's first symbol has the tag "snr_db".
 */
class BARNESWALL_API symbol_rx_cc : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<symbol_rx_cc>;

    /*!
     * \param samples_per_symbol 2 to 32
     * \param length_tag the key under which packets get their lengths back; empty for none
     * \throws std::invalid_argument naming the value given and those allowed
     */
    static sptr make(int samples_per_symbol = 2, const std::string& length_tag = "packet_len");

    //! That of the latest frame; NaN before the first.
    virtual double snr_db() const = 0;
    //! These add up over runs.
    virtual std::int64_t frames() const = 0;
    virtual std::int64_t erased_symbols() const = 0;
};

} // namespace gr::barneswall
