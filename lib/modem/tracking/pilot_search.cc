// SPDX-License-Identifier: GPL-3.0-or-later
#include "pilot_search.h"

#include "equalizer.h"
#include "modem/dsp/spectrum.h"

namespace gr::barneswall::modem {
namespace {

constexpr int shortest_window = 64;
// The line has 20 times a bin's mean power or more. Noise passes this in one window of 50 to 100.
constexpr double least_line = 9;

bool has_line(const aligned_frame& frame, const frame_layout& layout, int first, int count)
{
    samples tone(count);
    for (int j = 0; j < count; ++j) {
        const int at = equalizer::behind + 2 * layout.pilot_position(first + j);
        tone[j] = times_conj(frame.signal[at], pilot(first + j));
    }
    const auto spectrum = power_spectrum(tone.data(), count);
    const double mean_bin = energy(tone.data(), count) / count / count;
    return *std::max_element(spectrum.begin(), spectrum.end()) >
           (least_line + std::log(1.0 * count / shortest_window)) * mean_bin;
}

int window_for(double noise)
{
    return shortest_window * static_cast<int>(std::clamp(std::ceil(noise / 2), 1.0, 16.0));
}

//! From the end backwards, the likeliest point of change: the first pilot of the empty windows, if
//! they outnumber the others by \p least.
std::optional<int>
first_empty(const aligned_frame& frame, const frame_layout& layout, int window, int least)
{
    const int pilots = (frame.symbols - layout.training) / (layout.pilot_spacing + 1);
    std::optional<int> found;
    for (int first = pilots - window, evidence = 0; first >= 0 && evidence >= -1; first -= window) {
        evidence += has_line(frame, layout, first, window) ? -1 : 1;
        if (evidence >= least) {
            least = evidence + 1;
            found = first;
        }
    }
    return found;
}

} // namespace

int symbols_with_pilots(const aligned_frame& frame, const frame_layout& layout, double noise)
{
    const int window = window_for(noise);
    const auto first = first_empty(frame, layout, window, 2);
    // The signal may have lasted part of the way into that window.
    return first ? layout.pilot_position(*first + window / 2) : frame.symbols;
}

int symbols_in_step(const aligned_frame& frame, const frame_layout& layout, double noise)
{
    // Each keeps the line at 14 times a bin's mean power or more.
    const int window = noise < 0.15 ? 16 : noise < 0.5 ? 32 : window_for(noise);
    const auto first = first_empty(frame, layout, window, 1);
    if (!first) {
        return frame.symbols;
    }
    const int last = *first - window / 2;
    return last > 0 ? layout.pilot_position(last) + 1 : layout.training;
}

} // namespace gr::barneswall::modem
