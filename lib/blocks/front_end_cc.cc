// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/barneswall/front_end_cc.h>

#include "blocks/scheduler.h"

#include <mutex>

namespace gr::barneswall {
namespace {

class front_end_cc_impl : public front_end_cc
{
public:
    front_end_cc_impl(double sample_rate, double symbol_rate, double offset, int samples_per_symbol)
        : gr::block("front_end_cc",
                    gr::io_signature::make(1, 1, sizeof(gr_complex)),
                    gr::io_signature::make(1, 1, sizeof(gr_complex))),
          d_make([=](double now) {
              return std::make_unique<front_end>(sample_rate, symbol_rate, now, samples_per_symbol);
          }),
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

    bool start() override
    {
        const std::lock_guard<std::mutex> lock(d_mutex);
        if (d_runs.run_is_new(*this) || d_flushed) {
            d_front_end = d_make(d_offset);
            d_ready.clear();
        }
        d_flushed = false;
        d_input.restart();
        return true;
    }

    void forecast(int, gr_vector_int& required) override
    {
        required[0] = d_input.drained() || !d_ready.empty() ? 0 : d_input.wanted();
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        if (d_ready.empty()) {
            const std::lock_guard<std::mutex> lock(d_mutex);
            if (const int fresh = d_input.count(available); fresh > 0) {
                d_ready = d_front_end->process(d_input.items<gr_complex>(inputs), fresh);
                d_input.take(fresh);
            } else if (d_flushed) {
                d_input.release();
                return WORK_DONE;
            } else if (d_input.drained()) {
                d_flushed = true;
                d_ready = d_front_end->flush();
            }
        }
        const std::size_t count = std::min<std::size_t>(room, d_ready.size());
        std::copy_n(d_ready.begin(), count, static_cast<gr_complex*>(outputs[0]));
        d_ready.erase(d_ready.begin(), d_ready.begin() + count);
        return static_cast<int>(count);
    }

private:
    const std::function<std::unique_ptr<front_end>(double offset)> d_make;
    std::mutex d_mutex;
    double d_offset;
    std::unique_ptr<front_end> d_front_end;
    front_end::samples d_ready;
    stream_input d_input{ *this };
    run_watch d_runs;
    bool d_flushed = false;
};

} // namespace

front_end_cc::sptr
front_end_cc::make(double sample_rate, double symbol_rate, double offset, int samples_per_symbol)
{
    return gnuradio::make_block_sptr<front_end_cc_impl>(
        sample_rate, symbol_rate, offset, samples_per_symbol);
}

} // namespace gr::barneswall
