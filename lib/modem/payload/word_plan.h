// SPDX-License-Identifier: GPL-3.0-or-later
// Which codewords carry a payload. docs/burst-format.md has the rule.
#pragma once

#include <gnuradio/barneswall/burst.h>

namespace gr::barneswall::modem {

constexpr int payload_crc_bytes = 4;

//! Codewords of one size that follow each other.
struct word_run {
    int m;
    int k;
    int words;
};

//! The codewords that carry a payload and its CRC, longest first.
std::vector<word_run> plan_words(const burst_mode& mode, int payload_bytes);

//! The symbols of those words.
int payload_symbols(const burst_mode& mode, int payload_bytes);

} // namespace gr::barneswall::modem
