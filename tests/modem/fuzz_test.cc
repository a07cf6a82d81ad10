// SPDX-License-Identifier: GPL-3.0-or-later
// Seeded fuzzing of everything that reads what came over the air. Best run under sanitizers.
#include "modem/format/modulator.h"
#include "modem/header.h"
#include "modem/payload/word_plan.h"
#include "modem/symbol_receiver.h"

#include <gnuradio/barneswall/burst.h>

#include <boost/crc.hpp>
#include <gtest/gtest.h>

#include <cmath>
#include <cstdlib>
#include <limits>
#include <random>

using namespace gr::barneswall;
using namespace gr::barneswall::modem;

namespace {

struct allocations {
    std::size_t total = 0;
    std::size_t largest = 0;
};
allocations allocated;

} // namespace

// Counted, since a test that read a clock would fail on a busy machine.
void* operator new(std::size_t size)
{
    allocated.total += size;
    allocated.largest = std::max(allocated.largest, size);
    void* memory = std::malloc(std::max<std::size_t>(size, 1));
    if (memory == nullptr) {
        throw std::bad_alloc();
    }
    return memory;
}
void* operator new(std::size_t size, const std::nothrow_t& /*tag*/) noexcept
{
    return std::malloc(std::max<std::size_t>(size, 1));
}
[[gnu::noinline]] void operator delete(void* memory) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, std::size_t /*size*/) noexcept
{
    std::free(memory);
}

namespace {

class fuzz : public testing::Test
{
protected:
    int between(int low, int high) { return std::uniform_int_distribution(low, high)(d_random); }

    code any_code()
    {
        return code(between(1, 10),
                    between(0, 1) == 0 ? "ring" : "lattice",
                    true,
                    between(0, 4),
                    between(0, 1) == 0 ? "box" : "square");
    }

    burst_mode any_mode()
    {
        if (between(0, 1) == 0) {
            return any_code();
        }
        // Half of them slow, where the preambles differ.
        const int steps = between(8, between(0, 1) == 0 ? 48 : 256);
        return burst_mode(steps / 32.0, burst_mode::channels()[between(0, 3)]);
    }

    float any_float()
    {
        using limits = std::numeric_limits<float>;
        const std::array special{ limits::quiet_NaN(), limits::infinity(), limits::max(), 0.0F };
        const float value =
            between(0, 1) == 0 ? special[between(0, 3)] : std::ldexp(1.3F, between(-140, 120));
        return between(0, 1) == 0 ? value : -value;
    }

    samples burst(const burst_mode& mode, const std::vector<std::uint8_t>& payload, int rate)
    {
        burst_transmitter transmitter(rate);
        transmitter.load(mode, payload.data(), payload.size(), between(0, 1 << 30));
        samples out(transmitter.remaining());
        transmitter.read(out.data(), out.size());
        return out;
    }

    //! A burst that stops so many symbols after its header.
    template <typename Header>
    static samples stump(const Header& fields, int symbols)
    {
        const frame_header header = encode_header(fields);
        modulator waveform(2, 1);
        waveform.load(header, {});
        samples out(2 * (2 * pulse_reach + header.layout.training + symbols));
        out.resize(waveform.read(out.data(), out.size()));
        return out;
    }

    void damage(samples& x)
    {
        const auto first = x.begin() + between(0, static_cast<int>(x.size()) - 1);
        const auto last = first + between(1, static_cast<int>(x.end() - first));
        const float factor = any_float();
        switch (between(0, 4)) {
        case 0:
            x.erase(first + 1, last);
            break;
        case 1:
            x.erase(first + 1, x.end());
            break;
        case 2:
            *first = { any_float(), any_float() };
            break;
        case 3:
            std::generate(first, last, [&] { return sample(any_float(), any_float()); });
            break;
        default:
            std::transform(x.begin(), last, x.begin(), [&](sample s) { return s * factor; });
        }
    }

