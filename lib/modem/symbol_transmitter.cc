// SPDX-License-Identifier: GPL-3.0-or-later
#include "symbol_transmitter.h"

#include "codec/arguments.h"
#include "header.h"
#include "modem/dsp/kernels.h"
#include "modem/payload/symbol_scrambler.h"

namespace gr::barneswall::modem {

symbol_transmitter::symbol_transmitter(int samples_per_symbol,
                                       double lowest_snr_db,
                                       double amplitude)
    : d_modulator(samples_per_symbol, amplitude)
{
    checked_range("lowest_snr_db", lowest_snr_db, stream_framings.back().lowest_snr_db, 100.0);
    while (stream_framings.at(d_framing_index).lowest_snr_db > lowest_snr_db) {
        ++d_framing_index;
    }
}

void symbol_transmitter::load(samples symbols, bool packet)
{
    const auto count = static_cast<int>(checked_range<std::size_t>(
        "a frame's symbols", symbols.size(), 0, stream_header::most_symbols));
    copy_sane(symbols.data(), count, symbols.data());
    scramble_symbols(symbols);
    d_modulator.load(encode_header(stream_header{ d_framing_index, packet, count, d_position }),
                     symbols);
    d_position = count == 0 ? 0 : d_position + count;
}

void symbol_transmitter::restart()
{
    d_modulator.discard();
    d_position = 0;
}

} // namespace gr::barneswall::modem
