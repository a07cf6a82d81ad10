// SPDX-License-Identifier: GPL-3.0-or-later
#include "measure/error_counter.h"

#include <algorithm>
#include <array>
#include <utility>

namespace gr::barneswall {
namespace {

constexpr bit_index window = 1024;
constexpr bit_index confirmation = 16 * window;
constexpr bit_index first_radius = 4096;
//! An error rate that no wrong delay reaches, and one that even biased data seldom does.
constexpr double clean_rate = 1.0 / 64;
constexpr double good_rate = 0.2;
constexpr double worst_rate = 0.38;

} // namespace

error_counter::error_counter(const settings& chosen)
    : d_settings(chosen),
      d_patience(std::max<bit_index>(window, 3 * chosen.codeword_bits)),
      d_tolerance(32 * (window + chosen.codeword_bits)),
      d_radius(first_radius),
      d_usual_rate(good_rate)
{
}

bool error_counter::advance(bool sent_ended, bool received_ended)
{
    step last = step::taken;
    while (last == step::taken && !d_stopped) {
        last = take_window(sent_ended && !d_settings.pattern, received_ended);
    }
    if (last == step::finished && d_settings.pattern && d_scanned - d_good_end > d_patience) {
        leave_delay(); // a far transmitter may stop at any time
    } else if (last == step::finished && d_locked) {
        count_to(d_scanned);
    }
    d_stopped = d_stopped || last == step::finished;
    d_received.forget_before(d_settled);
    d_sent.forget_before(d_settled - d_delay - d_settings.max_delay);
    return !d_stopped;
}

error_counter::step error_counter::take_window(bool sent_ended, bool received_ended)
{
    bit_index length = std::min(window, d_received.end() - d_scanned);
    if (length < window && !received_ended) {
        return step::waiting;
    }
    if (!have_sent(d_scanned + length - d_delay) && !sent_ended) {
        return step::waiting;
    }
    const bit_index comparable = std::min(length, d_sent.end() + d_delay - d_scanned);
    if (length == 0 || (sent_ended && comparable <= (d_locked ? 0 : -d_settings.max_delay))) {
        return step::finished;
    }
    length = d_locked ? comparable : length;

    if (comparable == length && d_scanned - d_delay >= d_sent.begin()) {
        const double rate =
            double(differences(d_sent, d_received, d_delay, d_scanned, length)) / double(length);
        if (d_locked && rate <= d_usual_rate) {
            accept(length, rate);
        } else if (!d_locked && rate <= clean_rate && length == window) {
            follow({ d_delay, rate, true }, length);
        }
    }
    const bool matched = d_locked && d_good_end > d_scanned;
    if (!matched && (d_scanned >= d_next_probe || length < window) &&
        probe(length, sent_ended, received_ended) == step::waiting) {
        return step::waiting;
    }

    d_scanned += length;
    if (d_scanned - d_settled > d_tolerance) {
        leave_delay();
        skip_to(d_scanned - d_tolerance);
        // A run that stops on a bit count must end even if it never locks.
        const bit_index unlocked_for = d_settled - d_good_end - d_settings.max_delay;
        if (d_settings.stop_bits > 0 && unlocked_for > 0 &&
            std::uint64_t(unlocked_for) >= d_settings.stop_bits) {
            return step::finished;
        }
    }
    return step::taken;
}

//! Near delays are tried first, because far ones have to wait for more of the sent stream.
error_counter::step error_counter::probe(bit_index length, bool sent_ended, bool received_ended)
{
    const bit_index widest = d_settings.max_delay;
    const bit_index radius = length < window ? widest : std::min(d_radius, widest);
    if (!have_sent(d_scanned + length - d_delay + radius) && !sent_ended) {
        return step::waiting;
    }
    if (!d_candidate) {
        d_candidate = search_delay(d_sent, d_received, d_scanned, length, d_delay, radius);
    }
    bool believed = d_candidate && d_candidate->error_rate <= clean_rate;
    if (d_candidate && !believed && (d_candidate->unique || radius == widest)) {
        // Two shifts of a PRBS can agree well for a thousand bits, so a noisy match must last.
        const bit_index end = d_scanned + confirmation;
        const bit_index delay = d_candidate->delay;
        if ((d_received.end() < end && !received_ended) ||
            (!have_sent(end - std::min(delay, d_delay)) && !sent_ended)) {
            return step::waiting;
        }
        const double rate = rate_ahead(delay);
        believed = d_locked
                       ? delay == d_delay || rate < std::min(worst_rate, rate_ahead(d_delay) - 0.05)
                       : rate <= worst_rate;
    }

    const bool hopeless = d_scanned - d_good_end > d_tolerance;
    d_next_probe = d_scanned + (hopeless ? d_tolerance / 2 : d_settings.codeword_bits);
    d_radius = std::min(8 * radius, widest);
    if (const auto match = std::exchange(d_candidate, std::nullopt); match && believed) {
        follow(*match, length);
    } else if (d_settings.pattern && (radius == widest || !d_left_off)) {
        lock_to_pattern(*d_settings.pattern, length);
    }
    return step::taken;
}

//! Over as much of the span that confirms a match as the streams reach.
double error_counter::rate_ahead(bit_index delay) const
{
    const bit_index first = std::max(d_scanned, d_sent.begin() + delay);
    const bit_index count =
        std::min({ d_scanned + confirmation, d_received.end(), d_sent.end() + delay }) - first;
    return count > 0 ? double(differences(d_sent, d_received, delay, first, count)) / double(count)
                     : 1;
}

void error_counter::lock_to_pattern(const prbs& pattern, bit_index length)
{
    auto found = pattern.recognise(d_received, d_scanned, static_cast<int>(length));
    if (!found) {
        return;
    }
    found->rewind(d_scanned - d_settled);
    bit_queue regenerated(d_settled);
    std::vector<std::uint8_t> bits(d_scanned + length - d_settled);
    found->generate(bits.data(), bits.size());
    regenerated.append(bits.data(), bits.size());
    const double rate =
        double(differences(regenerated, d_received, 0, d_scanned, length)) / double(length);
    if (rate > 0.3) {
        return;
    }
    leave_delay();
    // Nothing ties the new stretch of the sequence to the old, so the gap is in received bits.
    if (d_left_off) {
        *d_left_off += d_delay;
        ++d_slips;
    }
    d_settings.pattern = found;
    d_sent = std::move(regenerated);
    d_delay = 0;
    join_delay(d_settled, length, rate);
}

void error_counter::follow(const delay_match& match, bit_index length)
{
    length = std::min(length, d_sent.end() + match.delay - d_scanned);
    if (d_locked && match.delay == d_delay) {
        accept(length, match.error_rate);
        return;
    }
    leave_delay();
    d_slips += d_left_off && match.delay != d_delay ? 1 : 0;
    d_delay = match.delay;
    join_delay(std::max(d_settled, d_sent.begin() + d_delay), length, match.error_rate);
}

//! The window at d_scanned matches, so all before it is counted.
void error_counter::accept(bit_index length, double error_rate)
{
    count_to(d_scanned);
    d_good_end = d_scanned + length;
    d_next_probe = d_good_end + d_patience;
    d_radius = first_radius;
    if (error_rate > d_usual_rate || error_rate < good_rate / 2) {
        d_usual_rate = std::clamp(error_rate + 0.05, good_rate, worst_rate);
    }
}

void error_counter::leave_delay()
{
    if (d_locked) {
        const double rate = double(d_counts.bit_errors()) / double(d_counts.bits() + 1);
        const bit_index end = std::min(d_scanned, d_sent.end() + d_delay);
        count_to(end_of_agreement(
            d_sent, d_received, d_delay, d_settled, std::max(end, d_settled), rate));
        d_left_off = d_settled - d_delay;
        d_locked = false;
    }
}

//! Starts counting at d_delay, from as early as the streams agree.
void error_counter::join_delay(bit_index earliest, bit_index length, double error_rate)
{
    const bit_index end = d_scanned + length;
    const double so_far = double(d_counts.bit_errors()) / double(d_counts.bits() + 1);
    // The window's own rate is too high if the link began inside it.
    const double rate = d_left_off ? so_far : std::min(error_rate, 0.1);
    bit_index start = end_of_agreement(d_sent, d_received, d_delay, end, earliest, rate);
    // Errors at the very start are errors too, but a far transmitter may start at any time.
    const bool from_the_start =
        d_settings.pattern ? start - earliest < 64 : earliest == std::max<bit_index>(d_delay, 0);
    if (d_left_off) {
        d_lost += std::max<bit_index>(start - d_delay - *d_left_off, 0);
    } else if (from_the_start) {
        start = earliest;
    }
    skip_to(start);
    d_left_off = start - d_delay;
    d_locked = true;
    accept(length, error_rate);
}

bool error_counter::have_sent(bit_index end)
{
    // Until it has been recognised, the pattern has no place in the stream.
    while (d_settings.pattern && d_left_off && d_sent.end() < end) {
        std::array<std::uint8_t, window> bits{};
        d_settings.pattern->generate(bits.data(), bits.size());
        d_sent.append(bits.data(), bits.size());
    }
    return d_settings.pattern || d_sent.end() >= end;
}

void error_counter::count_to(bit_index end)
{
    const bit_index k = d_settings.codeword_bits;
    end = std::min(end, d_sent.end() + d_delay);
    while (d_settled < end && !d_stopped) {
        // Only the received stream knows the codeword boundaries of a pattern.
        const bit_index place = d_settled - (d_settings.pattern ? 0 : d_delay);
        bit_index count = std::min(end - d_settled, k - place % k);
        if (d_settled < d_count_from) {
            skip_to(std::min(end, d_count_from));
            continue;
        }
        if (!d_resets.empty()) {
            count = std::clamp<bit_index>(d_resets.front() - d_settled, 0, count);
        }
        if (d_settings.stop_bits > 0) {
            count = std::min<std::uint64_t>(count, d_settings.stop_bits - d_counts.bits());
        }
        d_counts.add(place / k, count, differences(d_sent, d_received, d_delay, d_settled, count));
        skip_to(d_settled + count);
        d_stopped = limit_reached() &&
                    ((place + count) % k == 0 || d_counts.bits() == d_settings.stop_bits);
    }
}

void error_counter::skip_to(bit_index end)
{
    d_settled = std::max(d_settled, end);
    for (; !d_resets.empty() && d_resets.front() <= d_settled; d_resets.pop_front()) {
        clear();
    }
}

bool error_counter::limit_reached() const
{
    return (d_settings.stop_errors > 0 && d_counts.bit_errors() >= d_settings.stop_errors) ||
           (d_settings.stop_bits > 0 && d_counts.bits() >= d_settings.stop_bits);
}

void error_counter::flush()
{
    if (d_locked) {
        count_to(d_good_end);
    }
}

void error_counter::restart()
{
    error_counter fresh(d_settings);
    fresh.d_counts = d_counts;
    fresh.d_counts.close_codeword();
    fresh.d_slips = d_slips;
    fresh.d_lost = lost_bits();
    fresh.d_stopped = limit_reached();
    *this = std::move(fresh);
}

void error_counter::reset()
{
    clear();
    d_count_from = d_received.end();
}

void error_counter::clear()
{
    d_counts = {};
    d_slips = 0;
    d_lost = 0;
    if (d_left_off) {
        d_left_off = d_settled - d_delay;
    }
}

std::uint64_t error_counter::lost_bits() const
{
    return d_lost + (d_left_off && !d_locked ? d_scanned - d_delay - *d_left_off : 0);
}

} // namespace gr::barneswall
