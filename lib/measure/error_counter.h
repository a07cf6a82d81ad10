// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "measure/delay_search.h"
#include "measure/prbs.h"
#include "measure/tally.h"

#include <deque>

namespace gr::barneswall {

/*!
 * Counts the errors between a sent and a received stream of bits whose delay is unknown and may
 * slip.
 *
 * A wrong codeword and a slip both begin as a run of bad windows, so nothing in such a run is
 * counted until its end tells which it was. If the old delay matches again, it was all errors. If
 * another does, the bits between the two matching stretches are lost. If none does for long, the
 * lock is gone. The result depends on the streams alone, not on how they arrive.
 */
class error_counter
{
public:
    struct settings {
        int codeword_bits;
        //! If set, this sequence stands in for the sent stream.
        std::optional<prbs> pattern;
        bit_index max_delay;
        //! 0 is no limit.
        std::uint64_t stop_errors;
        std::uint64_t stop_bits;
    };

    explicit error_counter(const settings& chosen);

    bit_queue& sent() { return d_sent; }
    bit_queue& received() { return d_received; }

    //! Counts as far as the queues allow. Returns false once it can never count more.
    bool advance(bool sent_ended, bool received_ended);
    //! Counts the matching bits that were being held back in case a slip began among them.
    void flush();

    //! Starts on new streams, and keeps the counts.
    void restart();
    //! Forgets the counts, and the bits that have arrived but are not yet in them.
    void reset();
    //! The same, once counting reaches received bit \p at.
    void reset_at(bit_index at) { d_resets.push_back(at); }
    std::size_t resets_waiting() const { return d_resets.size(); }

    const tally& counts() const { return d_counts; }
    bool locked() const { return d_locked; }
    //! Positive when the received stream is late.
    bit_index delay() const { return d_delay; }
    std::uint64_t slips() const { return d_slips; }
    //! Sent bits that went uncompared since the first lock.
    std::uint64_t lost_bits() const;

private:
    enum class step { taken, waiting, finished };

    step take_window(bool sent_ended, bool received_ended);
    step probe(bit_index length, bool sent_ended, bool received_ended);
    double rate_ahead(bit_index delay) const;
    void lock_to_pattern(const prbs& pattern, bit_index length);
    void follow(const delay_match& match, bit_index length);
    void accept(bit_index length, double error_rate);
    void leave_delay();
    void join_delay(bit_index earliest, bit_index length, double error_rate);
    bool have_sent(bit_index end);
    void count_to(bit_index end);
    void skip_to(bit_index end);
    void clear();
    bool limit_reached() const;

    settings d_settings;
    //! How long a bad run may be before the search starts, and before the lock is given up.
    bit_index d_patience;
    bit_index d_tolerance;
    bit_queue d_sent;
    bit_queue d_received;

    // Places in the received stream: d_settled <= d_good_end <= d_scanned while locked.
    bit_index d_settled = 0;
    bit_index d_good_end = 0;
    bit_index d_scanned = 0;
    bit_index d_next_probe = 0;
    bit_index d_count_from = 0;
    std::deque<bit_index> d_resets;

    bit_index d_delay = 0;
    bit_index d_radius;
    //! A search's result, kept while more bits come to confirm it.
    std::optional<delay_match> d_candidate;
    bool d_locked = false;
    //! Up to this error rate a window is good without a search.
    double d_usual_rate;
    //! Where in the sent stream counting left off, once it has begun.
    std::optional<bit_index> d_left_off;

    tally d_counts;
    std::uint64_t d_slips = 0;
    std::uint64_t d_lost = 0;
    bool d_stopped = false;
};

} // namespace gr::barneswall
