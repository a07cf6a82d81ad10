// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/barneswall/packet_rx.h>

#include "blocks/ports.h"

#include <gnuradio/block_registry.h>

#include <boost/thread/synchronized_value.hpp>

#include <atomic>
#include <chrono>
#include <deque>
#include <limits>
#include <set>
#include <thread>
#include <utility>

namespace gr::barneswall {
namespace {

// Messages that a subscriber may leave unread before the stream waits for it.
constexpr std::size_t backlog_limit = 64;
constexpr std::chrono::seconds patience(30);

struct to_pmt {
    pmt::pmt_t operator()(bool value) const { return pmt::from_bool(value); }
    pmt::pmt_t operator()(std::int64_t value) const { return pmt::from_long(value); }
    pmt::pmt_t operator()(double value) const { return pmt::from_double(value); }
    pmt::pmt_t operator()(const std::string& value) const { return pmt::intern(value); }
};

pmt::pmt_t to_dict(const named_values& values)
{
    // The names differ, so there is no need for dict_add(), which searches for each.
    auto dict = pmt::make_dict();
    for (const auto& [name, value] : values) {
        dict = pmt::dcons(pmt::cons(pmt::intern(name), std::visit(to_pmt(), value)), dict);
    }
    return dict;
}

/*
 * The scheduler ends a block whose input has run dry without a last call to its work
 * function. So the newest sample, though already processed, is not consumed until the input
 * has ended: that earns the call in which the last burst is flushed.
 */
class packet_rx_impl : public packet_rx
{
public:
    packet_rx_impl(int samples_per_symbol, const std::string& algorithm, int attempts)
        : gr::block("packet_rx",
                    gr::io_signature::make(1, 1, sizeof(gr_complex)),
                    gr::io_signature::make(0, 1, sizeof(gr_complex))),
          d_receiver(samples_per_symbol, algorithm, attempts)
    {
        set_tag_propagation_policy(TPP_DONT);
        for (const auto& port : { d_pdus, d_failed, d_stats }) {
            message_port_register_out(port);
        }
    }

    receiver_counts counts() const override { return d_counts.get(); }
    double snr_db() const override { return d_snr_db; }

    //! The scheduler empties the buffers whenever it starts.
    bool start() override
    {
        d_held = 0;
        return true;
    }

    void forecast(int, gr_vector_int& required) override
    {
        required[0] = input_ended() || !d_symbols.empty() ? 1 : d_held + 1;
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        if (d_symbols.empty()) {
            const std::size_t seen = d_held;
            const std::size_t fresh = available[0] - seen;
            if (fresh > 0) {
                deliver(
                    d_receiver.process(static_cast<const gr_complex*>(inputs[0]) + seen, fresh));
                d_held = 1;
                d_flushed = false;
                consume_each(available[0] - 1);
                wait_for_subscribers(backlog_limit);
            } else if (input_ended(seen) && !std::exchange(d_flushed, true)) {
                deliver(d_receiver.flush());
            } else if (d_flushed) {
                // "Done" would overtake the messages that they have not read.
                wait_for_subscribers(0);
                d_held = 0;
                consume_each(available[0]);
            }
        }

        const std::size_t count = std::min<std::size_t>(room, d_symbols.size());
        if (count > 0) {
            std::copy_n(d_symbols.begin(), count, static_cast<gr_complex*>(outputs[0]));
            d_symbols.erase(d_symbols.begin(), d_symbols.begin() + count);
        }
        return static_cast<int>(count);
    }

private:
    //! Whether the input has ended, with no more than \p left samples to go.
    bool input_ended(std::size_t left = SIZE_MAX)
    {
        const input_state input = peek_input(detail(), 0);
        return input.ended && static_cast<std::size_t>(input.available) <= left;
    }

    void deliver(const std::vector<received_packet>& packets)
    {
        const receiver_counts now = d_receiver.counts();
        const bool changed = !packets.empty() || now.bad_headers != d_counts->bad_headers;
        d_counts = now;
        for (const auto& packet : packets) {
            d_snr_db = packet.snr_db;
            message_port_pub(packet.crc_ok ? d_pdus : d_failed,
                             pmt::cons(to_dict(packet.metadata()),
                                       pmt::init_u8vector(packet.payload.size(), packet.payload)));
            if (detail()->noutputs() > 0 && !packet.symbols.empty()) {
                add_item_tag(0,
                             nitems_written(0) + d_symbols.size(),
                             pmt::intern("packet_len"),
                             pmt::from_long(static_cast<long>(packet.symbols.size())));
                d_symbols.insert(d_symbols.end(), packet.symbols.begin(), packet.symbols.end());
            }
        }
        if (changed) {
            message_port_pub(d_stats, to_dict(now.named()));
        }
    }

    //! Message queues have no limit, so without this a slow subscriber would fill the memory.
    void wait_for_subscribers(std::size_t limit)
    {
        for (const auto& port : { d_pdus, d_failed, d_stats }) {
            for (auto rest = message_subscribers(port); pmt::is_pair(rest); rest = pmt::cdr(rest)) {
                const auto subscriber = std::dynamic_pointer_cast<gr::block>(
                    global_block_registry.block_lookup(pmt::caar(rest)));
                if (subscriber && subscriber->detail()) {
                    wait_for(*subscriber, pmt::cdar(rest), limit);
                }
            }
        }
    }

    void wait_for(gr::block& subscriber, const pmt::pmt_t& port, std::size_t limit)
    {
        using clock = std::chrono::steady_clock;
        auto deadline = clock::now() + patience;
        const auto worth_waiting = [&] {
            return !subscriber.finished() && !subscriber.detail()->done() &&
                   d_given_up.count(subscriber.unique_id()) == 0 &&
                   !boost::this_thread::interruption_requested();
        };
        for (std::size_t unread = subscriber.nmsgs(port); unread > limit && worth_waiting();) {
            std::this_thread::sleep_for(std::chrono::milliseconds(1));
            if (const std::size_t before = std::exchange(unread, subscriber.nmsgs(port));
                unread < before) {
                deadline = clock::now() + patience;
            } else if (clock::now() > deadline) {
                d_logger->warn("{} has stopped reading its messages", subscriber.alias());
                d_given_up.insert(subscriber.unique_id());
            }
        }
    }

    const pmt::pmt_t d_pdus = pmt::intern("pdus");
    const pmt::pmt_t d_failed = pmt::intern("failed");
    const pmt::pmt_t d_stats = pmt::intern("stats");
    burst_receiver d_receiver;
    boost::synchronized_value<receiver_counts> d_counts;
    std::atomic<double> d_snr_db{ std::numeric_limits<double>::quiet_NaN() };
    std::deque<gr_complex> d_symbols;
    //! Samples that have been processed but not consumed: 0 or 1.
    int d_held = 0;
    bool d_flushed = false;
    std::set<long> d_given_up;
};

} // namespace

packet_rx::sptr packet_rx::make(int samples_per_symbol, const std::string& algorithm, int attempts)
{
    return gnuradio::make_block_sptr<packet_rx_impl>(samples_per_symbol, algorithm, attempts);
}

} // namespace gr::barneswall
