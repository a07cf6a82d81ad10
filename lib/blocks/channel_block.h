// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/scheduler.h"
#include "codec/arguments.h"

#include <atomic>
#include <cmath>
#include <limits>
#include <mutex>

namespace gr::barneswall {

//! What the simulated channels share: an Es/N0 and a seed that may change, and the SNR tag.
template <typename Block>
class channel_block : public Block
{
public:
    double esn0_db() const final { return d_esn0_db; }

    void set_esn0_db(double esn0_db) final
    {
        d_esn0_db =
            checked_range("esn0_db", esn0_db, -200.0, std::numeric_limits<double>::infinity());
    }

    std::uint64_t seed() const final
    {
        const std::lock_guard lock(d_mutex);
        return d_seed;
    }

    void set_seed(std::uint64_t seed) final
    {
        const std::lock_guard lock(d_mutex);
        d_seed = seed;
        reseed(seed);
    }

    bool start() override
    {
        if (d_runs.run_is_new(*this)) {
            d_tagged_db = untagged;
        }
        return true;
    }

protected:
    channel_block(double esn0_db,
                  std::uint64_t seed,
                  double symbol_energy,
                  const std::string& snr_tag)
        : d_symbol_energy(checked_range("symbol_energy", symbol_energy, 1e-15, 1e15)),
          d_tag_key(snr_tag.empty() ? nullptr : pmt::intern(snr_tag)),
          d_seed(seed)
    {
        set_esn0_db(esn0_db);
    }

    //! Under the lock.
    virtual void reseed(std::uint64_t seed) = 0;

    //! The noise's voltage for this call of the work function. Tags a change.
    float begin_work()
    {
        const double esn0_db = d_esn0_db;
        if (d_tag_key && esn0_db != d_tagged_db) {
            this->add_item_tag(0,
                               this->nitems_written(0),
                               d_tag_key,
                               pmt::from_double(esn0_db),
                               this->alias_pmt());
            d_tagged_db = esn0_db;
        }
        return static_cast<float>(std::sqrt(d_symbol_energy * std::pow(10, -esn0_db / 10)));
    }

    //! Guards the random state.
    mutable std::mutex d_mutex;

private:
    static constexpr double untagged = std::numeric_limits<double>::quiet_NaN();

    const double d_symbol_energy;
    const pmt::pmt_t d_tag_key;
    std::uint64_t d_seed;
    std::atomic<double> d_esn0_db{ 0 };
    double d_tagged_db = untagged;
    run_watch d_runs;
};

} // namespace gr::barneswall
