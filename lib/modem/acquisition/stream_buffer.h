// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/kernels.h"
#include "modem/dsp/resampler.h"

#include <cstdint>
#include <optional>

namespace gr::barneswall::modem {

//! A place in the stream, in half symbols from its first sample.
using position = std::int64_t;

//! From `first` up to, but not including, `end`.
struct span {
    position first;
    position end;

    std::size_t size() const { return static_cast<std::size_t>(end - first); }
};

//! What to make of a segment of the stream.
struct excerpt_request {
    span wanted;
    //! The part that holds the frame alone, in which DC, the level and tones are measured.
    span own;
    //! From here on the stream counts as silent, whether or not it has arrived.
    position limit;
    //! The carrier to take out before the matched filter, in radians a symbol.
    double tuning = 0;
    //! Whether to take out clicks and tones, which costs as much as the rest of the receiver.
    bool clean = false;
    levelling level{};
};

/*!
 * \brief The recent past of a stream, before the matched filter and after it.
 *
 * A sample that is not finite, or whose square might not be, counts as 0.
 */
class stream_buffer
{
public:
    //! \param silence half symbols, an even number, that are taken to come before the stream
    stream_buffer(int samples_per_symbol, int silence);

    void append(const sample* in, std::size_t count);
    //! May drop what is before \p needed.
    void forget(position needed);

    position end() const { return d_first + static_cast<position>(d_filtered.size()); }
    //! The matched filter's output.
    const sample* filtered(position at) const { return d_filtered.data() + (at - d_first); }
    //! Whether the input has room for a frame that the matched filter would mostly miss.
    bool has_broad() const { return d_broad_filter.has_value(); }
    //! What the last append() gave through a filter twice as wide.
    const sample_queue& latest_broad() const { return d_broad; }

    //! Two samples a symbol from the matched filter, without DC.
    samples excerpt(const excerpt_request& request) const;

private:
    samples filter_again(const excerpt_request& request) const;

    //! Samples a symbol in d_raw. Four have room for any offset, so more are not kept.
    int d_rate;
    std::optional<resampler> d_decimator;
    resampler d_unused_filter;
    resampler d_filter;
    std::optional<resampler> d_broad_filter;

    //! Where both start.
    position d_first;
    sample_queue d_raw, d_filtered;
    sample_queue d_broad, d_sane;
};

} // namespace gr::barneswall::modem
