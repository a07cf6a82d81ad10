// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <optional>

namespace gr::barneswall::modem {

//! Works out from the frames' positions how many erasures keep a symbol stream in its place.
class stream_position
{
public:
    //! A longer jump is taken for another stream.
    static constexpr std::uint32_t longest_gap = 1U << 22;
    //! Where the count of lost symbols is unknown, it is kept right modulo the longest codeword.
    static constexpr std::uint32_t alignment = 1024;

    /*!
     * \brief Takes the next frame, and returns how many erasures go before it.
     * \param packet whether the frame has a length tag, and so needs no aligning
     * \param listened the time in symbols since the frame before, or since the receiver started
     */
    std::uint32_t advance(std::uint32_t position, int symbols, bool packet, std::int64_t listened)
    {
        const auto expected = d_next;
        d_next = symbols > 0 ? std::optional(position + symbols) : std::nullopt;
        // A jump back to where the stream was just now is a second transmitter taking its turn.
        const bool comes_back = d_left == position && expected != position;
        if (expected != position) {
            d_left = expected;
            d_frames_since = 0;
        } else if (++d_frames_since > longest_turn) {
            d_left.reset();
        }
        if (expected && position - *expected <= longest_gap && !comes_back) {
            return position - *expected;
        }
        // If there was time to hear this stream from its start, its first frames were lost.
        const bool heard_its_start = position <= longest_gap && position <= listened;
        const std::uint32_t unaligned = packet || symbols == 0 ? 0 : position % alignment;
        const std::uint32_t unfinished = expected && !packet ? (0 - *expected) % alignment : 0;
        return unfinished + (heard_its_start ? position : unaligned);
    }

private:
    static constexpr int longest_turn = 8;

    //! Unset before a stream and after its end.
    std::optional<std::uint32_t> d_next;
    //! What was expected before the last jump, while that is recent.
    std::optional<std::uint32_t> d_left;
    int d_frames_since = 0;
};

} // namespace gr::barneswall::modem
