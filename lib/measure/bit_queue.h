// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codec/portable.h"

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <vector>

namespace gr::barneswall {

//! A place in a stream of bits. Signed, since delays are.
using bit_index = std::int64_t;

//! The recent part of a stream of bits, packed, and addressed by place in the whole stream.
class bit_queue
{
public:
    //! The most bits that one fetch() gives.
    static constexpr int fetch_bits = 56;

    explicit bit_queue(bit_index first = 0) : d_origin(first), d_begin(first), d_end(first) {}

    bit_index begin() const { return d_begin; }
    bit_index end() const { return d_end; }

    //! Only each byte's low bit counts.
    void append(const std::uint8_t* bits, std::size_t count);
    //! The queue must hold whole bytes so far.
    void append_packed(const std::uint8_t* bytes, std::size_t count);
    void forget_before(bit_index at);

    //! \p count bits, the last of them lowest.
    std::uint64_t fetch(bit_index at, int count) const
    {
        const auto offset = static_cast<std::size_t>(at - d_origin);
        std::uint64_t bytes = 0;
        std::memcpy(&bytes, &d_bytes[offset / 8], sizeof(bytes));
        return byteswap(bytes) << offset % 8 >> (64 - count);
    }

    //! Among as many of \p count bits from \p at as it holds.
    double share_of_ones(bit_index at, bit_index count) const;

private:
    std::uint8_t* grow(std::size_t bits);

    //! From d_origin on, with spare bytes for fetch() to read past the end.
    std::vector<std::uint8_t> d_bytes;
    bit_index d_origin;
    bit_index d_begin;
    bit_index d_end;
};

//! How many of \p count received bits from \p at differ from those sent \p delay earlier.
bit_index differences(const bit_queue& sent,
                      const bit_queue& received,
                      bit_index delay,
                      bit_index at,
                      bit_index count);

//! The share of them that differ, as far as both queues reach. 1 if they reach none.
double error_rate(const bit_queue& sent,
                  const bit_queue& received,
                  bit_index delay,
                  bit_index at,
                  bit_index count);

} // namespace gr::barneswall
