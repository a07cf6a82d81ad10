// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/barneswall/burst.h>

#include "codec/arguments.h"

#include <cmath>

namespace gr::barneswall {

const std::vector<std::string>& burst_mode::channels()
{
    static const std::vector<std::string> names{ "awgn", "bursty", "fading", "any" };
    return names;
}

burst_mode::burst_mode(const barneswall::code& code) : d_code(code), d_bits_per_symbol(code.rate())
{
    if (code.is_tailored()) {
        throw std::invalid_argument(
            "a burst chooses its own tailored codes to fit the payload: "
            "use burst version 2, and give bits_per_symbol in place of this code");
    }
}

burst_mode::burst_mode(double bits_per_symbol, const std::string& channel)
    : d_bits_per_symbol(std::round(rate_steps * checked_range("bits_per_symbol",
                                                              bits_per_symbol,
                                                              least_bits_per_symbol,
                                                              most_bits_per_symbol)) /
                        rate_steps),
      d_channel(checked_choice("channel", channel, channels()))
{
}

} // namespace gr::barneswall
