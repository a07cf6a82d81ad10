// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/barneswall/packet_rx.h>

#include "blocks/packet_clock.h"
#include "blocks/symbol_rate_check.h"
#include "blocks/whole_stream_block.h"

#include <boost/thread/synchronized_value.hpp>

#include <atomic>
#include <deque>
#include <limits>
#include <utility>

namespace gr::barneswall {
namespace {

struct to_pmt {
    pmt::pmt_t operator()(bool value) const { return pmt::from_bool(value); }
    pmt::pmt_t operator()(std::int64_t value) const
    {
        // A long has 32 bits on Windows and on a 32-bit Raspberry Pi.
        return value <= std::numeric_limits<long>::max() ? pmt::from_long(static_cast<long>(value))
                                                         : pmt::from_uint64(value);
    }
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

receiver_counts operator+(const receiver_counts& a, const receiver_counts& b)
{
    return { a.bursts + b.bursts,
             a.bad_headers + b.bad_headers,
             a.bad_crcs + b.bad_crcs,
             a.packets_ok + b.packets_ok,
             a.missing + b.missing };
}

class packet_rx_impl : public whole_stream_block<packet_rx>
{
public:
    packet_rx_impl(int samples_per_symbol, const std::string& algorithm, int attempts)
        : gr::block("packet_rx",
                    gr::io_signature::make(1, 1, sizeof(gr_complex)),
                    gr::io_signature::make(0, 1, sizeof(gr_complex))),
          d_make_receiver([=] {
              return std::make_unique<burst_receiver>(samples_per_symbol, algorithm, attempts);
          }),
          d_receiver(d_make_receiver()),
          d_samples_per_symbol(samples_per_symbol)
    {
        for (const auto& port : { d_pdus, d_failed, d_stats }) {
            message_port_register_out(port);
        }
    }

    receiver_counts counts() const override { return d_counts.get(); }
    double snr_db() const override { return d_snr_db; }

    bool check_topology(int /*inputs*/, int outputs) override
    {
        d_with_symbols = outputs > 0;
        d_buffers.make(*this, outputs, receiver_batch);
        return true;
    }

private:
    void restart(bool new_stream) override
    {
        d_buffers.withdraw(*this);
        if (new_stream) {
            d_earlier_counts = counts();
            d_receiver = d_make_receiver();
            d_clock = {};
            d_processed = 0;
            check_samples_per_symbol(*this, d_samples_per_symbol, *d_logger);
        }
        d_origin = d_processed;
        d_symbols.clear();
        d_outlet.restart();
    }

    void take(const gr_complex* items, std::size_t count, std::uint64_t offset) override
    {
        for (const auto& tag : tags_in(offset, count)) {
            d_clock.note(tag, d_processed + static_cast<std::int64_t>(tag.offset - offset));
        }
        deliver(d_receiver->process(items, count));
        d_processed += static_cast<std::int64_t>(count);
    }

    void end_stream() override { deliver(d_receiver->flush()); }
    void before_finishing() override { d_outlet.wait_until_read(); }
    bool output_waits() const override { return !d_symbols.empty(); }

    std::size_t give(gr_vector_void_star& outputs, std::size_t room) override
    {
        const std::size_t count = std::min(room, d_symbols.size());
        if (count > 0) {
            std::copy_n(d_symbols.begin(), count, static_cast<gr_complex*>(outputs[0]));
            d_symbols.erase(d_symbols.begin(), d_symbols.begin() + count);
        }
        return count;
    }

    void deliver(std::vector<received_packet> packets)
    {
        const receiver_counts now = d_earlier_counts + d_receiver->counts();
        const bool changed = !packets.empty() || now.bad_headers != d_counts->bad_headers;
        d_counts = now;
        for (auto& packet : packets) {
            d_snr_db = packet.snr_db;
            const auto time = d_clock.time_of(packet.first_sample);
            packet.first_sample -= d_origin;
            auto metadata = to_dict(packet.metadata());
            if (time) {
                metadata = pmt::dict_add(metadata, pmt::intern("rx_time"), time->as_pmt());
            }
            d_outlet.publish(
                packet.crc_ok ? d_pdus : d_failed,
                pmt::cons(metadata, pmt::init_u8vector(packet.payload.size(), packet.payload)));
            if (d_with_symbols && !packet.symbols.empty()) {
                add_item_tag(0,
                             nitems_written(0) + d_symbols.size(),
                             pmt::intern("packet_len"),
                             pmt::from_long(static_cast<long>(packet.symbols.size())));
                d_symbols.insert(d_symbols.end(), packet.symbols.begin(), packet.symbols.end());
            }
        }
        if (changed) {
            d_outlet.publish(d_stats, to_dict(now.named()));
        }
    }

    const pmt::pmt_t d_pdus = pmt::intern("pdus");
    const pmt::pmt_t d_failed = pmt::intern("failed");
    const pmt::pmt_t d_stats = pmt::intern("stats");
    const std::function<std::unique_ptr<burst_receiver>()> d_make_receiver;
    std::unique_ptr<burst_receiver> d_receiver;
    const int d_samples_per_symbol;
    //! Samples that the receiver has had: in all, and before the input's item 0.
    std::int64_t d_processed = 0;
    std::int64_t d_origin = 0;
    packet_clock d_clock;
    bool d_with_symbols = false;
    std::deque<gr_complex> d_symbols;

    receiver_counts d_earlier_counts;
    boost::synchronized_value<receiver_counts> d_counts;
    std::atomic<double> d_snr_db{ std::numeric_limits<double>::quiet_NaN() };

    message_outlet d_outlet{ *this, d_logger };
    buffer_request d_buffers;
};

} // namespace

packet_rx::sptr packet_rx::make(int samples_per_symbol, const std::string& algorithm, int attempts)
{
    return gnuradio::make_block_sptr<packet_rx_impl>(samples_per_symbol, algorithm, attempts);
}

} // namespace gr::barneswall
