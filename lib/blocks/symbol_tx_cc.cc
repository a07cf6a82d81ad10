// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/barneswall/symbol_tx_cc.h>

#include "blocks/radio_time.h"
#include "blocks/symbol_rate_check.h"
#include "blocks/whole_stream_block.h"
#include "codec/arguments.h"
#include "modem/energy_check.h"
#include "modem/header.h"
#include "modem/symbol_transmitter.h"

#include <deque>
#include <utility>

namespace gr::barneswall {
namespace {

static_assert(symbol_tx_cc::max_frame_symbols == modem::stream_header::most_symbols);

class symbol_tx_cc_impl : public whole_stream_block<symbol_tx_cc>, public sampled_source
{
public:
    symbol_tx_cc_impl(int samples_per_symbol,
                      int frame_symbols,
                      double lowest_snr_db,
                      double amplitude,
                      const std::string& length_tag)
        : gr::block("symbol_tx_cc",
                    gr::io_signature::make(1, 1, sizeof(gr_complex)),
                    gr::io_signature::make(1, 1, sizeof(gr_complex))),
          d_transmitter(samples_per_symbol, lowest_snr_db, amplitude),
          d_samples_per_symbol(samples_per_symbol),
          d_frame_symbols(checked_range("frame_symbols", frame_symbols, 1, max_frame_symbols)),
          d_length_key(length_tag.empty() ? nullptr : pmt::intern(length_tag))
    {
        set_relative_rate(static_cast<double>(samples_per_symbol));
    }

    int output_samples_per_symbol() const override { return d_samples_per_symbol; }

private:
    struct frame {
        modem::samples symbols;
        //! The length that its tag gave, or 0 if it is no packet.
        std::size_t packet_length = 0;
        std::optional<radio_time> time;
    };

    void restart(bool new_stream) override
    {
        if (new_stream) {
            d_transmitter.restart();
            d_full.clear();
            d_filling = {};
            d_has_symbols = false;
        }
    }

    void take(const gr_complex* items, std::size_t count, std::uint64_t offset) override
    {
        std::size_t done = 0;
        for (const auto& tag : tags_in(offset, count)) {
            const std::size_t at = tag.offset - offset;
            fill(items + done, at - done);
            done = at;
            if (d_length_key && pmt::eqv(tag.key, d_length_key)) {
                close_frame();
                d_filling.packet_length = packet_length(tag.value);
            } else if (pmt::eqv(tag.key, d_time_key) && !inside_a_packet()) {
                // A packet's own length tag may come before or after this one.
                close_frame();
                d_filling.time = radio_time::from(tag.value);
            }
        }
        fill(items + done, count - done);
    }

    bool inside_a_packet() const
    {
        return d_filling.packet_length > 0 && !d_filling.symbols.empty();
    }

    std::size_t packet_length(const pmt::pmt_t& value)
    {
        const std::int64_t length = pmt::is_uint64(value)
                                        ? static_cast<std::int64_t>(pmt::to_uint64(value))
                                    : pmt::is_integer(value) ? pmt::to_long(value)
                                                             : 0;
        if (length >= 1 && length <= max_frame_symbols) {
            return static_cast<std::size_t>(length);
        }
        if (++d_bad_lengths <= most_warnings) {
            d_logger->warn("A packet may have 1 to {} symbols, not {}. These are sent without "
                           "their length tag",
                           max_frame_symbols,
                           pmt::write_string(value));
        }
        return 0;
    }

    void fill(const gr_complex* items, std::size_t count)
    {
        while (count > 0) {
            auto& symbols = d_filling.symbols;
            const std::size_t size =
                d_filling.packet_length > 0 ? d_filling.packet_length : d_frame_symbols;
            const std::size_t taken = std::min(count, size - symbols.size());
            symbols.insert(symbols.end(), items, items + taken);
            items += taken;
            count -= taken;
            if (symbols.size() == size) {
                close_frame();
            }
        }
    }

    void close_frame()
    {
        if (!d_filling.symbols.empty()) {
            if (const auto fault = d_energy.add(d_filling.symbols)) {
                d_logger->warn("{}", *fault);
            }
            d_full.push_back(std::exchange(d_filling, {}));
            d_has_symbols = true;
        }
    }

    void end_stream() override
    {
        close_frame();
        if (d_has_symbols) {
            // An empty frame, from which a receiver that lost the last one learns the length.
            d_full.push_back(
                { {}, d_full.empty() ? d_last_packet_length : d_full.back().packet_length, {} });
        }
    }

    bool output_waits() const override { return d_transmitter.remaining() > 0 || !d_full.empty(); }

    std::size_t give(gr_vector_void_star& outputs, std::size_t room) override
    {
        auto* out = static_cast<gr_complex*>(outputs[0]);
        std::size_t done = 0;
        while (done < room && output_waits()) {
            if (d_transmitter.remaining() == 0) {
                begin_frame(nitems_written(0) + done);
            }
            done += d_transmitter.read(out + done, room - done);
        }
        return done;
    }

    void begin_frame(std::uint64_t offset)
    {
        auto [symbols, packet_length, time] = std::move(d_full.front());
        d_full.pop_front();
        d_last_packet_length = packet_length;
        d_transmitter.load(std::move(symbols), packet_length > 0);
        const std::size_t length = d_transmitter.remaining();
        if (d_length_key) {
            add_item_tag(0, offset, d_length_key, pmt::from_long(static_cast<long>(length)));
        }
        if (time) {
            add_item_tag(0, offset, d_time_key, time->as_pmt());
        }
        // Nothing may follow a packet, and a radio would take that for an underflow.
        if (packet_length > 0) {
            add_item_tag(0, offset, pmt::intern("tx_sob"), pmt::PMT_T);
            add_item_tag(0, offset + length - 1, pmt::intern("tx_eob"), pmt::PMT_T);
        }
    }

    modem::symbol_transmitter d_transmitter;
    const int d_samples_per_symbol;
    const std::size_t d_frame_symbols;
    //! Null for none.
    const pmt::pmt_t d_length_key;
    const pmt::pmt_t d_time_key = pmt::intern("tx_time");

    frame d_filling;
    std::deque<frame> d_full;
    bool d_has_symbols = false;
    std::size_t d_last_packet_length = 0;
    std::int64_t d_bad_lengths = 0;
    modem::energy_check d_energy;
};

} // namespace

symbol_tx_cc::sptr symbol_tx_cc::make(int samples_per_symbol,
                                      int frame_symbols,
                                      double lowest_snr_db,
                                      double amplitude,
                                      const std::string& length_tag)
{
    return gnuradio::make_block_sptr<symbol_tx_cc_impl>(
        samples_per_symbol, frame_symbols, lowest_snr_db, amplitude, length_tag);
}

} // namespace gr::barneswall
