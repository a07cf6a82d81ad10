// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/barneswall/decoder_settings.h>
#include <gnuradio/block.h>

namespace gr::barneswall {

/*!
 * \brief Decodes QAM symbols to bits.
 *
 * Input 0 is the symbols, and the optional input 1 their weights (float). A symbol of exactly 0 is
 * an erasure, and so is one whose weight is 0, negative or not finite. That is all that the paper's
 * decoders take from the weights.
 *
 * Output 0 is the bits. The others are optional: 1 the decided symbols, 2 the effort spent on each
 * codeword (short), 3 whether each is trusted (byte). A tag moves to the first item of its
 * codeword.
 */
class BARNESWALL_API decoder_cb : virtual public gr::block, public decoder_settings
{
public:
    using sptr = std::shared_ptr<decoder_cb>;

    //! A longer packet keeps its "exact" padding, since the whole of it would have to be held.
    static constexpr std::uint64_t max_exact_bits = std::uint64_t{ 1 } << 26;

    /*!
     * \param packed     eight bits in each output byte, most significant first, and not one
     * \param align      where codewords begin: "start" of the stream, at each "tag", or "search"
     * \param length_tag if set, the key of the tags that give packet lengths, which are rescaled
     * \param align_tag  the key that align = "tag" goes by. Empty: the length tag, or any tag if
     *                   there is none.
     * \param padding    the encoder's
     *
     * The other parameters are those of decoder.
     */
    static sptr make(const code& code,
                     const std::string& algorithm = "",
                     bool packed = false,
                     const std::string& align = "start",
                     std::optional<double> epsilon = std::nullopt,
                     int attempts = decoder::default_attempts,
                     const std::string& length_tag = "",
                     const std::string& align_tag = "",
                     int threads = 1,
                     const std::string& padding = "zeros",
                     int list_size = decoder::default_list_size);

    //! Whether the codeword boundary is known.
    virtual bool aligned() const = 0;
    //! With align = "search": how many times 90 degrees it takes off the symbols' phase, 0 to 3.
    virtual int quarter_turns() const = 0;
};

} // namespace gr::barneswall
