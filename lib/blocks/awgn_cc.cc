// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/barneswall/awgn_cc.h>

#include "blocks/channel_block.h"

#include <gnuradio/barneswall/noise.h>

namespace gr::barneswall {
namespace {

class awgn_cc_impl : public channel_block<awgn_cc>
{
public:
    awgn_cc_impl(double esn0_db,
                 std::uint64_t seed,
                 double symbol_energy,
                 const std::string& snr_tag)
        : gr::sync_block("awgn_cc",
                         gr::io_signature::make(1, 1, sizeof(gr_complex)),
                         gr::io_signature::make(1, 1, sizeof(gr_complex))),
          channel_block(esn0_db, seed, symbol_energy, snr_tag),
          d_noise(seed)
    {
    }

    int work(int count, gr_vector_const_void_star& in, gr_vector_void_star& out) override
    {
        const std::lock_guard lock(d_mutex);
        d_noise.add(static_cast<const gr_complex*>(in[0]),
                    count,
                    begin_work(),
                    static_cast<gr_complex*>(out[0]));
        return count;
    }

private:
    void reseed(std::uint64_t seed) override { d_noise = gaussian_noise(seed); }

    gaussian_noise d_noise;
};

} // namespace

awgn_cc::sptr
awgn_cc::make(double esn0_db, std::uint64_t seed, double symbol_energy, const std::string& snr_tag)
{
    return gnuradio::make_block_sptr<awgn_cc_impl>(esn0_db, seed, symbol_energy, snr_tag);
}

} // namespace gr::barneswall
