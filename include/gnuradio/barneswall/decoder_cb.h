// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/barneswall/decoder.h>
#include <gnuradio/block.h>

namespace gr::barneswall {

/*!
 * \brief Decodes QAM symbols to bits.
 *
 * Output 0 is the bits. The others are optional: 1 the decided symbols, 2 the attempts used on
 * each codeword (short), 3 whether each is trusted (byte). A tag moves to the first item of its
 * codeword. The setters are safe while running; a refused value changes nothing.
 */
class BARNESWALL_API decoder_cb : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<decoder_cb>;

    /*!
     * \param packed     eight bits in each output byte, most significant first, and not one
     * \param align      where codewords begin: "start" of the stream, at each "tag", or "search"
     * \param length_tag if set, the key of the tags that give packet lengths, which are rescaled
     * \param align_tag  the key that align = "tag" goes by. Empty: the length tag, or any tag if
     *                   there is none.
     *
     * The other parameters are those of decoder.
     */
    static sptr make(const code& code,
                     const std::string& algorithm = "bwcd",
                     bool packed = false,
                     const std::string& align = "start",
                     std::optional<double> epsilon = std::nullopt,
                     int attempts = decoder::default_attempts,
                     const std::string& length_tag = "",
                     const std::string& align_tag = "",
                     int threads = 1);

    virtual std::string algorithm() const = 0;
    virtual void set_algorithm(const std::string& algorithm) = 0;
    virtual std::optional<double> epsilon() const = 0;
    virtual void set_epsilon(std::optional<double> epsilon) = 0;
    virtual int attempts() const = 0;
    virtual void set_attempts(int attempts) = 0;

    //! Whether the codeword boundary is known.
    virtual bool aligned() const = 0;
};

} // namespace gr::barneswall
