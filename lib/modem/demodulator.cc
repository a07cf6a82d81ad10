// SPDX-License-Identifier: GPL-3.0-or-later
#include "demodulator.h"

#include "burst_alignment.h"
#include "equalizer.h"
#include "gain_tracker.h"
#include "payload.h"

#include <algorithm>
#include <numeric>

namespace gr::barneswall::modem {
namespace {

constexpr int max_passes = 6;
constexpr double least_noise = 1e-7;

samples divided(const samples& received, const samples& gains)
{
    samples out(received.size());
    for (std::size_t k = 0; k < out.size(); ++k) {
        out[k] = times_conj(received[k], gains[k]) * (1 / (power(gains[k]) + 1e-12F));
    }
    return out;
}

//! The mean of |symbols - known|^2 where \p known is not 0.
double mean_square_error(const samples& symbols, const samples& known)
{
    double sum = 0;
    int count = 0;
    for (std::size_t k = 0; k < symbols.size(); ++k) {
        if (known[k] != sample()) {
            sum += power(symbols[k] - known[k]);
            ++count;
        }
    }
    return std::max(sum / std::max(count, 1), least_noise);
}

//! Fits the equaliser to the known symbols, and keeps it as it is at the others.
void train(equalizer& equalizer, samples received, const samples& known, double noise)
{
    const samples gains = track_gain(received, known, noise).gains;
    for (std::size_t k = 0; k < received.size(); ++k) {
        if (known[k] != sample()) {
            received[k] = times(known[k], gains[k]);
        }
    }
    equalizer.train(received);
}

//! The decoder's latest word on each codeword of a burst.
struct decisions {
    decisions(const code& code, int words_sent, int words_received)
        : bits(words_sent * code.k()), trusted(words_received), attempts(words_received)
    {
    }

    std::vector<std::uint8_t> bits;
    std::vector<std::uint8_t> trusted;
    std::vector<std::uint16_t> attempts;
    samples symbols;

    void decode(decoder& decoder, const samples& data)
    {
        decode_details details;
        details.trusted = trusted.data();
        details.attempts = attempts.data();
        decoder.decode(data.data(), trusted.size(), bits.data(), details);
        symbols = encode_words(decoder.code(), bits.data(), static_cast<int>(trusted.size()));
    }

    //! Enters the trusted words' symbols in \p known, and takes the others' out.
    void teach(samples& known, int m) const
    {
        for (int k = 0; k < static_cast<int>(symbols.size()); ++k) {
            known[burst_layout::data_position(k)] = trusted[k >> m] != 0 ? symbols[k] : sample();
        }
    }
};

} // namespace

received_packet demodulate(const samples& stream,
                           std::size_t start,
                           std::size_t length,
                           const acquisition& found,
                           const burst_header& header,
                           decoder& decoder)
{
    const code& code = header.code;
    const burst_layout layout(code, header.payload_bytes);
    const auto symbols =
        static_cast<int>(std::clamp<std::size_t>(length / 2, training_symbols, layout.symbols));
    int words = layout.words;
    while (words > 0 && burst_layout::data_position(words * code.n() - 1) >= symbols) {
        --words;
    }

    const aligned_burst burst = align_burst(stream, start, symbols, found);
    equalizer equalizer(burst.signal, found.frequency);
    samples known = known_symbols(encode_header(pack_header(header)), layout);
    train(equalizer, equalizer.output(training_symbols), known, found.noise);
    samples received = equalizer.output(training_symbols);
    double noise =
        mean_square_error(divided(received, track_gain(received, known, found.noise).gains), known);

    received_packet packet;
    packet.symbols.resize(words * code.n());
    decisions decided(code, layout.words, words);
    for (std::ptrdiff_t trusted_before = 0;;) {
        received = equalizer.output(symbols);
        const gain_track track = track_gain(received, known, noise);
        const samples equalized = divided(received, track.gains);
        for (int k = 0; k < words * code.n(); ++k) {
            packet.symbols[k] = equalized[burst_layout::data_position(k)];
        }
        decided.decode(decoder, packet.symbols);
        packet.crc_ok = unframe_payload(header, decided.bits.data(), packet.payload);
        packet.frequency_offset = (found.frequency + track.frequency) / (2 * pi);
        packet.attempts += std::accumulate(decided.attempts.begin(), decided.attempts.end(), 0.0) /
                           std::max(words, 1);
        ++packet.passes;

        if (packet.crc_ok) {
            std::fill(decided.trusted.begin(), decided.trusted.end(), 1);
        }
        decided.teach(known, code.m());
        noise = mean_square_error(equalized, known);
        const auto trusted = std::count(decided.trusted.begin(), decided.trusted.end(), 1);
        if (packet.crc_ok || words < layout.words || trusted <= trusted_before ||
            packet.passes == max_passes) {
            break;
        }
        trusted_before = trusted;
        train(equalizer, received, known, noise);
    }

    packet.code = code;
    packet.algorithm = decoder.algorithm();
    packet.sequence = header.sequence;
    packet.snr_db = -10 * std::log10(noise);
    packet.evm = std::sqrt(mean_square_error(packet.symbols, decided.symbols));
    packet.level_db = 10 * std::log10(burst.level);
    packet.clock_offset_ppm = 1e6 * burst.stretch;
    return packet;
}

} // namespace gr::barneswall::modem
