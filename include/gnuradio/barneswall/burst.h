// SPDX-License-Identifier: GPL-3.0-or-later
// The burst modem without a flowgraph. docs/burst-format.md defines what is sent.
#pragma once

#include <gnuradio/barneswall/decoder.h>

#include <memory>
#include <utility>
#include <variant>
#include <vector>

namespace gr::barneswall {

constexpr int max_payload_bytes = 65535;
constexpr int max_samples_per_symbol = 32;
//! Sequence numbers count modulo this.
constexpr std::uint32_t sequence_modulus = 1U << 24;

//! Turns one payload at a time into samples, none of which has a magnitude above 1.
class BARNESWALL_API burst_transmitter
{
public:
    /*!
     * \param samples_per_symbol 2 to 32
     * \param amplitude          0 to 1: a bound on the magnitude. The RMS is 0.35 of it.
     * \throws std::invalid_argument naming the value given and those allowed
     */
    explicit burst_transmitter(int samples_per_symbol = 2, double amplitude = 1.0);

    //! Starts a burst of 1 to 65,535 bytes, in place of what remains of the last.
    void load(const barneswall::code& code,
              const std::uint8_t* payload,
              std::size_t bytes,
              std::uint32_t sequence);

    //! The samples of the burst that have not been read yet.
    std::size_t remaining() const { return d_length - d_position; }

    //! Writes up to \p count samples and returns how many.
    std::size_t read(std::complex<float>* samples, std::size_t count);

private:
    std::vector<std::vector<float>> d_branches;
    std::vector<std::complex<float>> d_symbols;
    std::size_t d_length = 0;
    std::size_t d_position = 0;
};

//! Named values, in the form that both PDUs and Python take.
using named_values =
    std::vector<std::pair<std::string, std::variant<bool, std::int64_t, double, std::string>>>;

//! What came of a burst whose header was right. docs/radios.md defines the measurements.
struct BARNESWALL_API received_packet {
    std::vector<std::uint8_t> payload;
    //! The payload's equalised symbols at unit energy, without the pilots.
    std::vector<std::complex<float>> symbols;
    barneswall::code code{ 1 };
    std::string algorithm;
    bool crc_ok = false;
    std::uint32_t sequence = 0;
    std::int64_t first_sample = 0;
    double snr_db = 0;
    double evm = 0;
    double level_db = 0;
    double frequency_offset = 0;
    double clock_offset_ppm = 0;
    double attempts = 0;
    int passes = 0;

    //! Everything but the payload and the symbols.
    named_values metadata() const;
};

//! bursts = bad_headers + bad_crcs + packets_ok, once every burst has ended.
struct BARNESWALL_API receiver_counts {
    std::int64_t bursts = 0;
    std::int64_t bad_headers = 0;
    std::int64_t bad_crcs = 0;
    std::int64_t packets_ok = 0;
    //! Sequence numbers skipped between one good header and the next.
    std::int64_t missing = 0;

    named_values named() const;
};

//! Finds bursts in a stream and decodes them. One thread at a time may use an instance.
class BARNESWALL_API burst_receiver
{
public:
    /*!
     * \param samples_per_symbol 2 to 32
     * \param algorithm          as for decoder. "ensemble" gives way to "bwcd" for a code
     *                           that it cannot decode.
     * \throws std::invalid_argument naming the value given and those allowed
     */
    explicit burst_receiver(int samples_per_symbol = 2,
                            const std::string& algorithm = "ensemble",
                            int attempts = decoder::default_attempts);
    ~burst_receiver();

    //! Takes the stream's next samples and returns the packets that end in them.
    std::vector<received_packet> process(const std::complex<float>* samples, std::size_t count);

    //! Ends the stream and returns the packets that were waiting for more of it.
    std::vector<received_packet> flush();

    receiver_counts counts() const;

private:
    struct impl;
    std::unique_ptr<impl> d_impl;
};

} // namespace gr::barneswall
