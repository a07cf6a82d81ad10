// SPDX-License-Identifier: GPL-3.0-or-later
// The modem and the measuring code on any system: the stored bursts, new ones, and a count.
#include <gnuradio/barneswall/burst.h>
#include <gnuradio/barneswall/noise.h>

#include "measure/error_counter.h"

#include <boost/crc.hpp>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <iostream>
#include <iterator>

namespace bw = gr::barneswall;

namespace {

using samples = std::vector<std::complex<float>>;

std::vector<bw::received_packet> receive(const samples& stream)
{
    bw::burst_receiver receiver;
    auto packets = receiver.process(stream.data(), stream.size());
    for (auto& packet : receiver.flush()) {
        packets.push_back(std::move(packet));
    }
    return packets;
}

//! \p crc is the CRC-32 of the payloads that tests/modem/test_burst_format.py states.
bool recording_decodes(const std::string& path, std::uint32_t crc)
{
    std::ifstream file(path, std::ios::binary);
    const std::vector<std::int8_t> parts(std::istreambuf_iterator<char>(file), {});
    samples stream;
    for (std::size_t at = 0; at + 1 < parts.size(); at += 2) {
        stream.emplace_back(float(parts[at]) / 127, float(parts[at + 1]) / 127);
    }
    boost::crc_32_type payloads;
    for (const auto& packet : receive(stream)) {
        payloads.process_bytes(packet.payload.data(), packet.crc_ok ? packet.payload.size() : 0);
    }
    return payloads.checksum() == crc;
}

//! With a carrier offset, an echo, a click and noise, to bring in the careful passes too.
bool burst_crosses(const bw::burst_mode& mode, double esn0_db)
{
    std::vector<std::uint8_t> payload(500);
    std::generate(payload.begin(), payload.end(), [next = 0]() mutable { return next += 37; });
    bw::burst_transmitter transmitter;
    transmitter.load(mode, payload.data(), payload.size(), 5);
    samples stream(transmitter.remaining() + 1000);
    transmitter.read(&stream[500], transmitter.remaining());
    for (std::size_t at = stream.size() - 1; at >= 3; --at) {
        const double phase = 0.02 * double(at);
        stream[at] =
            (stream[at] + 0.2F * stream[at - 3]) * std::complex<float>(std::polar(1.0, phase));
    }
    stream[stream.size() * 2 / 3] += 4.0F;
    const auto voltage = float(0.35 * std::sqrt(2.0) * std::pow(10.0, -esn0_db / 20));
    bw::gaussian_noise(1).add(stream.data(), stream.size(), voltage, stream.data());
    const auto packets = receive(stream);
    return packets.size() == 1 && packets[0].crc_ok && packets[0].payload == payload &&
           std::abs(packets[0].first_sample - 500) <= 2;
}

bool errors_are_counted()
{
    std::vector<std::uint8_t> sent(100000);
    bw::prbs(23).generate(sent.data(), sent.size());
    std::vector<std::uint8_t> received(777);
    received.insert(received.end(), sent.begin(), sent.end());
    for (std::size_t at = 1000; at < received.size(); at += 1000) {
        received[at] ^= 1;
    }
    bw::error_counter counter({ 100, std::nullopt, 4096, std::nullopt, 0, 0 });
    counter.sent().append(sent.data(), sent.size());
    counter.received().append(received.data(), received.size());
    counter.flush();
    const auto counts = counter.counts();
    return counter.delay() == 777 && counts.bits() == 100000 && counts.bit_errors() == 100;
}

} // namespace

int main(int argc, char** argv) // NOLINT(bugprone-exception-escape)
{
    if (argc != 2) {
        std::cerr << "usage: bursts_test FOLDER\n";
        return 2;
    }
    const std::string folder = argv[1];
    std::vector<std::pair<std::string, bool>> results{
        { "version1.ci8", recording_decodes(folder + "/version1.ci8", 0x9A1EF6FE) },
        { "version2.ci8", recording_decodes(folder + "/version2.ci8", 0xDC9F6B6F) },
        { "version 1", burst_crosses(bw::code(6, "lattice"), 18) },
        { "counting", errors_are_counted() },
    };
    for (const auto& channel : bw::burst_mode::channels()) {
        for (const double rate : { 0.5, 3.0, 6.0 }) {
            results.emplace_back(channel + " at " + std::to_string(rate),
                                 burst_crosses(bw::burst_mode(rate, channel), 3.5 * rate + 5));
        }
    }
    std::size_t failed = 0;
    for (const auto& [name, passed] : results) {
        if (!passed) {
            ++failed;
            std::cerr << "failed: " << name << '\n';
        }
    }
    std::cout << "bursts: " << results.size() - failed << " of " << results.size() << " passed\n";
    return failed == 0 ? 0 : 1;
}
