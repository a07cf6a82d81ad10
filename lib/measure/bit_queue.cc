// SPDX-License-Identifier: GPL-3.0-or-later
#include "measure/bit_queue.h"

#include "codec/portable.h"

#include <gnuradio/barneswall/bits.h>

#include <algorithm>

namespace gr::barneswall {

std::uint8_t* bit_queue::grow(std::size_t bits)
{
    const std::size_t used = (d_end - d_origin) / 8;
    d_end += static_cast<bit_index>(bits);
    d_bytes.resize((d_end - d_origin) / 8 + sizeof(std::uint64_t));
    return d_bytes.data() + used;
}

void bit_queue::append(const std::uint8_t* bits, std::size_t count)
{
    for (const std::uint8_t* end = bits + count; bits < end;) {
        const int used = static_cast<int>((d_end - d_origin) % 8);
        if (const std::size_t bytes = (end - bits) / 8; used == 0 && bytes > 0) {
            pack_bits(bits, bytes, grow(8 * bytes));
            bits += 8 * bytes;
        } else {
            *grow(1) |= (*bits++ & 1) << (7 - used);
        }
    }
}

void bit_queue::append_packed(const std::uint8_t* bytes, std::size_t count)
{
    std::copy_n(bytes, count, grow(8 * count));
}

void bit_queue::forget_before(bit_index at)
{
    d_begin = std::clamp(at, d_begin, d_end);
    const bit_index stale = (d_begin - d_origin) / 8;
    if (2 * static_cast<std::size_t>(stale) > d_bytes.size()) {
        d_bytes.erase(d_bytes.begin(), d_bytes.begin() + stale);
        d_origin += 8 * stale;
    }
}

double bit_queue::share_of_ones(bit_index at, bit_index count) const
{
    const bit_index first = std::max(at, d_begin);
    const bit_index end = std::min(at + count, d_end);
    bit_index ones = 0;
    for (at = first; at < end; at += fetch_bits) {
        ones += popcount(fetch(at, int(std::min<bit_index>(fetch_bits, end - at))));
    }
    return double(ones) / double(std::max<bit_index>(end - first, 1));
}

bit_index differences(const bit_queue& sent,
                      const bit_queue& received,
                      bit_index delay,
                      bit_index at,
                      bit_index count)
{
    bit_index total = 0;
    for (const bit_index end = at + count; at < end; at += bit_queue::fetch_bits) {
        const int take = static_cast<int>(std::min<bit_index>(bit_queue::fetch_bits, end - at));
        if (const auto wrong = sent.fetch(at - delay, take) ^ received.fetch(at, take);
            wrong != 0) {
            total += popcount(wrong);
        }
    }
    return total;
}

double error_rate(const bit_queue& sent,
                  const bit_queue& received,
                  bit_index delay,
                  bit_index at,
                  bit_index count)
{
    const bit_index first = std::max(at, sent.begin() + delay);
    count = std::min({ at + count, received.end(), sent.end() + delay }) - first;
    return count > 0 ? double(differences(sent, received, delay, first, count)) / double(count) : 1;
}

} // namespace gr::barneswall
