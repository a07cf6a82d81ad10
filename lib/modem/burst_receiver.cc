// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/barneswall/burst.h>

#include "header.h"
#include "modem/tracking/synchronizer.h"
#include "sequence_watch.h"

#include <utility>

namespace gr::barneswall {

using namespace modem;

namespace {

constexpr int max_passes = 6;

//! Asks for more passes while the CRC fails, as long as each brings more trusted codewords.
received_packet
decode_in_passes(const burst_header& header, demodulator& payload, decoder_cache& decoders)
{
    const packet_codec codec = codec_of(header);
    const slicer slice = [&](const samples& symbols) { return codec.slice(symbols); };
    // A copy is far quicker than making its two codes again.
    static const received_packet blank;
    received_packet packet = blank;
    decoded_packet decoded;
    for (int trusted_before = -1;;) {
        decoded = codec.decode(payload.symbols(), payload.weights(), decoders);
        packet.attempts += decoded.attempts;
        ++packet.passes;
        if (decoded.crc_ok || !codec.worth_decoding(payload.symbols().size()) ||
            decoded.trusted_words <= trusted_before || packet.passes == max_passes) {
            break;
        }
        if (packet.passes == 1) {
            // Without its words: a click can make a wrong one look sure, and confirm itself.
            trusted_before = 0;
            payload.redo_with_care(slice);
        } else {
            trusted_before = decoded.trusted_words;
            payload.refine(decoded.trusted, slice);
        }
    }

    const auto measured = payload.measure(decoded.trusted_errors);
    packet.payload = std::move(decoded.payload);
    append_samples(packet.symbols, payload.symbols().data(), payload.symbols().size());
    packet.crc_ok = decoded.crc_ok;
    packet.code = codec.longest_code();
    packet.algorithm = decoders.for_code(packet.code).algorithm();
    packet.mode = header.mode;
    packet.sequence = header.sequence;
    packet.evm = std::sqrt(decoded.errors.mean());
    packet.snr_db = measured.snr_db;
    packet.level_db = measured.level_db;
    packet.frequency_offset = measured.frequency_offset;
    packet.clock_offset_ppm = measured.clock_offset_ppm;
    return packet;
}

} // namespace

struct burst_receiver::impl : frame_handler {
    impl(int samples_per_symbol, const std::string& algorithm, int attempts)
        : waveform(samples_per_symbol, *this), decoders(algorithm, attempts)
    {
    }

    std::optional<frame_header> decode_header(const samples& symbols) override
    {
        return modem::decode_header(symbols, decoders);
    }

    void bad_header() override
    {
        ++counts.bursts;
        ++counts.bad_headers;
    }

    bool begin(const frame_header& header) override
    {
        const auto parsed = parse_header(header.bytes);
        if (!parsed) {
            return false; // a frame of a symbol stream
        }
        open = *parsed;
        ++counts.bursts;
        sequences.add(open.sequence);
        counts.missing = sequences.missing();
        return true;
    }

    void receive(const located_frame& frame, demodulator& payload, frame_extent extent) override
    {
        received_packet packet = decode_in_passes(open, payload, decoders);
        packet.inverted = frame.inverted;
        packet.first_sample = extent.first_sample;
        packet.sample_count = extent.sample_count;
        ++(packet.crc_ok ? counts.packets_ok : counts.bad_crcs);
        packets.push_back(std::move(packet));
    }

    synchronizer waveform;
    decoder_cache decoders;
    //! That of the burst which begin() last took.
    burst_header open{ burst_mode(1), 0, 0 };
    sequence_watch sequences;
    receiver_counts counts;
    std::vector<received_packet> packets;
};

burst_receiver::burst_receiver(int samples_per_symbol, const std::string& algorithm, int attempts)
    : d_impl(std::make_unique<impl>(samples_per_symbol, algorithm, attempts))
{
}

burst_receiver::~burst_receiver() = default;

std::vector<received_packet> burst_receiver::process(const std::complex<float>* in,
                                                     std::size_t count)
{
    d_impl->waveform.process(in, count);
    return std::exchange(d_impl->packets, {});
}

std::vector<received_packet> burst_receiver::flush()
{
    d_impl->waveform.flush();
    return std::exchange(d_impl->packets, {});
}

receiver_counts burst_receiver::counts() const { return d_impl->counts; }

} // namespace gr::barneswall
