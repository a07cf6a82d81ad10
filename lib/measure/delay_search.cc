// SPDX-License-Identifier: GPL-3.0-or-later
#include "measure/delay_search.h"

#include <algorithm>
#include <cmath>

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

} // namespace

std::optional<delay_match> search_delay(const bit_queue& sent,
                                        const bit_queue& received,
                                        bit_index at,
                                        bit_index count,
                                        bit_index centre,
                                        bit_index radius)
{
    std::optional<delay_match> best;
    double best_significance = 0;
    int matches = 0;
    for (bit_index step = 0; step <= 2 * radius; ++step) {
        const bit_index delay = centre + (step % 2 == 0 ? -step / 2 : (step + 1) / 2);
        const bit_index first = std::max(at, sent.begin() + delay);
        const bit_index overlap = std::min(at + count, sent.end() + delay) - first;
        if (overlap <= 0) {
            continue;
        }
        // The expected delay gets a full hearing, even if it starts with a wrong codeword.
        const auto errors = step == 0
                                ? differences(sent, received, delay, first, overlap)
                                : plausible_differences(sent, received, delay, first, overlap);
        if (!errors) {
            continue;
        }
        const double significance = double(overlap - 2 * *errors) / std::sqrt(double(overlap));
        // One hypothesis needs less evidence than thousands, which lets very short streams lock.
        if (significance < (step == 0 && at == 0 && overlap < 64 ? 2.8 : least_significance)) {
            continue;
        }
        ++matches;
        if (significance > best_significance) {
            best_significance = significance;
            best = delay_match{ delay, double(*errors) / double(overlap), false };
        }
    }
    if (best) {
        best->unique = matches == 1;
    }
    return best;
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
