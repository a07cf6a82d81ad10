// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codec/kernels.h"

#include <gnuradio/barneswall/decoder.h>

namespace gr::barneswall {

/*!
 * Codeword synchronisation: finds where codewords begin in a stream of symbols and how many
 * quarter turns their phase is off, and notices when either changes.
 *
 * At the right offset the decoder ends nearer to its input than at any other, and the list decoder
 * trusts its words nowhere else. That gives each word a score. A search decodes a
 * word at each of the n offsets in each rotation, round after round, until one offset's mean score
 * stands out. Meanwhile the symbols wait, so that they too are decoded at the offset found. After
 * that, a CUSUM test on the scores of the passing words starts a new search whenever they change.
 * If it was the SNR that changed, the search finds the same offset and nothing is lost. Words that
 * are mostly erasures count for nothing, so an outage leaves the lock as it was.
 */
class boundary_search
{
public:
    //! Drop `skip` symbols, then decode `words` codewords. Ask again until that is none.
    struct advice {
        std::size_t skip;
        std::size_t words;
    };

    //! Probes like \p model, but with few attempts and a short list.
    explicit boundary_search(const decoder& model);

    /*!
     * \param waiting every symbol not yet dropped or decoded
     * \param now     lets none wait, though the offset may be a guess. The search goes on.
     * \param weights one for each waiting symbol, or null
     */
    advice advise(const std::complex<float>* waiting,
                  std::size_t count,
                  bool now,
                  const float* weights = nullptr);

    bool locked() const { return d_locked; }
    //! What to take off the phase of the words last advised.
    int quarter_turns() const { return d_rotation; }

private:
    struct input {
        const std::complex<float>* symbols;
        const float* weights;

        input from(std::size_t first) const
        {
            return { symbols + first, weights != nullptr ? weights + first : nullptr };
        }
    };

    void load(std::size_t lane, input in, std::size_t words, int rotation);
    std::array<double, max_lanes> scores(std::size_t words, bool weighted);
    std::size_t watch(input in, std::size_t words);
    advice search(input waiting, std::size_t count, bool now);
    void probe_round(input in);
    double variance() const;
    bool try_lock();
    double standard_error() const;
    double mean(std::size_t offset, int rotation) const { return d_means[rotation * d_n + offset]; }
    std::pair<std::size_t, int> best() const;
    bool signal_present() const;
    std::size_t move_to_best_guess();

    decoder d_prober;
    std::size_t d_n;
    int d_rotations;
    //! How many rounds the means remember, and how many words may wait.
    std::size_t d_memory;
    std::size_t d_most_waiting;
    bool d_locked = false;
    int d_rotation = 0;

    // The search. Offsets count from the first waiting symbol.
    std::size_t d_rounds = 0;
    std::size_t d_next_word = 0;
    //! By rotation, and then by offset.
    std::vector<double> d_means;
    double d_variance = 0;
    std::vector<std::complex<float>> d_batch;
    std::vector<float> d_batch_weights;
    std::vector<std::uint8_t> d_bits;

    // The watch.
    double d_usual = 0;
    double d_gap = 0;
    std::size_t d_watched = 0;
    double d_rise = 0;
    double d_fall = 0;
};

} // namespace gr::barneswall
