// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/codeword_block.h"

#include <gnuradio/barneswall/decoder.h>

namespace gr::barneswall {

//! Turns decoded words into the items and tags of decoder_cb's connected outputs.
class decoded_outputs
{
public:
    enum port { bits_port, symbols_port, attempts_port, trusted_port, port_count };

    //! \p queues has one for each port.
    decoded_outputs(const code& c, bool packed, output_queue* queues);

    void set_connected(int ports) { d_ports = ports; }

    //! Decodes, and keeps what the connected ports need for emit_words().
    void decode(decoder& with, const gr_complex* symbols, std::size_t words);
    void emit_words(std::size_t first, std::size_t words);
    //! Tags the next word. With \p packet_words, the value becomes that length on each port.
    void emit_tag(gr::tag_t tag, std::optional<std::uint64_t> packet_words);
    //! Pads packed bits to a whole byte.
    void finish_byte();
    void forget_part_byte() { d_unpacked.clear(); }

private:
    bool connected(int p) const { return p < d_ports; }
    void emit_bits(const std::uint8_t* bits, std::size_t count);

    code d_code;
    bool d_packed;
    output_queue* d_queues;
    int d_ports = 1;

    std::vector<std::uint8_t> d_bits;
    std::vector<gr_complex> d_points;
    std::vector<std::uint16_t> d_attempts;
    std::vector<std::uint8_t> d_trusted;
    //! Bits short of a byte.
    std::vector<std::uint8_t> d_unpacked;
};

} // namespace gr::barneswall
