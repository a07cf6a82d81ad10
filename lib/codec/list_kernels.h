// SPDX-License-Identifier: GPL-3.0-or-later
// The seam between the tailored codes' plain classes and their SIMD code in simd/.
#pragma once

#include "codec/kernels.h"
#include "codec/tailored/tailoring.h"

namespace gr::barneswall {

//! How the list decoder counts. An LLR is a difference of squared distances, scaled to be a
//! log-likelihood ratio at the code's working noise.
struct list_scales {
    explicit list_scales(const tailoring& rows);

    //! LLRs, metrics and odds count in 1 / nat.
    int nat;
    //! Of the input's coordinates.
    int fraction_bits;
    //! The working SNR, as a ratio.
    float snr;
    //! A level-0 gain: from the received symbol at the working SNR, and from the shaped points'
    //! prior.
    float channel_gain;
    float prior_gain;
};

//! Up to `lanes` words, and what is found for each.
struct list_batch {
    //! Rows of coordinates about the box's centre.
    const std::int16_t* rows;
    const float* weights;
    std::size_t words;
    int list_size;

    std::uint8_t* bits;
    //! May be null.
    float* points;
    //! That the decision is right, in 1 / nat.
    std::array<std::int16_t, max_lanes> log_odds;
    std::array<std::uint16_t, max_lanes> longest_list;

    //! As many later words, which may be fetched into the cache meanwhile. The weights may be null.
    const std::complex<float>* later_symbols = nullptr;
    const float* later_weights = nullptr;
};

//! One instruction set's kernels. They grow the workspace as they need.
struct list_kernels {
    void (*encode)(const geometry&,
                   const tailoring&,
                   workspace&,
                   const std::uint8_t* bits,
                   std::size_t words,
                   float* points);
    void (*decode)(const geometry&, const tailoring&, const list_scales&, workspace&, list_batch&);

    //! One binary word, with a byte for each bit.
    void (*encode_binary)(const polar_code&,
                          workspace&,
                          const std::uint8_t* bits,
                          std::uint8_t* word);
    //! The batch has one word, whose row is its LLRs in 1 / nat.
    void (*decode_binary)(const polar_code&, int nat, workspace&, list_batch&);
};

} // namespace gr::barneswall
