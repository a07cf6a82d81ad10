// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel_estimator.h"

#include <memory>

namespace gr::barneswall::modem {

//! What the waveform measures of a frame. docs/modem.md defines these.
struct frame_measurements {
    double snr_db;
    double level_db;
    double frequency_offset;
    double clock_offset_ppm;
};

/*!
 * \brief Gives the symbols and weights of one frame's payload, better with each pass.
 *
 * The first pass is quick, and all that most frames need. A payload that is not content asks for
 * a careful one, and may then hand back the symbols that it trusts for more.
 */
class demodulator
{
public:
    //! \param quick \p frame, aligned without cleaning. The others must outlive the demodulator.
    demodulator(const stream_buffer& stream, const located_frame& frame, aligned_frame quick);
    demodulator(const demodulator&) = delete;
    demodulator& operator=(const demodulator&) = delete;

    //! Divided by their gains. Fewer than were sent, if the frame was cut short.
    const samples& symbols() const { return d_payload; }
    //! Each symbol's SNR, but for a common factor. Empty if they are all about the same.
    std::vector<float> weights() const;
    //! The same as true ratios, and never empty.
    std::vector<float> snrs() const;

    //! Whether the quick pass shows signs of what only a careful one mends.
    bool looks_damaged() const;
    //! Takes the frame from the stream again without clicks and tones, and estimates with care.
    void redo_with_care(const slicer& slice);
    //! The same, but without what follows a slip. It is for a payload with no CRC to catch that.
    void redo_while_in_step(const slicer& slice);
    //! Estimates again, with the payload's symbols that \p trusted has in place of 0.
    void refine(const samples& trusted, const slicer& slice);

    //! \param payload_errors of those symbols that the payload trusts, for a better SNR
    frame_measurements measure(const squared_errors& payload_errors = {}) const;

private:
    void start_again(const slicer& slice);
    void take_symbols();

    const stream_buffer& d_stream;
    const located_frame& d_frame;
    aligned_frame d_aligned;
    double d_level;
    //! The training and the pilots, where they were heard.
    samples d_known;
    std::unique_ptr<channel_estimator> d_channel;
    samples d_symbols, d_payload;
};

} // namespace gr::barneswall::modem
