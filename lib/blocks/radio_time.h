// SPDX-License-Identifier: GPL-3.0-or-later
// Times as radios tag them: (whole seconds, fraction).
#pragma once

#include <pmt/pmt.h>

#include <cmath>
#include <cstdint>
#include <optional>
#include <stdexcept>

namespace gr::barneswall {

struct radio_time {
    std::uint64_t seconds;
    double fraction;

    //! From a tuple or a pair. Nothing, if \p value is neither.
    static std::optional<radio_time> from(const pmt::pmt_t& value)
    {
        try {
            const bool pair = pmt::is_pair(value);
            return radio_time{ pmt::to_uint64(pair ? pmt::car(value) : pmt::tuple_ref(value, 0)),
                               pmt::to_double(pair ? pmt::cdr(value) : pmt::tuple_ref(value, 1)) };
        } catch (const std::logic_error&) {
            return std::nullopt;
        }
    }

    //! No earlier than 0.
    radio_time plus(double interval) const
    {
        const double whole = std::floor(fraction + interval);
        if (!(whole >= -static_cast<double>(seconds) && std::abs(whole) < 1e18)) {
            return { 0, 0 };
        }
        return { seconds + static_cast<std::int64_t>(whole), fraction + interval - whole };
    }

    //! The one form that a USRP sink takes. Its thread dies of any other.
    pmt::pmt_t as_pmt() const
    {
        return pmt::make_tuple(pmt::from_uint64(seconds), pmt::from_double(fraction));
    }
};

//! The value of an rx_rate tag, if it is a rate.
inline std::optional<double> rate_in(const pmt::pmt_t& value)
{
    const bool positive =
        (pmt::is_real(value) || pmt::is_integer(value)) && pmt::to_double(value) > 0;
    return positive ? std::optional(pmt::to_double(value)) : std::nullopt;
}

} // namespace gr::barneswall
