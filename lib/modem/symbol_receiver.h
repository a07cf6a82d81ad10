// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "header.h"
#include "modem/tracking/synchronizer.h"
#include "stream_position.h"

namespace gr::barneswall::modem {

//! One frame of a symbol stream. That which marks the stream's end has no symbols.
struct received_frame {
    //! The symbols that were lost just before it.
    std::uint32_t erasures_before = 0;
    bool packet = false;
    //! As many as were sent. Those that did not arrive are 0, and so are their weights.
    samples symbols;
    //! Each symbol's SNR, as a ratio.
    std::vector<float> weights;
    frame_measurements measured{};
};

//! Finds the frames of a symbol_transmitter, and passes over bursts.
class symbol_receiver : private frame_handler
{
public:
    //! \throws std::invalid_argument
    explicit symbol_receiver(int samples_per_symbol);
    symbol_receiver(const symbol_receiver&) = delete;
    symbol_receiver& operator=(const symbol_receiver&) = delete;

    //! Takes the stream's next samples and returns the frames that end in them.
    std::vector<received_frame> process(const sample* in, std::size_t count);
    std::vector<received_frame> flush();

private:
    std::optional<frame_header> decode_header(const samples& symbols) override;
    void bad_header() override {}
    bool begin(const frame_header& header) override;
    void receive(const located_frame& frame, demodulator& payload, frame_extent extent) override;

    int d_samples_per_symbol;
    synchronizer d_waveform;
    decoder_cache d_decoders{ "list", 1 };
    //! That of the frame which begin() last took.
    stream_header d_open{};
    stream_position d_position;
    std::int64_t d_last_frame_end = 0;
    std::vector<received_frame> d_frames;
};

} // namespace gr::barneswall::modem
