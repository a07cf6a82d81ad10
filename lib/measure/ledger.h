// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "measure/tally.h"

#include <deque>

namespace gr::barneswall {

/*!
 * Enters two streams in a tally, a segment at a time, at whatever delay it is told. It minds the
 * codeword boundaries, the resets and the limits. Places are in the received stream.
 */
class ledger
{
public:
    struct settings {
        int codeword_bits;
        //! Codewords are numbered in the received stream, since the sent one has no known start.
        bool by_received;
        //! 0 is no limit.
        std::uint64_t stop_errors;
        std::uint64_t stop_bits;
    };

    //! On new streams, going on from \p earlier counts.
    explicit ledger(const settings& chosen, const tally& earlier = {});

    const tally& counts() const { return d_counts; }
    //! The end of what has been entered or skipped.
    bit_index settled() const { return d_settled; }
    bool stopped() const { return d_stopped; }
    //! The first codeword boundary from \p at on.
    bit_index next_boundary(bit_index at, bit_index delay) const;

    void count_to(bit_index end, const bit_queue& sent, const bit_queue& received, bit_index delay);
    void skip_to(bit_index end);
    void miss(bit_index count) { d_counts.miss(count, d_settings.codeword_bits); }
    //! Stops if \p count unrelated bits would have reached a limit.
    void stop_if_beyond(bit_index count);

    //! Remembers the counts, in case what follows proves not to be errors. A reset moves the mark.
    void mark();
    bit_index marked() const { return d_marked; }
    //! The counts if all from the mark to \p end was lost.
    tally counts_losing_to(bit_index end) const;
    //! Goes back to the mark, and on from \p start at another delay. What it passes over is lost.
    void slip(bit_index start, bit_index old_delay, bit_index new_delay, bool length_is_known);

    //! Forgets the counts, and all before \p at.
    void reset(bit_index at);
    //! The same, once counting reaches \p at.
    void reset_later(bit_index at) { d_resets.push_back(at); }
    std::size_t resets_waiting() const { return d_resets.size(); }
    //! For when counting lags, and need not catch up with what a reset will discard.
    void apply_resets_to(bit_index end);

private:
    //! Codewords begin where this is a multiple of their length.
    bit_index place(bit_index at, bit_index delay) const
    {
        return d_settings.by_received ? at : at - delay;
    }
    bool limit_reached() const;

    settings d_settings;
    tally d_counts;
    bit_index d_settled = 0;
    tally d_counts_at_mark;
    bit_index d_marked = 0;
    std::deque<bit_index> d_resets;
    bool d_stopped;
};

} // namespace gr::barneswall
