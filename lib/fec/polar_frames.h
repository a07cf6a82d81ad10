// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codec/binary_polar.h"

#include <cmath>
#include <map>

namespace gr::barneswall {

//! Frames of any size at one rate. A long frame is cut into codewords of nearly equal size.
class polar_frames
{
public:
    //! \throws std::invalid_argument naming the value given and those allowed
    polar_frames(int frame_size, double rate);

    //! Times coded_size() and rounded down, it gives frame_size(), as gr-fec's blocks assume.
    double rate() const { return d_rate; }
    int frame_size() const { return d_frame_size; }
    int coded_size() const { return d_coded_size; }
    std::int64_t coded_size_of(std::int64_t size) const
    {
        return std::int64_t(std::ceil(double(size) / d_rate));
    }
    //! Returns false, and changes nothing, for a size past the limit.
    bool resize(std::int64_t frame_size);

    void encode(const std::uint8_t* bits, std::uint8_t* coded);
    void decode(const float* soft, int list_size, std::uint8_t* bits);

private:
    //! Calls visit(code, offset in the frame, offset in the coded frame) for each codeword.
    template <typename Visit>
    void for_each_word(const Visit& visit);

    double d_rate;
    int d_frame_size = 0;
    int d_coded_size = 0;
    //! By n and k, since making a code takes as long as decoding a few hundred words.
    std::map<std::pair<int, int>, binary_polar> d_codes;
    workspace d_memory;
};

} // namespace gr::barneswall
