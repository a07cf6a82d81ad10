// SPDX-License-Identifier: GPL-3.0-or-later
#include "measure/error_counter.h"

#include <algorithm>
#include <utility>

namespace gr::barneswall {
namespace {

constexpr bit_index window = 1024;
constexpr bit_index confirmation = 16 * window;
//! An error rate that no wrong delay reaches, and one that even biased data seldom does.
constexpr double clean_rate = 1.0 / 64;
constexpr double good_rate = 0.2;
constexpr double worst_rate = 0.38;

//! The highest rate to expect of a window, on a link where one had \p error_rate.
double ceiling_for(double error_rate)
{
    return std::clamp(error_rate + 0.05, good_rate, worst_rate);
}

} // namespace

error_counter::error_counter(const settings& chosen, const tally& earlier)
    : d_settings(chosen),
      d_patience(std::max<bit_index>(window, 3 * bit_index{ chosen.codeword_bits })),
      d_tolerance(32 * (window + chosen.codeword_bits)),
      d_generator(chosen.fixed_delay ? chosen.pattern : std::nullopt),
      d_delay(chosen.fixed_delay.value_or(0)),
      d_schedule(chosen.max_delay),
      d_usual_rate(good_rate),
      d_ledger({ chosen.codeword_bits,
                 chosen.pattern.has_value(),
                 chosen.stop_errors,
                 chosen.stop_bits },
               earlier)
{
}

bool error_counter::advance(bool sent_ended, bool received_ended)
{
    d_sent_ended = sent_ended && !d_settings.pattern;
    d_received_ended = received_ended;
    step last = step::taken;
    while (last == step::taken && !d_ledger.stopped()) {
        last = d_settings.fixed_delay ? take_at_fixed_delay() : take_window();
        const bit_index needed = locked() ? d_ledger.settled() : d_ledger.marked();
        d_received.forget_before(std::clamp(needed, d_scanned - history, d_scanned));
        d_sent.forget_before(d_received.begin() - d_delay - d_settings.max_delay);
    }
    if (last == step::finished) {
        finish();
    }
    return !d_ledger.stopped() && last != step::finished;
}

void error_counter::flush()
{
    const bool ended_early = d_ended_early;
    advance(true, true);
    d_ended_early = ended_early; // being stopped says nothing of the streams' lengths
}

error_counter::step error_counter::take_at_fixed_delay()
{
    have_sent(d_received.end() - d_delay);
    const bit_index sent_end = d_sent.end() + d_delay;
    d_scanned = d_good_end = std::clamp<bit_index>(sent_end, 0, d_received.end());
    d_ledger.skip_to(std::min(d_delay, d_scanned));
    count_to(d_scanned);
    d_lock = d_scanned > std::max<bit_index>(d_delay, 0) ? lock::held : lock::never;
    const bool over = (d_received_ended && d_scanned == d_received.end()) ||
                      (d_sent_ended && d_scanned >= sent_end);
    return over ? step::finished : step::waiting;
}

error_counter::step error_counter::take_window()
{
    bit_index length = std::min(window, d_received.end() - d_scanned);
    if ((length < window && !d_received_ended) || !have_sent(d_scanned + length - d_delay)) {
        return step::waiting;
    }
    const bool matching = locked() && d_good_end == d_scanned;
    const bit_index sent_left = d_sent.end() + d_delay - d_scanned;
    if (length == 0 || (d_sent_ended && sent_left <= (matching ? 0 : -d_settings.max_delay))) {
        return probe_the_tail();
    }
    length = matching ? std::min(length, sent_left) : length;

    if (length <= sent_left && d_scanned - d_delay >= d_sent.begin()) {
        const double rate = rate_at(d_delay, d_scanned, length);
        if (rate <= (has_locked() ? d_usual_rate : clean_rate) && (matching || length == window)) {
            follow({ d_delay, rate, true }, length);
        }
    }
    if (d_good_end <= d_scanned && (d_schedule.due(d_scanned) || length < window) &&
        probe(length, length < window ? d_settings.max_delay : d_schedule.radius()) ==
            step::waiting) {
        return step::waiting;
    }
    d_scanned += length;
    if (d_good_end < d_scanned) {
        endure_bad_window();
    }
    return step::taken;
}

//! Searches for a delay at which the window at d_scanned matches, and follows it.
error_counter::step error_counter::probe(bit_index length, bit_index radius)
{
    if (!have_sent(d_scanned + length - d_delay + radius)) {
        return step::waiting;
    }
    // A dead link gives constant bits, which would match any such run in the data.
    const bool dead =
        has_locked() && differences(d_received, d_received, -1, d_scanned, length - 1) == 0;
    if (!d_candidate && !dead) {
        d_candidate = search_delay(d_sent, d_received, d_scanned, length, d_delay, radius);
    }
    const bool widest = radius == d_settings.max_delay;
    bool believed = d_candidate && d_candidate->error_rate <= clean_rate;
    if (d_candidate && !believed && (d_candidate->unique || widest)) {
        // Two shifts of a PRBS can agree well for a thousand bits, so a noisy match must last.
        const bit_index end = d_scanned + confirmation;
        const bit_index delay = d_candidate->delay;
        if ((d_received.end() < end && !d_received_ended) ||
            !have_sent(end - std::min(delay, d_delay))) {
            return step::waiting;
        }
        believed = (locked() && delay == d_delay) || lasts(delay);
    }

    d_schedule.searched(d_scanned, d_good_end);
    if (const auto match = std::exchange(d_candidate, std::nullopt); match && believed) {
        follow(*match, length);
    } else if (d_settings.pattern && (widest || !has_locked())) {
        lock_to_pattern(*d_settings.pattern, length);
    }
    return step::taken;
}

//! Whether the bits ahead agree at \p delay better than by chance, and than at the present delay.
bool error_counter::lasts(bit_index delay) const
{
    const double rate = rate_at(delay, d_scanned, confirmation);
    // Biased bits, such as text, agree with unrelated ones more than half of the time.
    const double sent_ones = d_sent.share_of_ones(d_scanned - delay, confirmation);
    const double received_ones = d_received.share_of_ones(d_scanned, confirmation);
    const double by_chance = sent_ones + received_ones - 2 * sent_ones * received_ones;
    return rate <= std::clamp(2 * worst_rate * by_chance, good_rate, worst_rate) &&
           (!has_locked() || delay == d_delay ||
            rate < rate_at(d_delay, d_scanned, confirmation) - 0.05);
}

//! Searches may have become too rare to see a match that began shortly before the end.
error_counter::step error_counter::probe_the_tail()
{
    const bit_index end = d_scanned;
    for (bit_index back = window; end - back >= std::max(d_good_end, d_received.begin());
         back += std::max(window, back / 2)) {
        d_scanned = end - back;
        const step outcome = probe(window, d_settings.max_delay);
        if (d_good_end > d_scanned) {
            d_scanned = d_good_end;
            return step::taken;
        }
        d_scanned = end;
        if (outcome == step::waiting) {
            d_candidate.reset();
            return step::waiting;
        }
    }
    return step::finished;
}

void error_counter::endure_bad_window()
{
    if (locked() && d_scanned - d_good_end > d_tolerance) {
        drop_lock();
    }
    if (d_lock == lock::dropped) {
        count_to(d_scanned);
    } else if (!has_locked()) {
        d_ledger.apply_resets_to(d_scanned);
        // A run with a limit must end even if it never locks.
        d_ledger.stop_if_beyond(d_scanned - d_tolerance - d_settings.max_delay);
    }
}

void error_counter::finish()
{
    if (locked() && d_settings.pattern && d_scanned - d_good_end > d_patience) {
        drop_lock(); // a far transmitter may stop at any time
    } else if (locked()) {
        count_to(d_scanned);
    }
    d_ended_early = !d_settings.pattern && has_locked() &&
                    d_sent.end() + d_delay - d_received.end() >= d_settings.codeword_bits;
}

//! Over as many of \p count received bits from \p at as the streams reach.
double error_counter::rate_at(bit_index delay, bit_index at, bit_index count) const
{
    return error_rate(d_sent, d_received, delay, at, count);
}

void error_counter::lock_to_pattern(const prbs& pattern, bit_index length)
{
    auto found = pattern.recognise(d_received, d_scanned, static_cast<int>(length));
    if (!found) {
        return;
    }
    bit_queue ahead(d_scanned);
    prbs(*found).fill(ahead, d_scanned + length);
    const double rate = error_rate(ahead, d_received, 0, d_scanned, length);
    const bool known = has_locked();
    if (rate > 0.3 || (known && rate >= rate_at(d_delay, d_scanned, length))) {
        return;
    }
    // Without its errors the window may show the delay that the search missed.
    if (const auto match =
            known ? search_delay(d_sent, ahead, d_scanned, length, d_delay, d_settings.max_delay)
                  : std::nullopt;
        match && match->error_rate == 0) {
        follow({ match->delay, rate, true }, length);
        return;
    }
    found->rewind(d_scanned - d_received.begin());
    prbs at_first_bit = *found;
    at_first_bit.rewind(std::min(d_received.begin(), history));
    const bool began_with_the_source = at_first_bit == pattern;
    bit_queue regenerated(d_received.begin());
    found->fill(regenerated, d_scanned + length);

    const bit_index start = start_of_match(regenerated, { 0, rate, true }, length);
    if (known) {
        // Nothing ties the new segment of the sequence to the old, so the gap is in received bits.
        change_delay(d_delay, start, false);
    } else if (!began_with_the_source && start - d_ledger.settled() >= 64) {
        // A far transmitter may start at any time, so what came before is not known to be errors.
        d_ledger.skip_to(start);
        d_ledger.miss(d_ledger.settled() - d_ledger.marked());
    }
    d_generator = found;
    d_sent = std::move(regenerated);
    d_delay = 0;
    d_schedule.found_new_delay();
    accept(length, rate);
}

void error_counter::follow(const delay_match& match, bit_index length)
{
    length = std::min(length, d_sent.end() + match.delay - d_scanned);
    if (!has_locked()) {
        d_delay = match.delay;
        if (d_delay < 0 && d_ledger.settled() == 0) {
            d_ledger.miss(-d_delay);
        }
        d_ledger.skip_to(d_delay);
    } else if (match.delay != d_delay) {
        // A short sequence repeats, so what looks like extra bits may as well be missing ones.
        const bool ambiguous = d_settings.pattern && match.delay > d_delay &&
                               d_settings.pattern->period() <= d_settings.max_delay;
        change_delay(match.delay, start_of_match(d_sent, match, length), !ambiguous);
        d_schedule.found_new_delay();
    }
    accept(length, match.error_rate);
}

//! The window at d_scanned matches, so all before it is counted.
void error_counter::accept(bit_index length, double error_rate)
{
    if (locked() && d_good_end == d_scanned) {
        d_link_rate += (d_last_rate - d_link_rate) / 8;
    }
    d_last_rate = error_rate;
    d_lock = lock::held;
    count_to(d_scanned);
    d_good_end = d_scanned + length;
    d_schedule.matched(d_good_end + window);
    if (error_rate > d_usual_rate || error_rate < good_rate / 2) {
        d_usual_rate = ceiling_for(error_rate);
    }
}

//! Where the streams began to agree as they do in the window at d_scanned.
bit_index error_counter::start_of_match(const bit_queue& sent,
                                        const delay_match& match,
                                        bit_index length) const
{
    const bit_index earliest = std::max(d_received.begin(), sent.begin() + match.delay);
    bit_index at = std::max(d_good_end, earliest);
    for (; at < d_scanned; at += window) {
        if (error_rate(sent, d_received, match.delay, at, window) <=
            ceiling_for(match.error_rate)) {
            break;
        }
    }
    // The window's own rate is too high if the link began inside it.
    const double rate = !has_locked() ? std::min(match.error_rate, 0.1) : d_link_rate;
    return end_of_agreement(sent,
                            d_received,
                            match.delay,
                            std::min(at + window, d_scanned + length),
                            std::max(earliest, at - window - d_patience),
                            rate);
}

//! Where the streams ceased to agree at the present delay.
bit_index error_counter::end_of_match() const
{
    const bit_index latest =
        std::min({ d_good_end + window + d_patience, d_received.end(), d_sent.end() + d_delay });
    return end_of_agreement(d_sent,
                            d_received,
                            d_delay,
                            d_ledger.settled(),
                            std::max(std::min(latest, d_scanned + window), d_ledger.settled()),
                            d_link_rate);
}

void error_counter::drop_lock()
{
    count_to(std::min(end_of_match(), d_scanned));
    d_ledger.mark();
    d_lock = lock::dropped;
}

//! Counting goes on at \p delay from received bit \p start, and the sent bits passed over are lost.
void error_counter::change_delay(bit_index delay, bit_index start, bool length_is_known)
{
    if (locked()) {
        // If both delays agree around the slip by chance, it most likely fell between codewords.
        const bit_index boundary =
            d_ledger.next_boundary(std::max(start, d_ledger.settled()), d_delay);
        count_to(std::min(end_of_match(), boundary));
        d_ledger.mark();
    }
    d_ledger.slip(start, d_delay, delay, length_is_known);
    d_delay = d_ledger.stopped() ? d_delay : delay;
}

//! Whether the sent stream reaches \p end, or never will.
bool error_counter::have_sent(bit_index end)
{
    if (d_generator) {
        d_generator->fill(d_sent, end);
    }
    return d_settings.pattern || d_sent_ended || d_sent.end() >= end;
}

void error_counter::restart() { *this = error_counter(d_settings, counts()); }

void error_counter::reset()
{
    d_ledger.reset(d_received.end());
    d_ended_early = false;
}

tally error_counter::counts() const
{
    // Until a pattern comes back, its transmitter may simply have stopped.
    return d_lock == lock::dropped && d_settings.pattern ? d_ledger.counts_losing_to(d_scanned)
                                                         : d_ledger.counts();
}

} // namespace gr::barneswall