    std::vector<received_packet> feed_in_pieces(burst_receiver& receiver, const samples& x)
    {
        std::vector<received_packet> packets;
        for (std::size_t done = 0, count = 0; done < x.size(); done += count) {
            count = std::min<std::size_t>(between(0, 1 << between(0, 13)), x.size() - done);
            const auto fresh = receiver.process(&x[done], count);
            packets.insert(packets.end(), fresh.begin(), fresh.end());
        }
        return packets;
    }

private:
    std::mt19937 d_random{ 1 };
};

} // namespace

TEST_F(fuzz, a_header_that_parses_packs_to_the_same_bytes)
{
    decoder_cache decoders("ensemble", 1);
    int accepted = 0;
    for (int trial = 0; trial < 100000; ++trial) {
        header_bytes bytes{};
        std::generate(bytes.begin(), bytes.end(), [&] { return between(0, 255); });
        // With a right CRC, so that the fields are what is tested.
        boost::crc_optimal<16, 0x1021, 0xFFFF> crc;
        crc.process_bytes(bytes.data(), header_field_bytes);
        bytes[7] = crc.checksum() >> 8;
        bytes[8] = crc.checksum() & 255;
        if (const auto header = parse_header(bytes)) {
            ++accepted;
            ASSERT_EQ(pack_header(*header), bytes);
            const auto decoded = decode_header(encode_header(*header).symbols, decoders);
            ASSERT_TRUE(decoded && decoded->bytes == bytes);
            bytes[between(0, 8)] ^= 1 << between(0, 7);
            ASSERT_FALSE(parse_header(bytes));
        }
    }
    // Each version is 1/16. Version 1 takes 10/16 of m, 5/8 of extra_bits and 1/8 of the reserved
    // bits; version 2 takes 4/16 of channels and 249/256 of rates. The tolerance is 5 deviations.
    EXPECT_NEAR(accepted, 305 + 1520, 210);
}

TEST_F(fuzz, an_empty_payload_is_refused)
{
    EXPECT_FALSE(parse_header(pack_header({ code(6), 0, 0 })));
}

TEST_F(fuzz, every_plan_holds_its_payload_in_valid_words_with_little_padding)
{
    for (int trial = 0; trial < 200000; ++trial) {
        const burst_header header{ any_mode(), between(1, (1 << between(1, 16)) - 1), 0 };
        if (header.mode.version() == 1) {
            continue;
        }
        int bits = 0;
        for (const auto& [m, k, words] : plan_words(header.mode, header.payload_bytes)) {
            ASSERT_TRUE(m >= 4 && m <= 10 && k >= 1 && k <= 8 << m) << m << " " << k;
            bits += words * k;
        }
        const int needed = 8 * (header.payload_bytes + payload_crc_bytes);
        const double rate = header.mode.bits_per_symbol();
        const frame_layout layout = layout_of(header);
        ASSERT_GE(bits, needed);
        ASSERT_LE(std::max(bits, 2 * layout.pilots),
                  8 * static_cast<int>(scrambling_bytes().size()));
        ASSERT_GE(layout.data_symbols * rate, needed);
        // At the very top the long words cannot take up what the short ones shed.
        const double padding =
            std::max({ 16.0, 64 / rate, needed / rate / 32 }) * (rate > 7.5 ? 3 : 1);
        ASSERT_LE(layout.data_symbols, needed / rate + padding + 1) << needed << " at " << rate;
    }
}

TEST_F(fuzz, a_header_may_promise_anything_without_hiding_the_next_burst)
{
    const std::vector<std::uint8_t> payload{ 1, 2, 3 };
    burst_receiver receiver(2, "ensemble", 4);
    for (int trial = 0; trial < 100; ++trial) {
        const burst_header header{ any_mode(), between(1, max_payload_bytes), 0 };
        const samples x = stump(header, 80);
        feed_in_pieces(receiver, x);

        const auto packets = feed_in_pieces(receiver, burst(code(4), payload, 2));
        ASSERT_EQ(packets.size(), 2U);
        EXPECT_FALSE(packets[0].crc_ok);
        EXPECT_EQ(packets[0].payload.size(), static_cast<std::size_t>(header.payload_bytes));
        EXPECT_EQ(packets[1].payload, payload);
    }
}

