// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/scheduler.h"

namespace gr::barneswall {

//! Samples for a receiver's call. With the default buffers, waking threads takes a fifth of its
//! time.
constexpr int receiver_batch = 32768;

/*!
 * \brief A block that takes every item of one complex stream, and is told when that ends.
 *
 * It gets no more input while output waits, so what it holds is bounded.
 */
template <typename Block>
class whole_stream_block : public Block
{
public:
    bool start() override
    {
        // unlock() counts items from 0 again, but the stream goes on across it.
        const bool new_stream = d_runs.run_is_new(*this) || (d_ended && !output_waits());
        restart(new_stream);
        d_ended = d_ended && !new_stream;
        d_input.restart();
        return true;
    }

    void forecast(int /*room*/, gr_vector_int& required) override
    {
        required[0] = output_waits() || d_input.drained() ? 0 : d_input.wanted();
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        if (!output_waits()) {
            if (const int fresh = d_input.count(available); fresh > 0) {
                take(d_input.items<gr_complex>(inputs), fresh, d_input.offset());
                d_input.take(fresh);
            } else if (d_ended) {
                before_finishing();
                d_input.release();
                return gr::block::WORK_DONE;
            } else if (d_input.drained()) {
                d_ended = true;
                end_stream();
            }
        }
        return static_cast<int>(give(outputs, room));
    }

protected:
    whole_stream_block() { this->set_tag_propagation_policy(gr::block::TPP_DONT); }

    virtual void restart(bool new_stream) = 0;
    //! \p offset is that of the first item, as tags count it.
    virtual void take(const gr_complex* items, std::size_t count, std::uint64_t offset) = 0;
    virtual void end_stream() = 0;
    virtual bool output_waits() const = 0;
    //! Writes up to \p room items and returns how many.
    virtual std::size_t give(gr_vector_void_star& outputs, std::size_t room) = 0;
    virtual void before_finishing() {}

    //! In order of their offsets.
    std::vector<gr::tag_t> tags_in(std::uint64_t offset, std::size_t count)
    {
        std::vector<gr::tag_t> tags;
        this->get_tags_in_range(tags, 0, offset, offset + count);
        std::stable_sort(tags.begin(), tags.end(), gr::tag_t::offset_compare);
        return tags;
    }

private:
    stream_input d_input{ *this };
    run_watch d_runs;
    bool d_ended = false;
};

} // namespace gr::barneswall
