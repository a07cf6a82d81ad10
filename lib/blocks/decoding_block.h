// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "measure/erasures.h"
#include "measure/input_check.h"

#include <gnuradio/barneswall/decoder_settings.h>
#include <gnuradio/block.h>

#include <algorithm>
#include <mutex>
#include <utility>

namespace gr::barneswall {

//! With fewer, waking a thread costs more than the fastest decoders do.
constexpr std::size_t usual_symbols_a_call = 1 << 15;

//! Words differ in their cost, so each thread needs several shares for all to end together.
inline std::size_t symbols_a_call(const decoder& with)
{
    constexpr std::size_t shares_a_thread = 8;
    const std::size_t shares = with.threads() > 1 ? shares_a_thread * with.threads() : 0;
    return std::clamp<std::size_t>(
        shares * with.words_per_share() * with.code().n(), usual_symbols_a_call, 1 << 21);
}

inline std::string part_codeword_warning(std::uint64_t symbols, const code& c)
{
    return "a packet of " + std::to_string(symbols) + " symbols is not whole codewords of " +
           std::to_string(c.n()) +
           ", so its last symbols are dropped. Do both ends use the same code?";
}

//! What decoder_cb and pdu_decoder share: a decoder that the setters replace, and their warnings.
template <typename Block>
class decoding_block : public Block
{
public:
    std::string algorithm() const final { return locked(&decoder::algorithm); }
    std::optional<double> epsilon() const final { return locked(&decoder::epsilon); }
    int attempts() const final { return locked(&decoder::attempts); }
    int list_size() const final { return locked(&decoder::list_size); }

    void set_algorithm(const std::string& algorithm) final
    {
        const std::lock_guard lock(d_mutex);
        rebuild(algorithm, d_given_epsilon, d_decoder.attempts(), d_decoder.list_size());
    }

    void set_epsilon(std::optional<double> epsilon) final
    {
        const std::lock_guard lock(d_mutex);
        rebuild(d_decoder.algorithm(), epsilon, d_decoder.attempts(), d_decoder.list_size());
    }

    void set_attempts(int attempts) final
    {
        const std::lock_guard lock(d_mutex);
        rebuild(d_decoder.algorithm(), d_given_epsilon, attempts, d_decoder.list_size());
    }

    void set_list_size(int list_size) final
    {
        const std::lock_guard lock(d_mutex);
        rebuild(d_decoder.algorithm(), d_given_epsilon, d_decoder.attempts(), list_size);
    }

protected:
    decoding_block(decoder first, std::optional<double> given_epsilon)
        : d_decoder(std::move(first)), d_given_epsilon(given_epsilon)
    {
    }

    //! Under the lock, before \p next takes over.
    virtual void prepare_for(decoder& /*next*/) {}

    void apply_weights(gr_complex* symbols, float* weights, std::size_t count)
    {
        const auto bad = erase_by_weight(symbols, weights, count);
        if (bad && !std::exchange(d_warned_of_weight, true)) {
            this->d_logger->warn("a weight of {} erased its symbol, and so will any other that is "
                                 "negative or not finite",
                                 *bad);
        }
    }

    void warn_of(const std::string& finding)
    {
        if (!finding.empty()) {
            this->d_logger->warn("{}", finding);
        }
    }

    //! Guards the decoder.
    mutable std::mutex d_mutex;
    decoder d_decoder;
    input_check d_check;

private:
    template <typename Result>
    Result locked(Result (decoder::*getter)() const) const
    {
        const std::lock_guard lock(d_mutex);
        return (d_decoder.*getter)();
    }

    void rebuild(const std::string& name, std::optional<double> epsilon, int attempts, int list)
    {
        decoder next(d_decoder.code(), name, epsilon, attempts, d_decoder.threads(), list);
        prepare_for(next);
        d_decoder = std::move(next);
        d_given_epsilon = epsilon;
    }

    std::optional<double> d_given_epsilon;
    bool d_warned_of_weight = false;
};

} // namespace gr::barneswall
