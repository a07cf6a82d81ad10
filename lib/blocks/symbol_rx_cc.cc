// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/barneswall/symbol_rx_cc.h>

#include "blocks/symbol_rate_check.h"
#include "blocks/whole_stream_block.h"
#include "modem/symbol_receiver.h"

#include <atomic>
#include <deque>
#include <limits>

namespace gr::barneswall {
namespace {

class symbol_rx_cc_impl : public whole_stream_block<symbol_rx_cc>
{
public:
    symbol_rx_cc_impl(int samples_per_symbol, const std::string& length_tag)
        : gr::block("symbol_rx_cc",
                    gr::io_signature::make(1, 1, sizeof(gr_complex)),
                    gr::io_signature::makev(1, 2, { sizeof(gr_complex), sizeof(float) })),
          d_samples_per_symbol(samples_per_symbol),
          d_length_key(length_tag.empty() ? nullptr : pmt::intern(length_tag)),
          d_receiver(std::make_unique<modem::symbol_receiver>(samples_per_symbol))
    {
        set_relative_rate(1.0 / samples_per_symbol);
    }

    double snr_db() const override { return d_snr_db; }
    std::int64_t frames() const override { return d_frame_count; }
    std::int64_t erased_symbols() const override { return d_erased; }

    bool check_topology(int /*inputs*/, int outputs) override
    {
        d_buffers.make(*this, outputs, receiver_batch / d_samples_per_symbol);
        return true;
    }

private:
    void restart(bool new_stream) override
    {
        d_buffers.withdraw(*this);
        if (new_stream) {
            d_receiver = std::make_unique<modem::symbol_receiver>(d_samples_per_symbol);
            d_frames.clear();
            d_given = 0;
            d_packet_length = 0;
            check_samples_per_symbol(*this, d_samples_per_symbol, *d_logger);
        }
    }

    void take(const gr_complex* items, std::size_t count, std::uint64_t /*offset*/) override
    {
        queue(d_receiver->process(items, count));
    }

    void end_stream() override { queue(d_receiver->flush()); }

    void queue(std::vector<modem::received_frame> frames)
    {
        for (auto& frame : frames) {
            d_erased += frame.erasures_before +
                        std::count(frame.weights.begin(), frame.weights.end(), 0.0F);
            if (!frame.symbols.empty()) {
                ++d_frame_count;
                d_snr_db = frame.measured.snr_db;
            }
            if (frame.erasures_before + frame.symbols.size() > 0) {
                d_frames.push_back(std::move(frame));
            }
        }
    }

    bool output_waits() const override { return !d_frames.empty(); }

    std::size_t give(gr_vector_void_star& outputs, std::size_t room) override
    {
        std::size_t done = 0;
        while (done < room && !d_frames.empty()) {
            const auto& frame = d_frames.front();
            auto* symbols = static_cast<gr_complex*>(outputs[0]) + done;
            auto* weights = outputs.size() > 1 ? static_cast<float*>(outputs[1]) + done : nullptr;
            const destination to{ symbols, weights, room - done, nitems_written(0) + done };
            const std::size_t count =
                d_given < frame.erasures_before ? write_gap(frame, to) : write_frame(frame, to);
            done += count;
            d_given += count;
            if (d_given == frame.erasures_before + frame.symbols.size()) {
                d_frames.pop_front();
                d_given = 0;
            }
        }
        return done;
    }

    struct destination {
        gr_complex* symbols;
        //! Null if they are not wanted.
        float* weights;
        std::size_t room;
        std::uint64_t offset;
    };

    //! Lost packets are taken to be as long as their neighbour, since every item needs its tag.
    std::size_t write_gap(const modem::received_frame& next, const destination& to)
    {
        std::size_t count = next.erasures_before - d_given;
        if (d_given == 0) {
            tag(to, d_erased_key, pmt::from_long(static_cast<long>(count)));
        }
        if (next.packet) {
            const std::size_t known = next.symbols.empty() ? d_packet_length : next.symbols.size();
            const std::size_t length = known > 0 ? known : next.erasures_before;
            const std::size_t into = d_given % length;
            count = std::min(count, length - into);
            if (into == 0) {
                tag(to, d_length_key, pmt::from_long(static_cast<long>(count)));
            }
        }
        count = std::min(count, to.room);
        std::fill_n(to.symbols, count, gr_complex());
        if (to.weights != nullptr) {
            std::fill_n(to.weights, count, 0.0F);
        }
        return count;
    }

    std::size_t write_frame(const modem::received_frame& frame, const destination& to)
    {
        const std::size_t first = d_given - frame.erasures_before;
        if (first == 0) {
            if (frame.packet) {
                d_packet_length = frame.symbols.size();
                tag(to, d_length_key, pmt::from_long(static_cast<long>(d_packet_length)));
            }
            tag(to, d_snr_key, pmt::from_double(frame.measured.snr_db));
        }
        const std::size_t count = std::min(frame.symbols.size() - first, to.room);
        std::copy_n(&frame.symbols[first], count, to.symbols);
        if (to.weights != nullptr) {
            std::copy_n(&frame.weights[first], count, to.weights);
        }
        return count;
    }

    void tag(const destination& to, const pmt::pmt_t& key, const pmt::pmt_t& value)
    {
        if (key) {
            add_item_tag(0, to.offset, key, value);
            if (to.weights != nullptr && key == d_length_key) {
                add_item_tag(1, to.offset, key, value);
            }
        }
    }

    const int d_samples_per_symbol;
    //! Null for none.
    const pmt::pmt_t d_length_key;
    const pmt::pmt_t d_snr_key = pmt::intern("snr_db");
    const pmt::pmt_t d_erased_key = pmt::intern("erased");
    std::unique_ptr<modem::symbol_receiver> d_receiver;
    buffer_request d_buffers;

    std::deque<modem::received_frame> d_frames;
    //! How much of the first has been written, its erasures included.
    std::size_t d_given = 0;
    std::size_t d_packet_length = 0;

    std::atomic<double> d_snr_db{ std::numeric_limits<double>::quiet_NaN() };
    std::atomic<std::int64_t> d_frame_count{ 0 }, d_erased{ 0 };
};

} // namespace

symbol_rx_cc::sptr symbol_rx_cc::make(int samples_per_symbol, const std::string& length_tag)
{
    return gnuradio::make_block_sptr<symbol_rx_cc_impl>(samples_per_symbol, length_tag);
}

} // namespace gr::barneswall
