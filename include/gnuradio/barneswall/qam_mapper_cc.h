// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/barneswall/code.h>
#include <gnuradio/sync_block.h>

namespace gr::barneswall {

//! Centres lattice points on the origin and scales them to QAM symbols: see code::to_qam().
class BARNESWALL_API qam_mapper_cc : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<qam_mapper_cc>;

    static sptr make(const code& code);
};

} // namespace gr::barneswall
