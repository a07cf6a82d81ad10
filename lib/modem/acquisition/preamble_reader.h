// SPDX-License-Identifier: GPL-3.0-or-later
// From a likely preamble to its timing, its carrier and the symbols that follow it.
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

//! The tuning for a carrier at \p frequency: none while the stream's own filter loses under
//! 0.02 dB.
inline double tuning_for(double frequency)
{
    return std::abs(frequency) > 2 * pi * 0.03 ? frequency : 0;
}

//! Samples read beyond the blocks and the header.
constexpr int reading_margin = interpolator_reach + 2;

//! Samples from a candidate's position that a header of \p symbols needs. Version 1's can spare its
//! last 12, which the shortest burst might not push through the blocks upstream.
constexpr int samples_for_header(int symbols)
{
    return 2 * (block_symbols + symbols - (symbols == version1_header_symbols ? 12 : 0)) +
           reading_margin;
}

constexpr int samples_to_start = samples_for_header(version1_header_symbols);

//! How far after a candidate a stronger path is looked for, and how far before. Together they are
//! under a block, or a path could be mistaken for its own copy in the block before.
constexpr int path_reach_after = 16;
constexpr int path_reach = 2 * block_symbols - path_reach_after - 2;

//! A preamble, and the symbols after it at unit gain.
struct reading {
    preamble_fit fit;
    samples following;
    //! Whether they are one more block.
    bool more_blocks;
};

//! Tests one candidate coherently, with or without cleaning its samples.
class preamble_reader
{
public:
    preamble_reader(const stream_buffer& stream,
                    const candidate& likely,
                    int header_symbols,
                    bool clean);

    //! Nothing, if it is no preamble.
    std::optional<reading> read();

    //! The offset, up to \p latest, of a path that is clearly stronger than that of \p fit; or 0.
    int stronger_path(const preamble_fit& fit, int latest);

    //! The symbols after the preamble again, without echoes. Nothing, if it shows none.
    std::optional<samples> equalized(const preamble_fit& fit);

private:
    samples excerpt() const;
    std::optional<reading> tuned_to(double frequency);
    std::optional<reading> measure(const samples& signal, double rough_frequency) const;

    const stream_buffer& d_stream;
    int d_length;
    int d_header_symbols;
    excerpt_request d_request{};
};

} // namespace gr::barneswall::modem
