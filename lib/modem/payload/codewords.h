// SPDX-License-Identifier: GPL-3.0-or-later
// The modem's way into the codec.
#pragma once

#include "modem/dsp/samples.h"

#include <gnuradio/barneswall/decoder.h>

#include <list>

namespace gr::barneswall::modem {

//! code::tailored(), but it remembers: making a code takes longer than decoding a burst.
code tailored_code(int m, int k, const std::string& shaping, const std::string& channel);

//! The symbols of \p words codewords.
samples encode_words(const code& code, const std::uint8_t* bits, int words);

//! The decoders used last, with their working memory.
class decoder_cache
{
public:
    //! The settings are for the paper's codes. \throws std::invalid_argument if they are bad
    decoder_cache(const std::string& algorithm, int attempts);

    //! Valid until the next call.
    decoder& for_code(const code& code);

private:
    std::string d_algorithm;
    int d_attempts;
    std::list<decoder> d_decoders;
};

} // namespace gr::barneswall::modem