TEST_F(fuzz, work_follows_what_arrives_and_not_what_a_header_claims)
{
    for (int trial = 0; trial < 12; ++trial) {
        const burst_header header{ any_mode(),
                                   between(max_payload_bytes / 2, max_payload_bytes),
                                   0 };
        samples x = stump(header, between(0, 1 << between(0, 12)));
        // Noise, or else the same again at once.
        if (trial % 2 == 0) {
            std::generate_n(
                std::back_inserter(x), 140000, [&] { return phasor(between(0, 1000)) / 20.0F; });
        } else {
            const samples once = x;
            x.insert(x.end(), once.begin(), once.end());
        }
        burst_receiver receiver(2, "ensemble", 4);
        receiver.process(x.data(), x.size()); // so that the codes and decoders exist
        receiver.flush();

        const allocations before = allocated;
        allocated.largest = 0;
        const auto packets = feed_in_pieces(receiver, x);
        EXPECT_FALSE(packets.empty()) << "trial " << trial;
        // All the memory that is asked for is written, so its sum stands for the time too.
        const std::size_t size = x.size() * sizeof(sample);
        EXPECT_LT(allocated.total - before.total, 1'000'000 + 200 * size) << "trial " << trial;
        EXPECT_LT(allocated.largest, 200'000 + 4 * size) << "trial " << trial;
    }
}

TEST_F(fuzz, a_symbol_stream_with_any_headers_and_damage_gives_only_what_they_allow)
{
    symbol_receiver receiver(2);
    int frames = 0;
    for (int trial = 0; trial < 150; ++trial) {
        const stream_header header{
            between(0, 3),
            between(0, 1) == 0,
            between(0, (1 << between(0, 16)) - 1),
            static_cast<std::uint32_t>(between(0, 1 << 30)) << between(0, 2) >> between(0, 20)
        };
        ASSERT_EQ(pack_header(parse_stream_header(pack_header(header)).value_or(stream_header{})),
                  pack_header(header));
        samples x = stump(header, between(20, 2000));
        if (between(0, 1) == 0) {
            damage(x);
        }
        for (const auto& frame : receiver.process(x.data(), x.size())) {
            ++frames;
            ASSERT_LE(frame.erasures_before,
                      stream_position::longest_gap + stream_position::alignment);
            ASSERT_EQ(frame.symbols.size(), frame.weights.size());
            for (std::size_t k = 0; k < frame.symbols.size(); ++k) {
                ASSERT_TRUE(std::isfinite(power(frame.symbols[k]) + frame.weights[k]) &&
                            frame.weights[k] >= 0);
            }
        }
    }
    EXPECT_GT(frames, 75);
}

TEST_F(fuzz, damage_never_passes_the_crc_or_outlives_its_burst)
{
    for (int trial = 0; trial < 300; ++trial) {
        const int rate = between(0, 3) == 0 ? between(3, 7) : 2;
        burst_receiver receiver(rate, "ensemble", 4);
        std::vector<std::uint8_t> payload(between(1, 100));
        std::generate(payload.begin(), payload.end(), [&] { return between(0, 255); });
        samples x = burst(any_mode(), payload, rate);
        for (int wounds = between(1, 3); wounds > 0; --wounds) {
            damage(x);
        }
        x.resize(x.size() + 32 * rate);
        const samples clean = burst(any_mode(), payload, rate);
        x.insert(x.end(), clean.begin(), clean.end());

        const auto packets = feed_in_pieces(receiver, x);
        ASSERT_TRUE(!packets.empty() && packets.back().crc_ok) << "trial " << trial;
        for (const auto& packet : packets) {
            EXPECT_TRUE(!packet.crc_ok || packet.payload == payload) << "trial " << trial;
            for (const auto& [name, value] : packet.metadata()) {
                const auto* number = std::get_if<double>(&value);
                EXPECT_TRUE(number == nullptr || std::isfinite(*number)) << name << " " << trial;
            }
        }
        EXPECT_TRUE(receiver.flush().empty());
    }
}
