// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <numeric>

namespace gr::barneswall::modem {

//! The order in which the symbols of codewords that lie end to end are sent.
class interleaver
{
public:
    //! One that is not \p active keeps the order.
    interleaver(int size, bool active) : d_size(size)
    {
        if (active) {
            // Steps of the golden section share any span of time evenly among the words.
            d_stride = static_cast<int>(std::int64_t{ size } * 382 / 1000);
            while (std::gcd(d_stride, size) != 1) {
                ++d_stride;
            }
        }
    }

    int size() const { return d_size; }
    bool keeps_order() const { return d_stride == 1; }

    //! The first \p count entries of \p in_words, in the order of sending.
    template <typename Values>
    Values interleave(const Values& in_words, std::size_t count) const
    {
        Values sent(count);
        walk(count, [&](std::size_t time, int place) { sent[time] = in_words[place]; });
        return sent;
    }

    //! The inverse, as far as \p sent reaches into the words. What is missing before that is 0.
    template <typename Values>
    Values deinterleave(const Values& sent) const
    {
        if (keeps_order()) {
            return sent;
        }
        Values in_words(d_size);
        walk(sent.size(), [&](std::size_t time, int place) { in_words[place] = sent[time]; });
        return in_words;
    }

private:
    template <typename Visit>
    void walk(std::size_t count, Visit visit) const
    {
        const int stride = d_stride;
        const int size = d_size;
        int place = 0;
        for (std::size_t time = 0; time < count; ++time) {
            visit(time, place);
            place = place < size - stride ? place + stride : place - (size - stride);
        }
    }

    int d_size;
    int d_stride = 1;
};

} // namespace gr::barneswall::modem
