// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/barneswall/api.h>
#include <gnuradio/block.h>

namespace gr::barneswall {

/*!
 * \brief Sends any symbols of unit mean energy in frames, from which symbol_rx_cc restores them.
 *
 * Each frame has a preamble, pilots, and a header that gives its place in the stream.
 */
class BARNESWALL_API symbol_tx_cc : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<symbol_tx_cc>;

    static constexpr int max_frame_symbols = 65535;
    static constexpr double default_lowest_snr_db = 2;

    /*!
     * \param samples_per_symbol 2 to 32
     * \param frame_symbols 1 to 65,535: the input symbols in each frame
     * \param lowest_snr_db -3 or more: the Es/N0 to work at. A lower one takes more overhead.
     * \param amplitude     0 to 1: a bound on the samples' magnitude. The RMS is 0.35 of it.
     * \param length_tag    a packet with this tag is a frame of its own. On the output the tag
     *                      gives each frame's samples. Empty for neither.
     * \throws std::invalid_argument naming the value given and those allowed
     */
    static sptr make(int samples_per_symbol = 2,
                     int frame_symbols = 4096,
                     double lowest_snr_db = default_lowest_snr_db,
                     double amplitude = 1.0,
                     const std::string& length_tag = "packet_len");
};

} // namespace gr::barneswall
