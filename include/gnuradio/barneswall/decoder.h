// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/barneswall/code.h>

#include <memory>
#include <optional>
#include <vector>

namespace gr::barneswall {

//! Optional results of decoder::decode(). A null pointer asks for nothing.
struct decode_details {
    //! n() a word: the decided point, on the grid of code::encode(). With "sbwd" and
    //! "bwcd" it may lie outside the box.
    std::complex<float>* points = nullptr;
    //! One a word: from the untrimmed input to that point, on the same grid. Each symbol
    //! counts by its weight. Infinite if one that counts is not finite.
    float* squared_distance = nullptr;
    //! One a word, 0 or 1. Always 1 for "ensemble" and "list".
    std::uint8_t* in_box = nullptr;
    //! One a word: the effort. For "ensemble" its attempts, for "list" the longest list
    //! that the word needed, and else 1.
    std::uint16_t* attempts = nullptr;
    //! One a word, 0 or 1: whether the decoder believes its decision.
    std::uint8_t* trusted = nullptr;
};

//! What a program needs to know of a decoder to offer it.
struct algorithm_info {
    std::string name;
    //! For legends and menus.
    std::string title;
    //! Which of "epsilon", "attempts" and "list_size" it uses.
    std::vector<std::string> settings;
    bool takes_weights;
    //! Why it cannot decode a code, and what can. Empty if it fits.
    std::string (*misfit)(const code&);
};

BARNESWALL_API const std::vector<algorithm_info>& algorithms();

//! "bwcd" for the paper's codes, and "list" for tailored ones.
BARNESWALL_API std::string default_algorithm(const code& c);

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
    static constexpr int default_list_size = 32;
    static constexpr int max_list_size = 256;

    /*!
     * \param algorithm "sbwd", "bwcd", "ensemble" or "list". Empty is the code's default.
     * \param epsilon   how far outside the box the input is trimmed, 0 or more. Unset, it
     *                  is 1/(2 sqrt 2) for "bwcd" and 0 for the first attempt of
     *                  "ensemble". "sbwd" does not trim.
     * \param attempts  1 to 4096: the most that "ensemble" spends on a word
     * \param threads   1 to 256: how many share a long call
     * \param list_size 1 to 256: the most candidates that "list" follows at once
     * \throws std::invalid_argument naming the value given and those allowed
     */
    explicit decoder(const barneswall::code& code,
                     const std::string& algorithm = "",
                     std::optional<double> epsilon = std::nullopt,
                     int attempts = default_attempts,
                     int threads = 1,
                     int list_size = default_list_size);
    decoder(decoder&& other) noexcept;
    decoder& operator=(decoder&& other) noexcept;
    ~decoder();

    const barneswall::code& code() const;
    std::string algorithm() const;
    //! The trim in use: unset for a decoder that has none.
    std::optional<double> epsilon() const;
    int attempts() const;
    int threads() const;
    int list_size() const;
    bool takes_weights() const;
    //! A call uses one thread for each this many words, up to threads().
    std::size_t words_per_share() const;

    /*!
     * \brief Decodes words * n() symbols to words * k() unpacked bits.
     *
     * \param weights one a symbol: its channel state information, |gain|^2, where the symbol has
     *                been divided by the gain. Only their ratios within a word matter. 0 erases.
     * \throws std::invalid_argument for a negative or non-finite weight, or for any weights if
     *         the decoder takes none. Nothing has then been written.
     */
    void decode(const std::complex<float>* symbols,
                std::size_t words,
                std::uint8_t* bits,
                const decode_details& details = {},
                const float* weights = nullptr);

    /*!
     * \brief Shows the sequential decoder at work (for "ensemble", its first attempt).
     *
     * Both outputs are words * levels() * n() long: the soft values, from -1 to 1, that
     * each level's Reed-Muller decoder was given, and the binary word that it chose. Tailored codes
     * have no such trace, and throw std::invalid_argument.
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
