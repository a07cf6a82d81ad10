// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/format/modulator.h"

namespace gr::barneswall::modem {

//! Sends a stream of any symbols, a frame at a time.
class symbol_transmitter
{
public:
    //! The arguments are those of symbol_tx_cc. \throws std::invalid_argument
    symbol_transmitter(int samples_per_symbol, double lowest_snr_db, double amplitude);

    //! Starts the next frame, of up to 65,535 symbols. One with none ends the stream.
    void load(samples symbols, bool packet);
    //! Drops what is left of the frame, and begins a new stream.
    void restart();

    std::size_t remaining() const { return d_modulator.remaining(); }
    std::size_t read(sample* out, std::size_t count) { return d_modulator.read(out, count); }

private:
    modulator d_modulator;
    int d_framing_index = 0;
    std::uint32_t d_position = 0;
};

} // namespace gr::barneswall::modem
