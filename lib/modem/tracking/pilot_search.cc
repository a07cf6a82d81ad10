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

} // namespace

int symbols_with_pilots(const aligned_frame& frame, const frame_layout& layout, double noise)
{
    const int window =
        shortest_window * static_cast<int>(std::clamp(std::ceil(noise / 2), 1.0, 16.0));
    const int pilots = (frame.symbols - layout.training) / (layout.pilot_spacing + 1);
    // From the end backwards, the likeliest point of change: two empty windows in a row at least.
    int evidence = 0;
    int most = 1;
    int heard = frame.symbols;
    for (int first = pilots - window; first >= 0 && evidence >= -1; first -= window) {
        evidence += has_line(frame, layout, first, window) ? -1 : 1;
        if (evidence > most) {
            most = evidence;
            // The signal may have lasted part of the way into this window.
            heard = layout.pilot_position(first + window / 2);
        }
    }
    return heard;
}

} // namespace gr::barneswall::modem
