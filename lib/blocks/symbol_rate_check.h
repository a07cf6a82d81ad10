// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

namespace gr::barneswall {

//! A block that knows how many samples a symbol its output has.
class sampled_source
{
public:
    virtual ~sampled_source() = default;
    //! 0 if that is not a whole number.
    virtual int output_samples_per_symbol() const = 0;
};

//! Warns if such a block feeds \p receiver, through blocks that keep the rate, with another number.
void check_samples_per_symbol(const gr::block& receiver, int samples_per_symbol, gr::logger& log);

} // namespace gr::barneswall
