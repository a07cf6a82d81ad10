// SPDX-License-Identifier: GPL-3.0-or-later
// The blocks that keep no more than a generator's state: mapper, noise and PRBS source.
#include <gnuradio/barneswall/awgn_cc.h>
#include <gnuradio/barneswall/prbs_source_b.h>
#include <gnuradio/barneswall/qam_mapper_cc.h>

#include "codec/arguments.h"
#include "measure/prbs.h"

#include <gnuradio/barneswall/bits.h>
#include <gnuradio/barneswall/noise.h>

#include <atomic>
#include <cmath>

namespace gr::barneswall {
namespace {

gr::io_signature::sptr one_complex() { return gr::io_signature::make(1, 1, sizeof(gr_complex)); }

class qam_mapper_cc_impl : public qam_mapper_cc
{
public:
    explicit qam_mapper_cc_impl(const code& c)
        : gr::sync_block("qam_mapper_cc", one_complex(), one_complex()), d_code(c)
    {
    }

    int work(int count, gr_vector_const_void_star& in, gr_vector_void_star& out) override
    {
        d_code.to_qam(
            static_cast<const gr_complex*>(in[0]), count, static_cast<gr_complex*>(out[0]));
        return count;
    }

private:
    const code d_code;
};

class awgn_cc_impl : public awgn_cc
{
public:
    awgn_cc_impl(double esn0_db,
                 std::uint64_t seed,
                 double symbol_energy,
                 const std::string& snr_tag)
        : gr::sync_block("awgn_cc", one_complex(), one_complex()),
          d_noise(seed),
          d_symbol_energy(checked_range("symbol_energy", symbol_energy, 1e-15, 1e15)),
          d_tag_key(snr_tag.empty() ? nullptr : pmt::intern(snr_tag))
    {
        awgn_cc_impl::set_esn0_db(esn0_db);
    }

    double esn0_db() const override { return d_esn0_db; }

    void set_esn0_db(double esn0_db) override
    {
        d_esn0_db =
            checked_range("esn0_db", esn0_db, -200.0, std::numeric_limits<double>::infinity());
    }

    int work(int count, gr_vector_const_void_star& in, gr_vector_void_star& out) override
    {
        const double esn0_db = d_esn0_db;
        if (d_tag_key && esn0_db != d_tagged_db) {
            add_item_tag(0, nitems_written(0), d_tag_key, pmt::from_double(esn0_db), alias_pmt());
            d_tagged_db = esn0_db;
        }
        const auto voltage =
            static_cast<float>(std::sqrt(d_symbol_energy * std::pow(10, -esn0_db / 10)));
        d_noise.add(static_cast<const gr_complex*>(in[0]),
                    count,
                    voltage,
                    static_cast<gr_complex*>(out[0]));
        return count;
    }

private:
    gaussian_noise d_noise;
    const double d_symbol_energy;
    const pmt::pmt_t d_tag_key;
    std::atomic<double> d_esn0_db{ 0 };
    double d_tagged_db = std::numeric_limits<double>::quiet_NaN();
};

class prbs_source_b_impl : public prbs_source_b
{
public:
    prbs_source_b_impl(const prbs& sequence, bool packed)
        : gr::sync_block(
              "prbs_source_b", gr::io_signature::make(0, 0, 0), gr::io_signature::make(1, 1, 1)),
          d_sequence(sequence),
          d_packed(packed)
    {
    }

    int work(int count, gr_vector_const_void_star& /*in*/, gr_vector_void_star& out) override
    {
        auto* bytes = static_cast<std::uint8_t*>(out[0]);
        if (d_packed) {
            d_bits.resize(8 * std::size_t(count));
            d_sequence.generate(d_bits.data(), d_bits.size());
            pack_bits(d_bits.data(), count, bytes);
        } else {
            d_sequence.generate(bytes, count);
        }
        return count;
    }

private:
    prbs d_sequence;
    const bool d_packed;
    std::vector<std::uint8_t> d_bits;
};

} // namespace

qam_mapper_cc::sptr qam_mapper_cc::make(const code& code)
{
    return gnuradio::make_block_sptr<qam_mapper_cc_impl>(code);
}

awgn_cc::sptr
awgn_cc::make(double esn0_db, std::uint64_t seed, double symbol_energy, const std::string& snr_tag)
{
    return gnuradio::make_block_sptr<awgn_cc_impl>(esn0_db, seed, symbol_energy, snr_tag);
}

prbs_source_b::sptr prbs_source_b::make(int order, bool packed)
{
    return gnuradio::make_block_sptr<prbs_source_b_impl>(prbs(order), packed);
}

} // namespace gr::barneswall
