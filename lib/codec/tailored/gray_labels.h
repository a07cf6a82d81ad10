// SPDX-License-Identifier: GPL-3.0-or-later
// The Gray-labelled coordinates of channel="any", and how reliable their bits are. Like strength.h,
// this is part of the wire format.
#pragma once

#include "codec/tailored/strength.h"

#include <array>

namespace gr::barneswall {

//! Point i of a coordinate has the label i ^ i >> 1. So the top bit is the sign, the next is 1 in
//! the inner half, and bit 0 is the weakest.
struct gray_labels {
    static constexpr int max_bits = 5;

    gray_labels() = default;
    gray_labels(int label_bits, bool shaped, double variance);

    int bits = 0;
    //! The bit of the label that each block of the word goes to.
    std::array<int, max_bits> bit_of_block{};
    //! The block of the bit that is 1 in the inner half. It is a power of two, so its rows reach
    //! only itself and block 0, the signs. The encoder therefore knows what each flip does to the
    //! energy.
    int shaping_block = 0;
    //! The logarithm of each point's probability, but for a constant.
    std::vector<octaves> prior;
};

//! One binary word sent on such coordinates, with each bit received on its own.
class gray_channel
{
public:
    //! A block has 2^block_stages bits, and each bit of a label takes \p copies blocks in a row.
    gray_channel(const gray_labels& labels, int block_stages, int copies = 1);

    //! On Gaussian noise: the least precision at which \p rows rows reach \p strength.
    octaves precision_for(int rows, octaves strength) const;

    //! Each row's least strength over three made-up channels, each at such a precision of its own.
    std::vector<octaves> least_strengths(int rows, octaves strength) const;

private:
    using states = std::vector<channel_state>;

    octaves block_strength(int block, octaves precision) const;
    std::vector<octaves> row_strengths(const states& channel, octaves precision) const;
    octaves precision_for(const states& channel, int rows, octaves strength) const;

    int d_blocks;
    int d_block_stages;
    int d_copies;
    //! Each block's strength on Gaussian noise, at whole octaves of precision from d_lowest.
    int d_lowest;
    std::vector<std::array<octaves, gray_labels::max_bits>> d_curves;
};

} // namespace gr::barneswall
