// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet_codec.h"

#include "modem/format/sequences.h"
#include "word_plan.h"

#include <gnuradio/barneswall/bits.h>

#include <boost/crc.hpp>

#include <algorithm>
#include <functional>

namespace gr::barneswall::modem {
namespace {

void scramble(std::vector<std::uint8_t>& bytes)
{
    std::transform(
        bytes.begin(), bytes.end(), scrambling_bytes().begin(), bytes.begin(), std::bit_xor<>());
}

code code_of(const burst_mode& mode, int m, int k)
{
    if (const auto& given = mode.code()) {
        return code(m, given->construction(), true, given->extra_bits(), given->shaping());
    }
    return tailored_code(m, k, "", mode.channel());
}

} // namespace

packet_codec::packet_codec(const burst_mode& mode,
                           int payload_bytes,
                           std::vector<std::uint8_t> covered)
    : d_payload_bytes(payload_bytes),
      d_covered(std::move(covered)),
      d_interleaver(payload_symbols(mode, payload_bytes), mode.version() == 2)
{
    int symbols = 0;
    for (const auto& [m, k, words] : plan_words(mode, payload_bytes)) {
        d_runs.push_back({ code_of(mode, m, k), words, symbols, d_bits });
        symbols += words << m;
        d_bits += words * k;
    }
}

std::uint32_t packet_codec::crc_of(const std::uint8_t* payload) const
{
    boost::crc_32_type crc;
    crc.process_bytes(d_covered.data(), d_covered.size());
    crc.process_bytes(payload, d_payload_bytes);
    return crc.checksum();
}

samples packet_codec::encode(const std::uint8_t* payload) const
{
    std::vector<std::uint8_t> bytes(divide_up(d_bits, 8));
    std::copy_n(payload, d_payload_bytes, bytes.begin());
    const std::uint32_t crc = crc_of(payload);
    for (int j = 0; j < payload_crc_bytes; ++j) {
        bytes[d_payload_bytes + j] = static_cast<std::uint8_t>(crc >> (8 * j));
    }
    scramble(bytes);
    std::vector<std::uint8_t> bits(8 * bytes.size());
    unpack_bits(bytes.data(), bytes.size(), bits.data());

    samples symbols;
    for (const auto& run : d_runs) {
        const samples more = encode_words(run.code, &bits[run.first_bit], run.words);
        symbols.insert(symbols.end(), more.begin(), more.end());
    }
    return d_interleaver.interleave(symbols, symbols.size());
}

bool packet_codec::unpack(const std::vector<std::uint8_t>& bits,
                          std::vector<std::uint8_t>& payload) const
{
    payload.resize(d_payload_bytes + payload_crc_bytes);
    const std::size_t decoded_bytes = std::min(payload.size(), bits.size() / 8);
    pack_bits(bits.data(), decoded_bytes, payload.data());
    scramble(payload);
    std::uint32_t crc = 0;
    for (int j = 0; j < payload_crc_bytes; ++j) {
        crc |= std::uint32_t{ payload[d_payload_bytes + j] } << (8 * j);
    }
    const bool right = decoded_bytes == payload.size() && crc == crc_of(payload.data());
    payload.resize(d_payload_bytes);
    return right;
}

decoded_packet packet_codec::decode(const samples& symbols,
                                    const std::vector<float>& weights,
                                    decoder_cache& decoders) const
{
    decoded_packet packet;
    const auto arrived = static_cast<int>(symbols.size());
    // Interleaved words all lack the same share of their symbols.
    if (!d_interleaver.keeps_order() && !worth_decoding(arrived)) {
        packet.trusted = samples(arrived);
        unpack({}, packet.payload);
        return packet;
    }

    const samples received = d_interleaver.deinterleave(symbols);
    // Symbols that did not arrive need weights, to say so.
    std::vector<float> word_weights;
    if (!weights.empty()) {
        word_weights = d_interleaver.deinterleave(weights);
    } else if (arrived < d_interleaver.size()) {
        word_weights = d_interleaver.deinterleave(std::vector<float>(arrived, 1));
    }
    std::vector<std::uint8_t> bits;
    samples decided(received.size());
    std::vector<std::pair<int, int>> in_doubt;
    int all_words = 0;
    for (const auto& run : d_runs) {
        const int n = run.code.n();
        const int words =
            std::min(run.words, (static_cast<int>(received.size()) - run.first_symbol) / n);
        if (words <= 0) {
            break;
        }
        bits.resize(8 * divide_up(run.first_bit + words * run.code.k(), 8));
        decoder& decoder = decoders.for_code(run.code);
        std::vector<std::uint8_t> trusted(words);
        std::vector<std::uint16_t> attempts(words);
        sample* points = &decided[run.first_symbol];
        decode_details details;
        details.trusted = trusted.data();
        details.attempts = attempts.data();
        // Only the decoder has seen the shaping bits. The paper's may decide outside the box.
        details.points = run.code.is_tailored() ? points : nullptr;
        const bool weighted = !word_weights.empty() && decoder.takes_weights();
        decoder.decode(&received[run.first_symbol],
                       words,
                       &bits[run.first_bit],
                       details,
                       weighted ? &word_weights[run.first_symbol] : nullptr);
        if (details.points == nullptr) {
            run.code.encode(&bits[run.first_bit], words, points);
        }
        run.code.to_qam(points, words * n, points);

        for (int word = 0; word < words; ++word) {
            if (trusted[word] == 0) {
                in_doubt.emplace_back(run.first_symbol + word * n, n);
            }
            packet.attempts += attempts[word];
        }
        all_words += words;
    }
    packet.attempts /= std::max(all_words, 1);
    packet.crc_ok = unpack(bits, packet.payload);
    if (arrived < d_interleaver.size()) {
        // Symbols that did not arrive are no errors.
        decided = d_interleaver.deinterleave(d_interleaver.interleave(decided, arrived));
    }
    packet.errors = packet.trusted_errors = errors_between(received, decided);
    packet.trusted_words = all_words;
    if (packet.crc_ok) {
        return packet;
    }
    for (const auto& [first, count] : in_doubt) {
        std::fill_n(&decided[first], count, sample());
        --packet.trusted_words;
    }
    packet.trusted_errors = errors_between(received, decided);
    packet.trusted = d_interleaver.interleave(decided, arrived);
    return packet;
}

nearest_points packet_codec::slice(const samples& symbols) const
{
    samples points = d_interleaver.deinterleave(symbols);
    std::vector<float> misses(points.size());
    std::vector<float> cells(points.size());
    for (const auto& run : d_runs) {
        const int count =
            std::min(run.words * run.code.n(), static_cast<int>(points.size()) - run.first_symbol);
        const auto cell = static_cast<float>(std::pow(run.code.symbol_spacing(), 2));
        const auto right = static_cast<float>(run.code.width() - 1);
        const auto top = static_cast<float>(run.code.height() - 1);
        run.code.from_qam(&points[run.first_symbol], count, &points[run.first_symbol]);
        for (int k = run.first_symbol; k < run.first_symbol + count; ++k) {
            const sample nearest(std::clamp(std::rint(points[k].real()), 0.0F, right),
                                 std::clamp(std::rint(points[k].imag()), 0.0F, top));
            misses[k] = cell * power(points[k] - nearest);
            cells[k] = cell;
        }
    }
    return { d_interleaver.interleave(misses, symbols.size()),
             d_interleaver.interleave(cells, symbols.size()) };
}

} // namespace gr::barneswall::modem
