// SPDX-License-Identifier: GPL-3.0-or-later
#include "demodulator.h"

#include "damage_check.h"
#include "pilot_search.h"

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
    d_channel = std::make_unique<channel_estimator>(
        d_aligned, frame.header.layout, d_known, frame.fit.noise);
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
    start_again(slice);
}

void demodulator::redo_while_in_step(const slicer& slice)
{
    d_aligned = align_frame(d_stream, d_frame, true);
    const int kept = symbols_in_step(d_aligned, d_frame.header.layout, d_frame.fit.noise);
    if (kept < d_aligned.symbols) {
        located_frame shortened = d_frame;
        shortened.limit = d_frame.start + 2 * kept;
        d_aligned = align_frame(d_stream, shortened, true);
        d_known.resize(kept);
    }
    start_again(slice);
}

void demodulator::start_again(const slicer& slice)
{
    d_channel = std::make_unique<channel_estimator>(
        d_aligned, d_frame.header.layout, d_known, d_frame.fit.noise);
    refine({}, slice);
}

void demodulator::refine(const samples& trusted, const slicer& slice)
{
    samples known = d_known;
    d_frame.header.layout.place(trusted, known);
    d_channel->refine(known, slice);
    take_symbols();
}

frame_measurements demodulator::measure(const squared_errors& payload_errors) const
{
    const frame_layout& layout = d_frame.header.layout;
    const auto errors = payload_errors + errors_between(layout.known_part_of(d_symbols),
                                                        layout.known_part_of(d_known));
    const double frequency =
        d_frame.fit.frequency + (d_frame.inverted ? -1 : 1) * d_channel->frequency();
    return { -10 * std::log10(errors.mean()),
             10 * std::log10(d_level),
             frequency / (2 * pi),
             1e6 * d_aligned.clock_offset };
}

void demodulator::take_symbols()
{
    d_symbols = d_channel->symbols();
    d_payload = d_frame.header.layout.payload_of(d_symbols);
}

} // namespace gr::barneswall::modem
