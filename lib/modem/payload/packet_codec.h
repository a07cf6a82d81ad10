// SPDX-License-Identifier: GPL-3.0-or-later
// Between a payload's bytes and its symbols: CRC, padding, scrambling, codewords and their
// interleaving. It knows nothing of preambles, headers, pilots or the equaliser.
#pragma once

#include "codewords.h"
#include "interleaver.h"
#include "modem/format/nearest_points.h"

#include <gnuradio/barneswall/burst.h>

namespace gr::barneswall::modem {

struct decoded_packet {
    std::vector<std::uint8_t> payload;
    bool crc_ok = false;
    //! How far the symbols lie from the words decided, and from those of them that are trusted.
    squared_errors errors, trusted_errors;
    //! If the CRC fails, one for each symbol given: that of its word, or 0 if that is in doubt.
    samples trusted;
    int trusted_words = 0;
    //! The mean over the words.
    double attempts = 0;
};

//! The code of one packet. Symbols are in the order of sending, and may stop short of the end.
class packet_codec
{
public:
    //! \param covered bytes sent by other means, which the CRC guards too
    packet_codec(const burst_mode& mode, int payload_bytes, std::vector<std::uint8_t> covered);

    const code& longest_code() const { return d_runs[0].code; }

    samples encode(const std::uint8_t* payload) const;

    /*!
     * \param symbols divided by their gains
     * \param weights one a symbol: its SNR, but for a common factor. Or none, if all are alike.
     */
    decoded_packet decode(const samples& symbols,
                          const std::vector<float>& weights,
                          decoder_cache& decoders) const;

    //! Whether so many symbols could give the packet: half of them, at least.
    bool worth_decoding(std::size_t arrived) const
    {
        return 2 * static_cast<int>(arrived) >= d_interleaver.size();
    }

    nearest_points slice(const samples& symbols) const;

private:
    //! Words of one code, and where their symbols and their bits start.
    struct run {
        barneswall::code code;
        int words;
        int first_symbol;
        int first_bit;
    };

    std::uint32_t crc_of(const std::uint8_t* payload) const;
    //! Descrambles \p bits, which may stop short, and returns whether the CRC is right.
    bool unpack(const std::vector<std::uint8_t>& bits, std::vector<std::uint8_t>& payload) const;

    int d_payload_bytes;
    std::vector<std::uint8_t> d_covered;
    std::vector<run> d_runs;
    int d_bits = 0;
    interleaver d_interleaver;
};

} // namespace gr::barneswall::modem
