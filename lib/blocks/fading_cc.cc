// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/barneswall/fading_cc.h>

#include "blocks/channel_block.h"

#include <gnuradio/barneswall/fading.h>

namespace gr::barneswall {
namespace {

class fading_cc_impl : public channel_block<fading_cc>
{
public:
    fading_cc_impl(double esn0_db,
                   std::uint64_t seed,
                   double k_factor,
                   std::int64_t hold,
                   double symbol_energy,
                   const std::string& snr_tag)
        : gr::sync_block("fading_cc",
                         gr::io_signature::make(1, 1, sizeof(gr_complex)),
                         gr::io_signature::makev(1, 2, { sizeof(gr_complex), sizeof(float) })),
          channel_block(esn0_db, seed, symbol_energy, snr_tag),
          d_fading(seed, k_factor, hold)
    {
    }

    double k_factor() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_fading.k_factor();
    }

    void set_k_factor(double k_factor) override
    {
        const std::lock_guard lock(d_mutex);
        d_fading.set_k_factor(k_factor);
    }

    std::int64_t hold() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_fading.hold();
    }

    void set_hold(std::int64_t hold) override
    {
        const std::lock_guard lock(d_mutex);
        d_fading.set_hold(hold);
    }

    int work(int count, gr_vector_const_void_star& in, gr_vector_void_star& out) override
    {
        d_unwanted_weights.resize(out.size() > 1 ? 0 : count);
        const std::lock_guard lock(d_mutex);
        d_fading.apply(static_cast<const gr_complex*>(in[0]),
                       count,
                       begin_work(),
                       static_cast<gr_complex*>(out[0]),
                       out.size() > 1 ? static_cast<float*>(out[1]) : d_unwanted_weights.data());
        return count;
    }

private:
    void reseed(std::uint64_t seed) override
    {
        d_fading = fading(seed, d_fading.k_factor(), d_fading.hold());
    }

    fading d_fading;
    std::vector<float> d_unwanted_weights;
};

} // namespace

fading_cc::sptr fading_cc::make(double esn0_db,
                                std::uint64_t seed,
                                double k_factor,
                                std::int64_t hold,
                                double symbol_energy,
                                const std::string& snr_tag)
{
    return gnuradio::make_block_sptr<fading_cc_impl>(
        esn0_db, seed, k_factor, hold, symbol_energy, snr_tag);
}

} // namespace gr::barneswall
