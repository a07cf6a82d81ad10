// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/barneswall/api.h>
#include <gnuradio/sync_block.h>

namespace gr::barneswall {

//! An endless test sequence of period 2^order - 1, which ber_sink_b can check on its own.
class BARNESWALL_API prbs_source_b : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<prbs_source_b>;

    //! \param order 7, 9, 11, 15, 23 or 31
    static sptr make(int order = 23, bool packed = false);
};

} // namespace gr::barneswall
