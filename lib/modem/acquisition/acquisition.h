// SPDX-License-Identifier: GPL-3.0-or-later
// From a likely preamble to its timing, its carrier and its header.
#pragma once

#include "detector.h"
#include "modem/dsp/interpolator.h"

namespace gr::barneswall::modem {

//! What a preamble says of its frame.
struct preamble_fit {
    //! Samples from the candidate's position to its first symbol, at most 1.5 either way.
    double delay = 0;
    //! Radians a symbol.
    double frequency = 0;
    //! The magnitude of a symbol of energy 1.
    float gain = 0;
    //! Noise and echoes, as a share of a symbol's energy.
    double noise = 0;
    //! The preamble's symbols that were heard, counted back from its end.
    int heard = 0;
};

struct acquisition {
    //! Samples read beyond the blocks and the header.
    static constexpr int margin = interpolator_reach + 2;
    //! Samples from a candidate's position that are needed to make a start.
    static constexpr int ahead = 2 * (block_symbols + version1_header_symbols) + margin;

    enum class outcome { no_frame, more_blocks, needs_more, bad_header, good_header };
    outcome result = outcome::no_frame;
    //! With needs_more: how far the stream must reach for another try.
    position needed = 0;

    preamble_fit fit;
    std::optional<frame_header> header;
    //! Whether I and Q are swapped, or one of them negated.
    bool inverted = false;
};

//! Decodes a header's symbols, which have unit gain. Their number says which kind to look for.
using header_reader = std::function<std::optional<frame_header>(const samples&)>;

/*!
 * \brief Tests a candidate coherently, and reads the header after it.
 *
 * A block that another follows is no frame yet: the last one will be found in its turn.
 *
 * \param limit how far the stream may be read
 */
acquisition acquire(const stream_buffer& stream,
                    const candidate& likely,
                    position limit,
                    const header_reader& decode_header);

//! The tuning for a carrier at \p frequency: none while the stream's own filter loses under
//! 0.02 dB.
inline double tuning_for(double frequency)
{
    return std::abs(frequency) > 2 * pi * 0.03 ? frequency : 0;
}

} // namespace gr::barneswall::modem
