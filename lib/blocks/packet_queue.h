// SPDX-License-Identifier: GPL-3.0-or-later
// The packets that wait for packet_tx, and how PDUs become them.
#pragma once

#include <gnuradio/barneswall/code.h>
#include <pmt/pmt.h>

#include <condition_variable>
#include <deque>
#include <mutex>
#include <optional>

namespace gr::barneswall {

struct outgoing_packet {
    barneswall::code code;
    std::vector<std::uint8_t> payload;
    //! The value of the tx_time tag, or null.
    pmt::pmt_t time;
    //! With no payload: the zeros to send in its place.
    std::size_t silence = 0;
};

//! \throws std::invalid_argument saying what is wrong with \p pdu
outgoing_packet parse_pdu(const pmt::pmt_t& pdu, const code& usual_code);

//! Filled by any thread and emptied by one.
class packet_queue
{
public:
    explicit packet_queue(std::size_t limit) : d_limit(limit) {}

    //! Adds to the queue even if it is full.
    void push(outgoing_packet packet);
    std::optional<outgoing_packet> pop();
    std::size_t size() const;
    bool full() const { return size() >= d_limit; }

    //! Whether something is emptying the queue. If not, there is no sense in waiting.
    void set_draining(bool draining);
    //! Waits a short while for room. Returns whether to go on waiting.
    bool wait_for_room();

private:
    const std::size_t d_limit;
    mutable std::mutex d_mutex;
    std::condition_variable d_room;
    std::deque<outgoing_packet> d_packets;
    bool d_draining = false;
};

} // namespace gr::barneswall
