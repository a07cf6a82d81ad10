// SPDX-License-Identifier: GPL-3.0-or-later
// The burst modem without a flowgraph. docs/burst-format.md defines what is sent.
#pragma once

#include <gnuradio/barneswall/decoder.h>

#include <memory>
#include <optional>
#include <utility>
#include <variant>
#include <vector>

namespace gr::barneswall {

namespace modem {
class modulator;
}

constexpr int max_payload_bytes = 65535;
constexpr int max_samples_per_symbol = 32;
//! Sequence numbers count modulo this.
constexpr std::uint32_t sequence_modulus = 1U << 24;

//! How a payload is sent: with one of the paper's codes (version 1), or at a rate (version 2).
class BARNESWALL_API burst_mode
{
public:
    static constexpr double least_bits_per_symbol = 0.25;
    static constexpr double most_bits_per_symbol = 8;
    //! Rates are rounded to this many steps a bit.
    static constexpr int rate_steps = 32;
    static constexpr const char* default_channel = "bursty";
    //! In the order of their numbers in the header.
    static const std::vector<std::string>& channels();

    //! Version 1. \throws std::invalid_argument for a tailored code
    burst_mode(const barneswall::code& code);

    /*!
     * \brief Version 2.
     * \param bits_per_symbol 0.25 to 8
     * \param channel         "awgn", "any", "bursty" or "fading": what the codewords are made for
     * \throws std::invalid_argument naming the value given and those allowed
     */
    explicit burst_mode(double bits_per_symbol, const std::string& channel = default_channel);

    int version() const { return d_code ? 1 : 2; }
    //! Version 1's code. It is sent at unit energy, whatever its normalize() says.
    const std::optional<barneswall::code>& code() const { return d_code; }
    double bits_per_symbol() const { return d_bits_per_symbol; }
    //! Empty in version 1.
    const std::string& channel() const { return d_channel; }

private:
    std::optional<barneswall::code> d_code;
    double d_bits_per_symbol;
    std::string d_channel;
};

//! Turns one payload at a time into samples, none of which has a magnitude above 1.
class BARNESWALL_API burst_transmitter
{
public:
    /*!
     * \param samples_per_symbol 2 to 32
     * \param amplitude          0 to 1: a bound on the magnitude.
     * \param level              "rms" gives every mode an RMS of 0.35 amplitude. "peak" raises
     *                           each until its peaks could just reach the amplitude.
     * \throws std::invalid_argument naming the value given and those allowed
     */
    explicit burst_transmitter(int samples_per_symbol = 2,
                               double amplitude = 1.0,
                               const std::string& level = "rms");
    burst_transmitter(const burst_transmitter& other);
    burst_transmitter& operator=(const burst_transmitter& other);
    ~burst_transmitter();

    //! Starts a burst of 1 to 65,535 bytes, in place of what remains of the last.
    void load(const burst_mode& mode,
              const std::uint8_t* payload,
              std::size_t bytes,
              std::uint32_t sequence);

    //! The samples of the burst that have not been read yet.
    std::size_t remaining() const;

    //! Writes up to \p count samples and returns how many.
    std::size_t read(std::complex<float>* samples, std::size_t count);

private:
    std::unique_ptr<modem::modulator> d_modulator;
};

//! Named values, in the form that both PDUs and Python take.
using named_values =
    std::vector<std::pair<std::string, std::variant<bool, std::int64_t, double, std::string>>>;

//! What came of a burst whose header was right. docs/modem.md defines the measurements.
struct BARNESWALL_API received_packet {
    std::vector<std::uint8_t> payload;
    //! The payload's equalised symbols at unit energy, without the pilots.
    std::vector<std::complex<float>> symbols;
    //! In version 2, that of the longest codewords.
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
    burst_mode mode{ barneswall::code(1) };
    bool inverted = false;
    std::int64_t sample_count = 0;

    //! Everything but the payload and the symbols.
    named_values metadata() const;
};

//! bursts = bad_headers + bad_crcs + packets_ok, once every burst has ended.
struct BARNESWALL_API receiver_counts {
    std::int64_t bursts = 0;
    std::int64_t bad_headers = 0;
    std::int64_t bad_crcs = 0;
    std::int64_t packets_ok = 0;
    //! Sequence numbers skipped among one sender's good headers. It falls again when a jump
    //! proves to be another sender.
    std::int64_t missing = 0;

    named_values named() const;
};

//! Finds bursts in a stream and decodes them. One thread at a time may use an instance.
class BARNESWALL_API burst_receiver
{
public:
    /*!
     * \param samples_per_symbol 2 to 32
     * \param algorithm          as for decoder, for version 1. "ensemble" gives way to "bwcd"
     *                           for a code that it cannot decode. Version 2 always has "list".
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
