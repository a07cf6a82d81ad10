// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/decoded_outputs.h"

#include "measure/erasures.h"

#include <gnuradio/barneswall/bits.h>
#include <gnuradio/barneswall/decoder_cb.h>

#include <algorithm>
#include <utility>

namespace gr::barneswall {

decoded_outputs::decoded_outputs(const code& c,
                                 bool packed,
                                 const std::string& padding,
                                 output_queue* queues)
    : d_code(c), d_packed(packed), d_padding(padding, c.k()), d_queues(queues)
{
}

bool decoded_outputs::too_long(std::uint64_t packet_words) const
{
    return d_padding.exact() && packet_words > d_padding.words_for(decoder_cb::max_exact_bits);
}

void decoded_outputs::decode(decoder& with,
                             const gr_complex* symbols,
                             const float* weights,
                             std::size_t words)
{
    const auto wanted = [](bool needed, auto& buffer, std::size_t count) {
        buffer.resize(std::max(buffer.size(), needed ? count : 0));
        return needed ? buffer.data() : nullptr;
    };
    decode_details details;
    details.points = wanted(connected(symbols_port), d_points, words * d_code.n());
    details.attempts = wanted(connected(attempts_port), d_attempts, words);
    details.trusted = wanted(connected(trusted_port), d_trusted, words);
    decode_with_erasures(
        with, symbols, weights, words, wanted(true, d_bits, words * d_code.k()), details);
}

void decoded_outputs::emit_tag(gr::tag_t tag, std::optional<std::uint64_t> packet_words)
{
    emit_tail();
    if (packet_words) {
        d_keep_padding = too_long(*packet_words);
        if (d_padding.exact() && !d_keep_padding) {
            d_length_tag = tag;
        }
    }
    for (int p = packet_words && d_length_tag ? symbols_port : bits_port; connected(p); ++p) {
        if (packet_words) {
            const std::uint64_t words = *packet_words;
            const std::uint64_t bits = words * d_code.k();
            const std::array<std::uint64_t, port_count> lengths{
                d_packed ? (bits + 7) / 8 : bits, words * d_code.n(), words, words
            };
            tag.value = pmt::from_long(long(lengths[p]));
        }
        queue(p).tag_ahead<char>(0, tag);
    }
}

void decoded_outputs::emit_words(std::size_t first, std::size_t words)
{
    if (words == 0) {
        return;
    }
    const std::size_t n = d_code.n();
    const std::uint8_t* bits = d_bits.data() + first * d_code.k();
    const std::size_t count = words * d_code.k();
    emit_tail();
    d_tail = d_keep_padding ? 0 : d_padding.padding_before(bits + count);
    emit_bits(bits, count - d_tail);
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
    output_queue& out = queue(bits_port);
    if (!d_packed) {
        std::copy_n(bits, count, out.append<std::uint8_t>(count));
        return;
    }
    d_unpacked.insert(d_unpacked.end(), bits, bits + count);
    const std::size_t bytes = d_unpacked.size() / 8;
    pack_bits(d_unpacked.data(), bytes, out.append<std::uint8_t>(bytes));
    d_unpacked.erase(d_unpacked.begin(), d_unpacked.begin() + std::ptrdiff_t(8 * bytes));
}

void decoded_outputs::emit_tail()
{
    if (d_tail > 0) {
        std::vector<std::uint8_t> bits(std::exchange(d_tail, 0));
        bits[0] = 1;
        emit_bits(bits.data(), bits.size());
    }
}

void decoded_outputs::finish()
{
    constexpr std::array<std::uint8_t, 8> zeros{};
    emit_bits(zeros.data(), (8 - d_unpacked.size()) % 8);
    if (d_length_tag && !d_packet.empty()) {
        d_length_tag->value = pmt::from_long(long(d_packet.bytes()));
        d_queues[bits_port].tag_ahead<char>(0, *d_length_tag);
        d_queues[bits_port].append_packet(d_packet);
    }
    forget();
}

void decoded_outputs::forget()
{
    d_unpacked.clear();
    d_tail = 0;
    d_keep_padding = false;
    d_length_tag.reset();
    d_packet.clear();
}

} // namespace gr::barneswall
