// SPDX-License-Identifier: GPL-3.0-or-later
#include "demodulator.h"

#include "damage_check.h"

#include <algorithm>

namespace gr::barneswall::modem {

demodulator::demodulator(const stream_buffer& stream,
                         const located_frame& frame,
                         aligned_frame quick)
    : d_stream(stream),
      d_frame(frame),
      d_aligned(std::move(quick)),
      d_level(d_aligned.level),
      d_known(known_symbols(frame.header, d_aligned.symbols))
{
    const int unheard = frame.header.layout.blocks * block_symbols - frame.fit.heard;
    std::fill_n(d_known.begin(), std::max(unheard, 0), sample());
    d_channel.emplace(d_aligned, frame.header.layout, d_known, frame.fit.noise);
    take_symbols();
}

std::vector<float> demodulator::weights() const
{
    return d_frame.header.layout.payload_of(d_channel->weights());
}

std::vector<float> demodulator::snrs() const
{
    return d_frame.header.layout.payload_of(d_channel->snrs(d_known));
}

bool demodulator::looks_damaged() const
{
    return shows_damage(d_symbols, d_known, d_frame.header.layout);
}

void demodulator::redo_with_care(const slicer& slice)
{
    d_aligned = align_frame(d_stream, d_frame, true);
    d_channel.emplace(d_aligned, d_frame.header.layout, d_known, d_frame.fit.noise);
    refine({}, slice);
}

void demodulator::refine(const samples& trusted, const slicer& slice)
{
    d_channel->refine(known_with(trusted), slice);
    take_symbols();
}

frame_measurements demodulator::measure(const samples& trusted) const
{
    const double frequency =
        d_frame.fit.frequency + (d_frame.inverted ? -1 : 1) * d_channel->frequency();
    return { -10 * std::log10(mean_square_error(d_symbols, known_with(trusted))),
             10 * std::log10(d_level),
             frequency / (2 * pi),
             1e6 * d_aligned.clock_offset };
}

samples demodulator::known_with(const samples& trusted) const
{
    samples known = d_known;
    d_frame.header.layout.place(trusted, known);
    return known;
}

void demodulator::take_symbols()
{
    d_symbols = d_channel->symbols();
    d_payload = d_frame.header.layout.payload_of(d_symbols);
}

} // namespace gr::barneswall::modem
