// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/barneswall/code.h>

#include <memory>
#include <optional>

namespace gr::barneswall {

//! Optional results of decoder::decode(). A null pointer asks for nothing.
struct decode_details {
    //! n() a word: the decided point, on the grid of code::encode(). With "sbwd" and
    //! "bwcd" it may lie outside the box.
    std::complex<float>* points = nullptr;
    //! One a word: from the untrimmed input to that point, on the same grid. Infinite
    //! for a word with a sample that is not finite.
    float* squared_distance = nullptr;
    //! One a word, 0 or 1. Always 1 for "ensemble", which folds its candidates.
    std::uint8_t* in_box = nullptr;
    //! One a word. Always 1 for "sbwd" and "bwcd".
    std::uint16_t* attempts = nullptr;
    //! One a word, 0 or 1: whether the decoder believes its decision.
    std::uint8_t* trusted = nullptr;
};

/*!
 * \brief Decodes noisy symbols to bits, many codewords at a time.
 *
 * A word's result depends on that word and the settings alone. An instance owns its
 * working memory, so one thread at a time may use it; instances share nothing.
 */
class BARNESWALL_API decoder
{
public:
    static constexpr int default_attempts = 256;
    static constexpr int max_attempts = 4096;
    static constexpr int max_threads = 256;

    /*!
     * \param algorithm "sbwd", "bwcd" or "ensemble"
     * \param epsilon   how far outside the box the input is trimmed, 0 or more. Unset, it
     *                  is 1/(2 sqrt 2) for "bwcd" and 0 for the first attempt of
     *                  "ensemble". "sbwd" does not trim.
     * \param attempts  1 to 4096: the most that "ensemble" spends on a word
     * \param threads   1 to 256: how many share a long call
     * \throws std::invalid_argument naming the value given and those allowed
     */
    explicit decoder(const barneswall::code& code,
                     const std::string& algorithm = "bwcd",
                     std::optional<double> epsilon = std::nullopt,
                     int attempts = default_attempts,
                     int threads = 1);
    decoder(decoder&& other) noexcept;
    decoder& operator=(decoder&& other) noexcept;
    ~decoder();

    const barneswall::code& code() const;
    std::string algorithm() const;
    //! The trim in use: unset for "sbwd".
    std::optional<double> epsilon() const;
    int attempts() const;
    int threads() const;

    //! Decodes words * n() symbols to words * k() unpacked bits.
    void decode(const std::complex<float>* symbols,
                std::size_t words,
                std::uint8_t* bits,
                const decode_details& details = {});

    /*!
     * \brief Shows the sequential decoder at work (for "ensemble", its first attempt).
     *
     * Both outputs are words * levels() * n() long: the soft values, from -1 to 1, that
     * each level's Reed-Muller decoder was given, and the binary word that it chose.
     */
    void trace(const std::complex<float>* symbols,
               std::size_t words,
               float* soft,
               std::uint8_t* decisions);

private:
    struct impl;
    std::unique_ptr<impl> d_impl;
};

} // namespace gr::barneswall
