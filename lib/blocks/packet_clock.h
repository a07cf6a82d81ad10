// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/radio_time.h"

#include <gnuradio/tags.h>

#include <algorithm>
#include <deque>

namespace gr::barneswall {

//! Tells the time of a sample from a source's rx_time and rx_rate tags.
class packet_clock
{
public:
    //! Takes any tag, in order, with the index of its sample.
    void note(const gr::tag_t& tag, std::int64_t index)
    {
        if (pmt::eqv(tag.key, d_rate_key)) {
            d_rate = rate_in(tag.value);
        } else if (const auto time =
                       pmt::eqv(tag.key, d_time_key) ? radio_time::from(tag.value) : std::nullopt) {
            d_marks.push_back({ index, *time });
            if (d_marks.size() > most_marks) {
                d_marks.pop_front();
            }
        }
    }

    std::optional<radio_time> time_of(std::int64_t index) const
    {
        if (d_marks.empty() || !d_rate) {
            return std::nullopt;
        }
        // The last tag at or before the sample, since a later one may follow lost samples.
        const auto is_before = [&](const mark& m) { return m.index <= index; };
        const mark& last =
            *(std::partition_point(d_marks.begin() + 1, d_marks.end(), is_before) - 1);
        return last.time.plus(static_cast<double>(index - last.index) / *d_rate);
    }

private:
    struct mark {
        std::int64_t index;
        radio_time time;
    };
    static constexpr std::size_t most_marks = 4096;

    pmt::pmt_t d_time_key = pmt::intern("rx_time");
    pmt::pmt_t d_rate_key = pmt::intern("rx_rate");
    std::deque<mark> d_marks;
    std::optional<double> d_rate;
};

} // namespace gr::barneswall
