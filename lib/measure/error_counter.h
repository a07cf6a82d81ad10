// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "measure/delay_search.h"
#include "measure/ledger.h"
#include "measure/prbs.h"
#include "measure/search_schedule.h"

namespace gr::barneswall {

/*!
 * Counts the errors between a sent and a received stream of bits whose delay is unknown and may
 * slip.
 *
 * Wrong codewords and a slip both begin as a run of bad windows, so nothing in a short run is
 * counted until its end tells which it was. If the old delay matches again, it was all errors. If
 * another does, the bits between the two matching segments are lost. A long run is an outage. It
 * is counted as errors as it goes, and the counts from before it are kept, to go back to if
 * another delay ends it. The result depends on the streams alone, not on how they arrive.
 */
class error_counter
{
public:
    //! How many received bits are kept while not locked. A quarter is for a search to come round.
    static constexpr bit_index history = 5 << 22;

    struct settings {
        int codeword_bits;
        //! If set, this sequence stands in for the sent stream.
        std::optional<prbs> pattern;
        bit_index max_delay;
        //! If set, nothing is searched for.
        std::optional<bit_index> fixed_delay;
        //! 0 is no limit.
        std::uint64_t stop_errors;
        std::uint64_t stop_bits;
    };

    explicit error_counter(const settings& chosen, const tally& earlier = {});

    bit_queue& sent() { return d_sent; }
    bit_queue& received() { return d_received; }
    const bit_queue& received() const { return d_received; }

    //! Counts as far as the queues allow. Returns false once it can never count more.
    bool advance(bool sent_ended, bool received_ended);

    //! Counts all that has arrived, as if both streams ended here.
    void flush();

    //! Starts on new streams, and keeps the counts.
    void restart();
    //! Forgets the counts, and the bits that have arrived but are not yet in them.
    void reset();
    //! The same, once counting reaches received bit \p at.
    void reset_at(bit_index at) { d_ledger.reset_later(at); }
    std::size_t resets_waiting() const { return d_ledger.resets_waiting(); }

    const settings& chosen() const { return d_settings; }
    tally counts() const;
    bool locked() const { return d_lock == lock::held; }
    bool has_locked() const { return d_lock != lock::never; }
    //! Positive when the received stream is late.
    bit_index delay() const { return d_delay; }
    //! The received stream ended a codeword or more before the sent one.
    bool ended_early() const { return d_ended_early; }

private:
    enum class step { taken, waiting, finished };
    enum class lock { never, held, dropped };

    step take_at_fixed_delay();
    step take_window();
    step probe(bit_index length, bit_index radius);
    bool lasts(bit_index delay) const;
    step probe_the_tail();
    void endure_bad_window();
    void finish();

    double rate_at(bit_index delay, bit_index at, bit_index count) const;
    void lock_to_pattern(const prbs& pattern, bit_index length);
    void follow(const delay_match& match, bit_index length);
    void accept(bit_index length, double error_rate);
    bit_index
    start_of_match(const bit_queue& sent, const delay_match& match, bit_index length) const;
    bit_index end_of_match() const;
    void drop_lock();
    void change_delay(bit_index delay, bit_index start, bool length_is_known);

    bool have_sent(bit_index end);
    void count_to(bit_index end) { d_ledger.count_to(end, d_sent, d_received, d_delay); }

    settings d_settings;
    //! How long a bad run may be and still pass for a few wrong codewords, and before it is an
    //! outage.
    bit_index d_patience;
    bit_index d_tolerance;
    bit_queue d_sent;
    bit_queue d_received;
    bool d_sent_ended = false;
    bool d_received_ended = false;
    //! Makes the bits of d_sent, once the pattern has a place in the stream.
    std::optional<prbs> d_generator;

    // Places in the received stream: the ends of what has matched, and of what was looked at.
    bit_index d_good_end = 0;
    bit_index d_scanned = 0;

    lock d_lock = lock::never;
    bit_index d_delay = 0;
    search_schedule d_schedule;
    //! A search's result, kept while more bits come to confirm it.
    std::optional<delay_match> d_candidate;
    //! Up to this error rate a window is good without a search.
    double d_usual_rate;
    //! The recent error rate of good windows, and that of the last, which a slip may have cut.
    double d_link_rate = 0;
    double d_last_rate = 0;

    //! Its mark is where an outage began.
    ledger d_ledger;
    bool d_ended_early = false;
};

} // namespace gr::barneswall
