// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "samples.h"

namespace gr::barneswall::modem {

//! Samples in a row that join at the back and leave at the front. They are kept as floats,
//! which a vector copies and clears several times faster than complex numbers.
class sample_queue
{
public:
    explicit sample_queue(std::size_t zeros = 0) : d_parts(2 * zeros) {}

    std::size_t size() const { return d_parts.size() / 2; }
    const sample* data() const { return reinterpret_cast<const sample*>(d_parts.data()); }
    //! The last \p count samples.
    sample* last(std::size_t count)
    {
        return reinterpret_cast<sample*>(d_parts.data()) + (size() - count);
    }

    void append(const sample* in, std::size_t count)
    {
        d_parts.insert(d_parts.end(), parts(in), parts(in + count));
    }
    //! Appends zeros and returns the first.
    sample* grow(std::size_t count)
    {
        d_parts.resize(d_parts.size() + 2 * count);
        return last(count);
    }
    void drop(std::size_t count) { d_parts.erase(d_parts.begin(), d_parts.begin() + 2 * count); }
    void keep_last(std::size_t count) { drop(size() - count); }

private:
    std::vector<float> d_parts;
};

} // namespace gr::barneswall::modem
