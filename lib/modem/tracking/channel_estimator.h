// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "alignment.h"
#include "equalizer.h"
#include "gain_tracker.h"
#include "modem/format/nearest_points.h"

namespace gr::barneswall::modem {

//! Undoes the channel of one frame, as far as the symbols that are known show it.
class channel_estimator
{
public:
    /*!
     * Makes the quick estimate, which is all that most frames need: the gain from the pilots, and
     * echoes that stand still, if the preamble and the header show any.
     *
     * \param frame must outlive the estimator
     * \param known the symbols sent, 0 where they are not known
     */
    channel_estimator(const aligned_frame& frame,
                      const frame_layout& layout,
                      const samples& known,
                      double noise);

    //! Uses every known symbol, and allows for a notch, long or moving echoes and uneven noise.
    void refine(const samples& known, const slicer& slice);

    //! The frame's symbols, divided by their gains.
    samples symbols() const;
    //! Each symbol's SNR, but for a common factor. Empty if they are all about the same.
    std::vector<float> weights() const;
    //! The same as true ratios, and never empty. 0 where the signal has gone.
    std::vector<float> snrs(const samples& known) const;
    //! The carrier's mean frequency beyond that of the aligned frame, in radians a symbol.
    double frequency() const { return d_track.frequency; }

private:
    void estimate_quickly(const samples& known);
    equalizer make_equalizer(int symbols) const;
    samples expected(const samples& known, std::size_t count) const;
    samples errors_from(const samples& wanted) const;
    double error_power(const samples& known) const;
    void follow_gain(const samples& known);
    void follow_noise(const samples& known, const slicer& slice);
    samples undamaged(samples known) const;

    const aligned_frame& d_frame;
    frame_layout d_layout;
    //! The equaliser's output: gain * sent + noise.
    samples d_received;
    gain_track d_track;
    double d_usual_noise;
    bool d_has_long_echoes = false;
    //! One a symbol, once refined.
    std::vector<float> d_noise;
};

} // namespace gr::barneswall::modem
