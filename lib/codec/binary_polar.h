// SPDX-License-Identifier: GPL-3.0-or-later
// A binary polar code of any size, for any modulator. docs/tailored-format.md defines it; this is a
// wire format.
#pragma once

#include "codec/list_kernels.h"

namespace gr::barneswall {

//! One codeword of k bits in n, a byte for each bit. For one thread at a time.
class binary_polar
{
public:
    static constexpr int max_n = 8192;

    //! \p k must be at most 31/32 of \p n.
    binary_polar(int n, int k);

    void encode(const std::uint8_t* bits, std::uint8_t* coded, workspace& memory);

    //! A positive \p soft value means 1. Only their ratios matter, and NaN counts as 0.
    void decode(const float* soft, int list_size, std::uint8_t* bits, workspace& memory);

private:
    polar_code d_code;
    //! The mean magnitude of an LLR, in nats, at the noise where the code just works.
    float d_working_magnitude;
    //! For each coded bit, its position in the word. The few past the word's end repeat its start.
    std::vector<std::uint16_t> d_positions;
    std::vector<std::uint8_t> d_word;
    std::vector<std::int16_t> d_llrs;
};

} // namespace gr::barneswall
