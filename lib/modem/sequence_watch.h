// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <deque>

namespace gr::barneswall::modem {

/*!
 * \brief Counts the sequence numbers that were skipped, where several senders may be heard.
 *
 * Bursts do not name their sender, so each number is taken to continue the recent run that it is
 * closest ahead of. A jump counts as loss, until the run before it goes on: then it was another
 * sender, and the count falls again. A number behind every run is a sender that has started.
 */
class sequence_watch
{
public:
    void add(std::uint32_t sequence);
    std::int64_t missing() const { return d_missing; }

private:
    struct run {
        std::uint32_t last;
        //! The numbers counted as missing on the guess that a later one continued this run.
        std::uint32_t presumed_lost;
    };

    //! The most recent first.
    std::deque<run> d_runs;
    std::int64_t d_missing = 0;
};

} // namespace gr::barneswall::modem
