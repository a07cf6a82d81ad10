// SPDX-License-Identifier: GPL-3.0-or-later
#include "symbol_receiver.h"

#include "modem/payload/symbol_scrambler.h"

#include <utility>

namespace gr::barneswall::modem {
namespace {

// A symbol at under -17 dB tells a decoder nothing, and its noise would fill a display.
constexpr float least_weight = 0.02F;

//! With no constellation to go by, only the symbols' power says anything of the noise.
nearest_points no_constellation(const samples& symbols)
{
    return { std::vector<float>(symbols.size()), std::vector<float>(symbols.size()) };
}

} // namespace

symbol_receiver::symbol_receiver(int samples_per_symbol)
    : d_samples_per_symbol(samples_per_symbol), d_waveform(samples_per_symbol, *this)
{
}

std::vector<received_frame> symbol_receiver::process(const sample* in, std::size_t count)
{
    d_waveform.process(in, count);
    return std::exchange(d_frames, {});
}

std::vector<received_frame> symbol_receiver::flush()
{
    d_waveform.flush();
    return std::exchange(d_frames, {});
}

std::optional<frame_header> symbol_receiver::decode_header(const samples& symbols)
{
    return modem::decode_header(symbols, d_decoders);
}

bool symbol_receiver::begin(const frame_header& header)
{
    const auto parsed = parse_stream_header(header.bytes);
    d_open = parsed.value_or(d_open);
    return parsed.has_value();
}

void symbol_receiver::receive(const located_frame& /*frame*/,
                              demodulator& payload,
                              frame_extent extent)
{
    received_frame& out = d_frames.emplace_back();
    const std::int64_t listened = (extent.first_sample - d_last_frame_end) / d_samples_per_symbol;
    // No frame is shorter than a block, so half of one covers the error in timing.
    out.erasures_before = d_position.advance(
        d_open.position, d_open.symbols, d_open.packet, listened + block_symbols / 2);
    out.packet = d_open.packet;
    d_last_frame_end = extent.first_sample + extent.sample_count;
    if (d_open.symbols == 0) {
        return;
    }

    // No CRC will say that the quick pass was not enough.
    if (payload.looks_damaged()) {
        payload.redo_while_in_step(no_constellation);
    }
    out.measured = payload.measure();
    out.symbols = descrambled(payload.symbols());
    out.weights = payload.snrs();
    const auto is_weak = [](float weight) { return !(weight >= least_weight); };
    // Counted first, since that loop is vectorised and nearly always finds none.
    if (std::count_if(out.weights.begin(), out.weights.end(), is_weak) > 0) {
        for (std::size_t k = 0; k < out.symbols.size(); ++k) {
            if (is_weak(out.weights[k])) {
                out.symbols[k] = out.weights[k] = 0;
            }
        }
    }
    out.symbols.resize(d_open.symbols);
    out.weights.resize(d_open.symbols);
}

} // namespace gr::barneswall::modem
