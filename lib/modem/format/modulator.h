// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame.h"
#include "pulse.h"

namespace gr::barneswall::modem {

//! The waveform's transmitter: turns one frame's symbols at a time into samples.
class modulator
{
public:
    //! No sample's magnitude exceeds \p amplitude. \throws std::invalid_argument
    //! With \p to_peak a frame's level rises until its largest symbols could just reach that.
    modulator(int samples_per_symbol, double amplitude, bool to_peak = false);

    //! Starts a frame, in place of what remains of the last.
    void load(const frame_header& header, const samples& payload);

    void discard() { d_remaining = 0; }

    //! The frame's samples that have not been read yet.
    std::size_t remaining() const { return d_remaining; }

    //! Writes up to \p count samples and returns how many.
    std::size_t read(sample* out, std::size_t count);

private:
    int d_samples_per_symbol;
    float d_amplitude;
    bool d_to_peak;
    resampler d_unused_shaper;
    resampler d_shaper;
    samples d_symbols;
    std::size_t d_shaped_symbols = 0;
    sample_queue d_ready;
    std::size_t d_remaining = 0;
};

constexpr int most_samples_per_symbol = 32;

//! Version 1's symbols, which stay under sqrt 3, never reach full scale at this RMS.
//! A shaped code's are nearly Gaussian: 3 samples in 10,000 are limited, an error of -47 dB.
constexpr double rms_at_full_scale = 0.35;

//! \throws std::invalid_argument
int checked_samples_per_symbol(int samples_per_symbol);

} // namespace gr::barneswall::modem
