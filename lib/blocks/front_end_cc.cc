// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/barneswall/front_end_cc.h>

#include "blocks/radio_time.h"
#include "blocks/symbol_rate_check.h"
#include "blocks/whole_stream_block.h"

#include <mutex>

namespace gr::barneswall {
namespace {

class front_end_cc_impl : public whole_stream_block<front_end_cc>, public sampled_source
{
public:
    front_end_cc_impl(double sample_rate, double symbol_rate, double offset, int samples_per_symbol)
        : gr::block("front_end_cc",
                    gr::io_signature::make(1, 1, sizeof(gr_complex)),
                    gr::io_signature::make(1, 1, sizeof(gr_complex))),
          d_make([=](double now) {
              return std::make_unique<front_end>(sample_rate, symbol_rate, now, samples_per_symbol);
          }),
          d_sample_rate(sample_rate),
          d_samples_per_symbol(samples_per_symbol),
          d_offset(offset),
          d_front_end(d_make(offset))
    {
        set_relative_rate(1 / d_front_end->ratio());
    }

    void set_offset(double offset) override
    {
        const std::lock_guard<std::mutex> lock(d_mutex);
        d_front_end->set_offset(offset);
        d_offset = offset;
    }

    int output_samples_per_symbol() const override { return d_samples_per_symbol; }

private:
    void restart(bool new_stream) override
    {
        const std::lock_guard<std::mutex> lock(d_mutex);
        if (new_stream) {
            d_front_end = d_make(d_offset);
            d_ready.clear();
            d_taken = d_given = 0;
        }
    }

    void take(const gr_complex* items, std::size_t count, std::uint64_t offset) override
    {
        const std::lock_guard<std::mutex> lock(d_mutex);
        for (const auto& tag : tags_in(offset, count)) {
            pass_on(tag, static_cast<double>(d_taken + (tag.offset - offset)));
        }
        d_ready = d_front_end->process(items, count);
        d_taken += count;
    }

    //! Moves \p tag to the output sample nearest to \p input_index, and keeps its meaning.
    void pass_on(gr::tag_t tag, double input_index)
    {
        const double ratio = d_front_end->ratio();
        const auto index = std::max<std::uint64_t>(std::llround(input_index / ratio), d_given);
        const std::string key = pmt::write_string(tag.key);
        if (const auto rate = key == "rx_rate" ? rate_in(tag.value) : std::nullopt) {
            tag.value = pmt::from_double(*rate / ratio);
        } else if (const auto time =
                       key == "rx_time" ? radio_time::from(tag.value) : std::nullopt) {
            const double later = static_cast<double>(index) * ratio - input_index;
            tag.value = time->plus(later / d_sample_rate).as_pmt();
        }
        tag.offset = nitems_written(0) + (index - d_given);
        add_item_tag(0, tag);
    }

    void end_stream() override
    {
        const std::lock_guard<std::mutex> lock(d_mutex);
        d_ready = d_front_end->flush();
    }

    bool output_waits() const override { return !d_ready.empty(); }

    std::size_t give(gr_vector_void_star& outputs, std::size_t room) override
    {
        const std::size_t count = std::min(room, d_ready.size());
        std::copy_n(d_ready.begin(), count, static_cast<gr_complex*>(outputs[0]));
        d_ready.erase(d_ready.begin(), d_ready.begin() + count);
        d_given += count;
        return count;
    }

    const std::function<std::unique_ptr<front_end>(double offset)> d_make;
    const double d_sample_rate;
    const int d_samples_per_symbol;
    std::mutex d_mutex;
    double d_offset;
    std::unique_ptr<front_end> d_front_end;
    front_end::samples d_ready;
    //! The stream's samples so far, in and out. unlock() resets the scheduler's counts.
    std::uint64_t d_taken = 0, d_given = 0;
};

} // namespace

front_end_cc::sptr
front_end_cc::make(double sample_rate, double symbol_rate, double offset, int samples_per_symbol)
{
    return gnuradio::make_block_sptr<front_end_cc_impl>(
        sample_rate, symbol_rate, offset, samples_per_symbol);
}

} // namespace gr::barneswall
