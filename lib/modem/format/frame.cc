// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame.h"

#include <numeric>

namespace gr::barneswall::modem {

frame_layout::frame_layout(const framing& known, int data_symbols)
    : framing(known),
      training(blocks * block_symbols + header_symbols),
      data_symbols(data_symbols),
      pilots(divide_up(data_symbols, pilot_spacing))
{
    symbols = training + data_symbols + pilots;
    // Room for a receiver's filters to look ahead and for its clock to drift. The receiver
    // also waits for as much as version 1's header before it knows the version.
    const int after_preamble = symbols - blocks * block_symbols;
    guard = std::max(16 + symbols / 4096, version1_header_symbols + 16 - after_preamble);
}

int frame_layout::pilots_among(int count) const
{
    return count >= symbols ? pilots : (count - training) / (pilot_spacing + 1);
}

std::vector<int> frame_layout::known_positions(int count) const
{
    std::vector<int> positions(training + pilots_among(count));
    std::iota(positions.begin(), positions.begin() + training, 0);
    for (int j = 0; j < pilots_among(count); ++j) {
        positions[training + j] = pilot_position(j);
    }
    return positions;
}

samples frame_layout::known_part_of(const samples& frame) const
{
    const int heard = pilots_among(static_cast<int>(frame.size()));
    samples part = unset_samples(training + heard);
    std::copy_n(frame.begin(), training, part.begin());
    for (int j = 0; j < heard; ++j) {
        part[training + j] = frame[pilot_position(j)];
    }
    return part;
}

void frame_layout::place(const samples& payload, samples& frame) const
{
    const auto count = static_cast<int>(payload.size());
    for (int k = 0, at = training; k < count; k += pilot_spacing, at += pilot_spacing + 1) {
        std::copy_n(&payload[k], std::min(pilot_spacing, count - k), &frame[at]);
    }
}

samples known_symbols(const frame_header& header, int count)
{
    const frame_layout& layout = header.layout;
    samples out(count);
    const auto after = std::copy_n(preamble().begin(), layout.blocks * block_symbols, out.begin());
    std::copy(header.symbols.begin(), header.symbols.end(), after);
    for (int j = 0; j < layout.pilots && layout.pilot_position(j) < count; ++j) {
        out[layout.pilot_position(j)] = pilot(j);
    }
    return out;
}

} // namespace gr::barneswall::modem
