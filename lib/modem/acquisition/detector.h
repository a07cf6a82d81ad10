// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/format/frame.h"
#include "stream_buffer.h"
#include "tone_notch.h"

namespace gr::barneswall::modem {

//! A likely preamble.
struct candidate {
    //! Where its last block starts.
    position at = 0;
    int blocks = 1;
    int score = 0;
};

/*!
 * \brief Scores each position of a stream as the start of a preamble's last block.
 *
 * A local mean is taken away, each sample is multiplied by the conjugate of the one a
 * symbol before, and only the signs of the product's parts are correlated with the
 * block's. So neither level, DC nor carrier offset matters, noise always scores the
 * same, and a wild sample cannot reach beyond its neighbours. The correlations of repeated
 * blocks have the same phase, so a long preamble costs only a few more additions.
 */
class preamble_detector
{
public:
    //! Noise passes this about once in 100,000 positions.
    static constexpr int threshold = 3000;

    //! \param first the first position to score, 0 or earlier: silence comes before the stream
    explicit preamble_detector(position first);

    //! Takes the stream's next samples. The scores lag a block and up to 20 symbols behind.
    void append(const sample* in, std::size_t fresh_samples);
    void forget(position needed);

    //! The first position of \p range that passes the threshold, or else its end.
    position find(span range, position earliest) const;
    //! The best reading of position \p at whose blocks do not start before \p earliest.
    candidate judge(position at, position earliest) const;

private:
    tone_notch d_notch;
    //! What is not used up yet.
    sample_queue d_input;
    std::vector<std::int8_t> d_signs;

    //! Where the flags start. The correlations, two bytes each, start a long preamble earlier.
    position d_first;
    std::vector<std::int8_t> d_correlations;
    //! For each part of a correlation: whether it is large enough for the position to pass.
    std::vector<std::uint8_t> d_flags;
};

} // namespace gr::barneswall::modem
