// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/acquisition/acquisition.h"

namespace gr::barneswall::modem {

//! Samples before its first symbol that align_frame() uses.
constexpr int kept_before_a_frame = 64;

//! A frame with a good header, and where it lies in the stream.
struct located_frame {
    frame_header header;
    preamble_fit fit;
    bool inverted;
    //! Its first symbol, to within fit.delay.
    position start;
    //! Where the wait for it ends, or the next frame cuts it off.
    position limit;
};

//! A frame on its own symbol clock, the right way up, without DC and at about unit level.
struct aligned_frame {
    //! Two a symbol, with the margins that the equaliser reads.
    samples signal;
    //! How many of the frame's symbols came before its limit.
    int symbols;
    //! Radians a symbol: the carrier in `signal`, and how far that is from the receiver's DC.
    double frequency;
    double offset;
    //! The mean power at the receiver's input.
    double level;
    //! The sample clock offset: by what share the frame is longer than it should be.
    double clock_offset;
    //! After cleaning: for each loudness_run of samples, whether interference is blanked there.
    std::vector<bool> blanked;
};

//! \param clean whether to take out clicks and tones
aligned_frame align_frame(const stream_buffer& stream, const located_frame& frame, bool clean);

} // namespace gr::barneswall::modem
