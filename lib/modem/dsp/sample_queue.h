// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "samples.h"

namespace gr::barneswall::modem {

//! Samples in a row that join at the back and leave at the front. They are kept as floats,
//! which are copied several times faster than complex numbers.
class sample_queue
{
public:
    explicit sample_queue(std::size_t zeros = 0) : d_room(2 * zeros), d_size(zeros) {}

    std::size_t size() const { return d_size; }
    const sample* data() const { return reinterpret_cast<const sample*>(d_room.data()); }
    //! The last \p count samples.
    sample* last(std::size_t count)
    {
        return reinterpret_cast<sample*>(d_room.data()) + (d_size - count);
    }

    void append(const sample* in, std::size_t count)
    {
        std::copy_n(parts(in), 2 * count, parts(grow(count)));
    }
    //! Appends samples that the caller must set, and returns the first.
    sample* grow(std::size_t count)
    {
        d_size += count;
        d_room.resize(std::max(d_room.size(), 2 * d_size));
        return last(count);
    }
    void drop(std::size_t count)
    {
        if (count > 0) {
            d_size -= count;
            std::copy_n(d_room.data() + 2 * count, 2 * d_size, d_room.data());
        }
    }
    void keep_last(std::size_t count) { drop(d_size - count); }

private:
    std::vector<float> d_room;
    std::size_t d_size;
};

} // namespace gr::barneswall::modem
