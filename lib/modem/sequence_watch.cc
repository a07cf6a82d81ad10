// SPDX-License-Identifier: GPL-3.0-or-later
#include "sequence_watch.h"

#include <gnuradio/barneswall/burst.h>

#include <algorithm>

namespace gr::barneswall::modem {
namespace {

constexpr std::size_t most_runs = 64;

} // namespace

void sequence_watch::add(std::uint32_t sequence)
{
    const auto skipped = [&](const run& r) { return (sequence - r.last - 1) % sequence_modulus; };
    // Among many runs that a loss ended, one would lie just behind by chance after a restart. So
    // those are taken up only where they beat the others by far.
    const auto distance = [&](const run& r) {
        return r.presumed_lost > 0 ? 4 * std::uint64_t{ skipped(r) } + 1 : skipped(r);
    };
    auto nearest = d_runs.end();
    for (auto r = d_runs.begin(); r != d_runs.end(); ++r) {
        const bool fits =
            skipped(*r) < (r->presumed_lost > 0 ? r->presumed_lost : sequence_modulus / 2);
        // Every sender starts at 0.
        if (fits && (sequence != 0 || skipped(*r) == 0) &&
            (nearest == d_runs.end() || distance(*r) < distance(*nearest))) {
            nearest = r;
        }
    }
    if (nearest != d_runs.end()) {
        const run continued{ nearest->last, skipped(*nearest) };
        d_missing += std::int64_t{ continued.presumed_lost } - nearest->presumed_lost;
        d_runs.erase(nearest);
        if (continued.presumed_lost > 0) {
            d_runs.push_front(continued);
        }
    }
    d_runs.push_front({ sequence, 0 });
    d_runs.resize(std::min(d_runs.size(), most_runs));
}

} // namespace gr::barneswall::modem
