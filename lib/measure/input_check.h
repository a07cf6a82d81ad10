// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/barneswall/decoder.h>

#include <vector>

namespace gr::barneswall {

/*!
 * Notices, once, that a decoder's input does not look like its code, and looks for the cause.
 *
 * A sample of words is decoded twice: as it is, and with its signs scrambled, which keeps the
 * energy and destroys the code. An input that does no better than its scrambled copy is not of this
 * code, whatever the code, decoder and data. The usual mistakes are then undone one by one, to see
 * which makes it fit. The gaps between samples double, so a long run pays next to nothing.
 */
class input_check
{
public:
    //! Give it all the words that are decoded. Returns a warning, or nothing.
    std::string look(const decoder& model,
                     const std::complex<float>* symbols,
                     const float* weights,
                     std::size_t words);
    //! The stream has ended, so a short sample must do.
    std::string finish(const decoder& model);

private:
    std::string judge(const decoder& model);

    std::vector<std::complex<float>> d_symbols;
    std::vector<float> d_weights;
    std::uint64_t d_words_seen = 0;
    std::uint64_t d_next_sample = 0;
    bool d_warned = false;
};

} // namespace gr::barneswall
