// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/barneswall/burst.h>
#include <gnuradio/block.h>

namespace gr::barneswall {

/*!
 * \brief Finds the bursts of packet_tx in a stream and gives their payloads as PDUs.
 *
 * The port "pdus" has those that pass the CRC, "failed" those that do not, and "stats" the
 * counts whenever they change. The optional stream output has each payload's equalised
 * symbols, under a "packet_len" tag.
 */
class BARNESWALL_API packet_rx : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<packet_rx>;

    //! The arguments are those of burst_receiver.
    static sptr make(int samples_per_symbol = 2,
                     const std::string& algorithm = "ensemble",
                     int attempts = decoder::default_attempts);

    virtual receiver_counts counts() const = 0;
    //! That of the latest packet, right or wrong; NaN before the first.
    virtual double snr_db() const = 0;
};

} // namespace gr::barneswall
