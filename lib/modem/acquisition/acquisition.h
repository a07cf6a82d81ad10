// SPDX-License-Identifier: GPL-3.0-or-later
// From a likely preamble to its timing, its carrier and its header.
#pragma once

#include "preamble_reader.h"

namespace gr::barneswall::modem {

struct acquisition {
    enum class outcome { no_frame, more_blocks, needs_more, bad_header, good_header };
    outcome result = outcome::no_frame;
    //! With needs_more: how far the stream must reach for another try.
    position needed = 0;

    //! Where the last block starts, by its strongest path.
    position at = 0;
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
 * \param allowed where its last block may prove to start, and then how far the stream may be read:
 *                samples_to_start beyond the candidate, at least
 */
acquisition acquire(const stream_buffer& stream,
                    candidate likely,
                    span allowed,
                    const header_reader& decode_header);

} // namespace gr::barneswall::modem
