// SPDX-License-Identifier: GPL-3.0-or-later
// What the stream blocks need to know about their inputs.
#pragma once

#include <gnuradio/barneswall/bits.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/logger.h>

namespace gr::barneswall {

struct input_state {
    int available;
    //! Nothing more will come after those.
    bool ended;
};

//! Fresher than the counts that the scheduler passes, which do not tell of the stream's end.
inline input_state peek_input(const gr::block_detail_sptr& detail, int port)
{
    const auto reader = detail->input(port);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return { reader->items_available(), reader->done() };
}

//! For start(). Each run() begins new streams, and so does unlock(), which empties the buffers.
inline bool stream_is_new(const gr::block_detail_sptr& detail)
{
    return detail->nitems_read(0) == 0;
}

//! Warns, once, of packed bytes on a port that expects one bit in each.
class packing_check
{
public:
    void operator()(const gr::logger_ptr& log, const std::uint8_t* bytes, std::size_t count)
    {
        if (!d_warned && !only_bits(bytes, count)) {
            d_warned = true;
            log->warn("a byte above 1 came to an input that takes one bit a byte, and only its low "
                      "bit is used. If the bytes are packed, set packed=True.");
        }
    }

private:
    bool d_warned = false;
};

} // namespace gr::barneswall
