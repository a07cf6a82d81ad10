// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/barneswall/burst.h>

#include "codec/arguments.h"
#include "kernels.h"
#include "payload.h"

namespace gr::barneswall {

using namespace modem;

namespace {

// No symbol's magnitude reaches sqrt 3, and the pulses that overlap add up to 1.603 at most.
constexpr double rms_at_full_scale = 0.35;
constexpr int pulse_symbols = 2 * pulse_reach;

} // namespace

burst_transmitter::burst_transmitter(int samples_per_symbol, double amplitude)
    : d_branches(checked_range("samples_per_symbol", samples_per_symbol, 2, max_samples_per_symbol),
                 std::vector<float>(pulse_symbols + 1))
{
    const double scale = rms_at_full_scale * checked_range("amplitude", amplitude, 0.0, 1.0);
    const auto taps = pulse(samples_per_symbol);
    for (std::size_t t = 0; t < taps.size(); ++t) {
        d_branches[t % samples_per_symbol][pulse_symbols - t / samples_per_symbol] =
            static_cast<float>(scale * taps[t]);
    }
}

void burst_transmitter::load(const barneswall::code& code,
                             const std::uint8_t* payload,
                             std::size_t bytes,
                             std::uint32_t sequence)
{
    checked_range<std::size_t>("the payload's length in bytes", bytes, 1, max_payload_bytes);
    const burst_header header{
        barneswall::code(code.m(), code.construction(), true, code.extra_bits(), code.shaping()),
        static_cast<int>(bytes),
        sequence % sequence_modulus
    };
    const burst_layout layout(header.code, header.payload_bytes);
    const samples data =
        encode_words(header.code, frame_payload(header, payload).data(), layout.words);

    d_symbols = known_symbols(encode_header(pack_header(header)), layout);
    for (int k = 0; k < layout.data_symbols; ++k) {
        d_symbols[burst_layout::data_position(k)] = data[k];
    }
    d_symbols.resize(layout.symbols + pulse_symbols + layout.guard);
    d_length = d_symbols.size() * d_branches.size();
    d_position = 0;
    d_symbols.insert(d_symbols.begin(), pulse_symbols, sample());
}

std::size_t burst_transmitter::read(std::complex<float>* out, std::size_t count)
{
    count = std::min(count, remaining());
    const std::size_t step = d_branches.size();
    for (std::size_t first = 0; first < std::min(step, count); ++first) {
        const std::size_t position = d_position + first;
        const std::size_t outputs = (count - first + step - 1) / step;
        samples branch_output(outputs);
        add_filtered(&d_symbols[position / step],
                     d_branches[position % step],
                     outputs,
                     branch_output.data());
        for (std::size_t k = 0; k < outputs; ++k) {
            out[first + k * step] = branch_output[k];
        }
    }
    d_position += count;
    return count;
}

} // namespace gr::barneswall
