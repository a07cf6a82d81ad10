// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/sample_queue.h"

namespace gr::barneswall::modem {

/*!
 * \brief Keeps a strong spur from blinding the detector.
 *
 * Noise and frames are both white from symbol to symbol, so whatever can be predicted is
 * something else. While much can, the prediction is taken away. That distorts a frame too much
 * for its payload, but not for its preamble. At other times the stream passes unchanged.
 */
class tone_notch
{
public:
    tone_notch();

    //! Appends \p count samples, two a symbol, to \p out.
    void append(const sample* in, std::size_t count, sample_queue& out);

private:
    void learn();
    void subtract_prediction(std::size_t first, std::size_t count, sample* out) const;
    //! Just before \p end in d_past.
    bool level_holds(std::size_t end) const;

    //! What the predictor reaches back to, then the period that it will be learnt from.
    sample_queue d_past;
    //! Room for the period's symbols, and zeros after them.
    samples d_symbols;
    //! The mean and the variance of the last period.
    sample d_dc;
    double d_power = 0;
    //! The weights of the samples 1, 2, ... symbols back. Empty while there is no tone.
    samples d_predictor;
};

} // namespace gr::barneswall::modem
