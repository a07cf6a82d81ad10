// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/samples.h"

#include <array>

namespace gr::barneswall::modem {

/*!
 * \brief A least-squares equaliser for one frame, with taps half a symbol apart.
 *
 * More weights undo what the receiver does after the carrier offset has been applied: the rest
 * of its DC offset, the mirror image from its IQ imbalance, and the notch of a DC blocker.
 */
class equalizer
{
public:
    //! Samples read before a symbol's own, and after it. Echoes come late, so more are before.
    static constexpr int behind = 15;
    static constexpr int ahead = 8;
    static constexpr int taps = behind + 1 + ahead;

    /*!
     * \param input     two samples for each of \p symbols, with `behind` before and `ahead` after
     * \param frequency the carrier to take out of it, in radians a symbol
     * \param offset    that of the carrier from the receiver's DC
     * \param preamble  how many symbols at the start are BPSK
     */
    equalizer(
        const sample* input, std::size_t symbols, double frequency, double offset, int preamble);

    //! Lets later training add some of \p signal, which has a value for each symbol.
    void allow_for(samples signal);
    //! Lets later training undo a DC blocker, whose notch is too narrow for the taps.
    void allow_for_a_notch();

    //! The samples at the symbols' times, and those half a symbol later.
    std::array<const sample*, 2> phases() const { return { tap(0), tap(2) }; }

    //! Whether training on \p wanted would gain more than noise explains. Far quicker than train().
    bool is_needed(const samples& wanted) const;

    //! Fits one set of weights to \p wanted, which starts at the first symbol and is 0 if unknown.
    void train(const samples& wanted);

    //! The symbols. Before any training, just their own samples.
    samples output() const;

    /*!
     * Corrects \p symbols, an output, with taps that change along the frame, if \p wanted shows
     * that the echoes do. Each segment is fitted to about \p rows wanted symbols around it.
     */
    void follow(samples& symbols, const samples& wanted, int rows) const;

private:
    //! Tap \p index, counted outwards from the middle, at the first symbol.
    const sample* tap(int index) const;
    //! Adds the taps' output for \p count symbols from \p first.
    void add_taps(const sample* weights, std::size_t first, std::size_t count, sample* out) const;

    //! The even samples and the odd ones: each tap then reads one run of memory.
    std::array<samples, 2> d_halves;
    //! DC, the image, and those allowed for later.
    std::vector<samples> d_extras;
    //! Where each group of weights ends.
    std::vector<int> d_group_ends;
    //! The taps', then the extras'.
    samples d_weights;
};

} // namespace gr::barneswall::modem
