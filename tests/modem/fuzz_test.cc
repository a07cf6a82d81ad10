// SPDX-License-Identifier: GPL-3.0-or-later
// Seeded fuzzing of everything that reads what came over the air. Best run under sanitizers.
#include "modem/header.h"
#include "modem/kernels.h"

#include <gnuradio/barneswall/burst.h>

#include <boost/crc.hpp>
#include <gtest/gtest.h>

#include <cmath>
#include <limits>
#include <random>

using namespace gr::barneswall;
using namespace gr::barneswall::modem;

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

    float any_float()
    {
        using limits = std::numeric_limits<float>;
        const std::array special{ limits::quiet_NaN(), limits::infinity(), limits::max(), 0.0F };
        const float value =
            between(0, 1) == 0 ? special[between(0, 3)] : std::ldexp(1.3F, between(-140, 120));
        return between(0, 1) == 0 ? value : -value;
    }

    samples burst(const code& code, const std::vector<std::uint8_t>& payload, int rate)
    {
        burst_transmitter transmitter(rate);
        transmitter.load(code, payload.data(), payload.size(), between(0, 1 << 30));
        samples out(transmitter.remaining());
        transmitter.read(out.data(), out.size());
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
    int accepted = 0;
    for (int trial = 0; trial < 200000; ++trial) {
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
            ASSERT_EQ(decode_header(encode_header(bytes).data()).bytes, bytes);
            bytes[between(0, 8)] ^= 1 << between(0, 7);
            ASSERT_FALSE(parse_header(bytes));
        }
    }
    // 1/16 of versions, 10/16 of m, 5/8 of extra_bits and 1/8 of the reserved bits; 5 deviations.
    EXPECT_NEAR(accepted, 610, 125);
}

TEST_F(fuzz, an_empty_payload_is_refused)
{
    EXPECT_FALSE(parse_header(pack_header({ code(6), 0, 0 })));
}

TEST_F(fuzz, a_header_may_promise_anything_without_hiding_the_next_burst)
{
    const std::vector<std::uint8_t> payload{ 1, 2, 3 };
    burst_receiver receiver(2, "ensemble", 4);
    for (int trial = 0; trial < 100; ++trial) {
        const burst_header header{ any_code(), between(1, max_payload_bytes), 0 };
        const samples known = known_symbols(encode_header(pack_header(header)), { code(1), 1 });
        samples impulses(2 * known.size() + 8 * pulse_reach);
        for (std::size_t k = 0; k < known.size(); ++k) {
            impulses[2 * k + 4 * pulse_reach] = known[k];
        }
        samples x(impulses.size() - 4 * pulse_reach);
        add_filtered(impulses.data(), pulse(2), x.size(), x.data());
        feed_in_pieces(receiver, x);

        const auto packets = feed_in_pieces(receiver, burst(code(4), payload, 2));
        ASSERT_EQ(packets.size(), 2U);
        EXPECT_FALSE(packets[0].crc_ok);
        EXPECT_EQ(packets[0].payload.size(), static_cast<std::size_t>(header.payload_bytes));
        EXPECT_EQ(packets[1].payload, payload);
    }
}

TEST_F(fuzz, damage_never_passes_the_crc_or_outlives_its_burst)
{
    for (int trial = 0; trial < 600; ++trial) {
        const int rate = between(0, 3) == 0 ? between(3, 7) : 2;
        burst_receiver receiver(rate, "ensemble", 4);
        std::vector<std::uint8_t> payload(between(1, 100));
        std::generate(payload.begin(), payload.end(), [&] { return between(0, 255); });
        samples x = burst(any_code(), payload, rate);
        for (int wounds = between(1, 3); wounds > 0; --wounds) {
            damage(x);
        }
        x.resize(x.size() + 32 * rate);
        const samples clean = burst(any_code(), payload, rate);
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
