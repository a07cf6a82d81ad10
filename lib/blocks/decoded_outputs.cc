// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/decoded_outputs.h"

#include <gnuradio/barneswall/bits.h>

#include <algorithm>

namespace gr::barneswall {

decoded_outputs::decoded_outputs(const code& c, bool packed, output_queue* queues)
    : d_code(c), d_packed(packed), d_queues(queues)
{
}

void decoded_outputs::decode(decoder& with, const gr_complex* symbols, std::size_t words)
{
    const auto wanted = [](bool needed, auto& buffer, std::size_t count) {
        buffer.resize(std::max(buffer.size(), needed ? count : 0));
        return needed ? buffer.data() : nullptr;
    };
    decode_details details;
    details.points = wanted(connected(symbols_port), d_points, words * d_code.n());
    details.attempts = wanted(connected(attempts_port), d_attempts, words);
    details.trusted = wanted(connected(trusted_port), d_trusted, words);
    with.decode(symbols, words, wanted(true, d_bits, words * d_code.k()), details);
}

void decoded_outputs::emit_tag(gr::tag_t tag, std::optional<std::uint64_t> packet_words)
{
    for (int p = 0; connected(p); ++p) {
        if (packet_words) {
            const std::uint64_t words = *packet_words;
            const std::uint64_t bits = words * d_code.k();
            const std::array<std::uint64_t, port_count> lengths{
                d_packed ? (bits + 7) / 8 : bits, words * d_code.n(), words, words
            };
            tag.value = pmt::from_long(long(lengths[p]));
        }
        d_queues[p].tag_ahead<char>(0, tag);
    }
}

void decoded_outputs::emit_words(std::size_t first, std::size_t words)
{
    const std::size_t n = d_code.n();
    emit_bits(d_bits.data() + first * d_code.k(), words * d_code.k());
    if (connected(symbols_port)) {
        d_code.to_qam(d_points.data() + first * n,
                      words * n,
                      d_queues[symbols_port].append<gr_complex>(words * n));
    }
    if (connected(attempts_port)) {
        std::copy_n(
            d_attempts.data() + first, words, d_queues[attempts_port].append<std::uint16_t>(words));
    }
    if (connected(trusted_port)) {
        std::copy_n(
            d_trusted.data() + first, words, d_queues[trusted_port].append<std::uint8_t>(words));
    }
}

void decoded_outputs::emit_bits(const std::uint8_t* bits, std::size_t count)
{
    output_queue& out = d_queues[bits_port];
    if (!d_packed) {
        std::copy_n(bits, count, out.append<std::uint8_t>(count));
        return;
    }
    d_unpacked.insert(d_unpacked.end(), bits, bits + count);
    const std::size_t bytes = d_unpacked.size() / 8;
    pack_bits(d_unpacked.data(), bytes, out.append<std::uint8_t>(bytes));
    d_unpacked.erase(d_unpacked.begin(), d_unpacked.begin() + std::ptrdiff_t(8 * bytes));
}

void decoded_outputs::finish_byte()
{
    constexpr std::array<std::uint8_t, 8> zeros{};
    emit_bits(zeros.data(), (8 - d_unpacked.size()) % 8);
}

} // namespace gr::barneswall
