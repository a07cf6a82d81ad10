// SPDX-License-Identifier: GPL-3.0-or-later
#include "measure/delay_search.h"

#include "codec/portable.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::barneswall {
namespace {

//! Standard deviations from chance. In 1024 bits it is an error rate of 0.38.
constexpr double least_significance = 7.6;

//! Gives up early on the great majority of delays, which are plainly wrong.
std::optional<bit_index> plausible_differences(const bit_queue& sent,
                                               const bit_queue& received,
                                               bit_index delay,
                                               bit_index at,
                                               bit_index count)
{
    bit_index errors = 0;
    for (bit_index seen = 0; seen < count;) {
        const bit_index take = std::min<bit_index>(bit_queue::fetch_bits, count - seen);
        errors += differences(sent, received, delay, at + seen, take);
        seen += take;
        if (100 * errors > 36 * seen + 800) {
            return std::nullopt;
        }
    }
    return errors;
}

//! Delays are tried in this order: the centre, then one above and one below it, and so on.
bit_index step_of(bit_index offset) { return offset > 0 ? 2 * offset - 1 : -2 * offset; }
bit_index offset_of(bit_index step) { return step % 2 == 0 ? -step / 2 : (step + 1) / 2; }

//! One bit for each step.
using step_set = std::vector<std::uint64_t>;

step_set all_steps(bit_index radius)
{
    step_set steps(2 * radius / 64 + 1, ~std::uint64_t{ 0 });
    steps.back() >>= 63 - 2 * radius % 64;
    return steps;
}

//! The centre, and the delays at which some 16 bits agree exactly: one in 500 of the wrong ones.
//! In 1024 bits the right one is nearly always among them at an error rate of 0.2, and one time
//! in four at 0.3.
step_set likely_steps(const bit_queue& sent,
                      const bit_queue& received,
                      bit_index at,
                      bit_index count,
                      bit_index centre,
                      bit_index radius)
{
    constexpr int gram = 16;
    // For each value, a chain of the places after `at` where it ends. 0 ends a chain.
    std::vector<std::uint16_t> last(1 << gram);
    std::vector<std::uint16_t> previous(count + 1);
    for (bit_index end = gram; end <= count; ++end) {
        previous[end] = std::exchange(last[received.fetch(at + end - gram, gram)], end);
    }

    step_set steps(2 * radius / 64 + 1);
    steps[0] = 1;
    bit_index hits = 0;
    const bit_index sent_end = std::min(sent.end(), at + count - centre + radius);
    for (bit_index end = std::max(sent.begin(), at - centre - radius) + gram; end <= sent_end;
         end += 8) {
        for (auto here = last[sent.fetch(end - gram, gram)]; here != 0; here = previous[here]) {
            if (++hits > 2 * radius + count) {
                return all_steps(radius); // The data repeats so much that this is quicker.
            }
            if (const bit_index step = step_of(at + here - end - centre); step <= 2 * radius) {
                steps[step / 64] |= std::uint64_t{ 1 } << step % 64;
            }
        }
    }
    return steps;
}

std::optional<delay_match> best_of(const step_set& steps,
                                   const bit_queue& sent,
                                   const bit_queue& received,
                                   bit_index at,
                                   bit_index count,
                                   bit_index centre)
{
    std::optional<delay_match> best;
    double best_significance = 0;
    const auto hear = [&](bit_index step) {
        const bit_index delay = centre + offset_of(step);
        const bit_index first = std::max(at, sent.begin() + delay);
        const bit_index overlap = std::min(at + count, sent.end() + delay) - first;
        if (overlap <= 0) {
            return;
        }
        // The expected delay gets a full hearing, even if it starts with a wrong codeword.
        const auto errors = step == 0
                                ? differences(sent, received, delay, first, overlap)
                                : plausible_differences(sent, received, delay, first, overlap);
        if (!errors) {
            return;
        }
        const double significance = double(overlap - 2 * *errors) / std::sqrt(double(overlap));
        // One hypothesis needs less evidence than thousands, which lets very short streams lock.
        if (significance < (step == 0 && at == 0 && overlap < 64 ? 2.8 : least_significance)) {
            return;
        }
        // On periodic data a far delay may seem better only because it leaves out the wrong bits.
        if (step != 0 && overlap < count &&
            error_rate(sent, received, centre, first, overlap) <=
                double(*errors) / double(overlap)) {
            return;
        }
        // A few more bits of overlap, at a stream's edge, are no reason to prefer a farther delay.
        const double rate = double(*errors) / double(overlap);
        const bool first_match = !best;
        if (first_match || significance > best_significance + (rate < best->error_rate ? 0 : 4)) {
            best_significance = significance;
            best = delay_match{ delay, rate, true };
        }
        best->unique = first_match;
    };
    for (std::size_t group = 0; group < steps.size(); ++group) {
        for (std::uint64_t left = steps[group]; left != 0; left &= left - 1) {
            hear(64 * bit_index(group) + countr_zero(left));
        }
    }
    return best;
}

} // namespace

std::optional<delay_match> search_delay(const bit_queue& sent,
                                        const bit_queue& received,
                                        bit_index at,
                                        bit_index count,
                                        bit_index centre,
                                        bit_index radius)
{
    if (sent.end() == sent.begin()) {
        return std::nullopt;
    }
    const auto best = best_of(
        likely_steps(sent, received, at, count, centre, radius), sent, received, at, count, centre);
    if (!best || best->unique || best->error_rate == 0) {
        return best;
    }
    // The data repeats, and errors may have hidden a nearer delay that is just as good.
    auto nearest =
        best_of(all_steps(std::abs(best->delay - centre)), sent, received, at, count, centre)
            .value_or(*best);
    nearest.unique = false;
    return nearest;
}

bit_index end_of_agreement(const bit_queue& sent,
                           const bit_queue& received,
                           bit_index delay,
                           bit_index from,
                           bit_index to,
                           double error_rate)
{
    const double p = std::clamp(error_rate, 1e-9, 0.35);
    const double if_right = std::log(2 * (1 - p));
    const double if_wrong = std::log(2 * p);
    const int direction = to >= from ? 1 : -1;
    bit_index end = from;
    double since_end = 0;
    for (bit_index at = from; at != to; at += direction) {
        const bit_index bit = std::min(at, at + direction);
        since_end += differences(sent, received, delay, bit, 1) == 0 ? if_right : if_wrong;
        if (since_end > 0) {
            end = at + direction;
            since_end = 0;
        }
    }
    return end;
}

} // namespace gr::barneswall
