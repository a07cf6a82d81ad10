// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "demodulator.h"

namespace gr::barneswall::modem {

//! Where a frame lay in the stream's samples.
struct frame_extent {
    std::int64_t first_sample;
    std::int64_t sample_count;
};

//! Whoever knows what headers and payloads mean.
class frame_handler
{
public:
    virtual ~frame_handler() = default;

    //! As a header_reader.
    virtual std::optional<frame_header> decode_header(const samples& symbols) = 0;
    virtual void bad_header() = 0;
    //! A good header has come. Returns whether its frame is wanted.
    virtual bool begin(const frame_header& header) = 0;
    //! A wanted frame has ended.
    virtual void receive(const located_frame& frame, demodulator& payload, frame_extent extent) = 0;
};

/*!
 * \brief The waveform's receiver: finds the frames in a stream, and hands each to a handler.
 *
 * Whatever happens does so at a place in the stream, and sees nothing beyond it: a candidate is
 * judged when its header has arrived, and a frame handed on when its last symbol has. So no
 * result depends on how the stream was cut into calls.
 */
class synchronizer
{
public:
    //! \throws std::invalid_argument
    synchronizer(int samples_per_symbol, frame_handler& handler);

    void process(const sample* in, std::size_t count);
    //! Ends the stream. Another may follow, whose samples are counted on from this one's.
    void flush();

private:
    //! A preamble whose long header is still to come.
    struct unread_header {
        candidate likely;
        position needed;
        double noise;
    };

    void feed(const sample* in, std::size_t count);
    position horizon() const;
    bool search();
    candidate best_near(position earliest) const;
    bool has_next_block(const candidate& likely) const;
    bool judge(const candidate& likely, position limit);
    bool read_header_if_due();
    void give_up_header();
    void begin(const frame_header& header, const acquisition& found);
    bool check_pilots_if_due();
    std::optional<position> early_end(const located_frame& frame, const aligned_frame& quick) const;
    bool close_if_due();
    void close_at(position end);
    void close(located_frame frame, aligned_frame aligned);

    int d_samples_per_symbol;
    frame_handler* d_handler;
    stream_buffer d_stream;
    //! One behind the matched filter, and one for far carriers if the stream has room for them.
    std::vector<preamble_detector> d_detectors;

    position d_next;
    position d_after_last_preamble;
    //! A candidate whose strongest path lies before this is an echo of one that has been judged.
    position d_after_last_path;
    std::optional<unread_header> d_unread;
    std::optional<located_frame> d_open;
    bool d_prolonged = false;
    //! Where next to see whether the open frame still has pilots.
    position d_pilot_check = 0;

    //! The samples of streams that flush() has ended, and of this one.
    std::int64_t d_earlier_samples = 0;
    std::int64_t d_own_samples = 0;
};

} // namespace gr::barneswall::modem
