// SPDX-License-Identifier: GPL-3.0-or-later
// Which attempts the ensemble makes. docs/decoders.md gives the reasons.
#pragma once

#include "codec/kernels.h"

namespace gr::barneswall {

attempt_plan make_attempt_plan(const code& c);

//! A run of attempts of one kind, up to but not including `end`.
struct phase {
    bool permuting;
    int end;
};

struct attempt_schedule {
    std::vector<phase> phases;
    //! One for each attempt. The first attempt uses none.
    std::vector<basis> bases;
};

//! A longer schedule begins with a shorter one, so more attempts never find less.
attempt_schedule make_attempt_schedule(const code& c, int attempts);

//! Reorders a row's symbols by a permuting attempt's linear map of the position bits.
void permute(int m, const basis& map, const std::int16_t* row, std::int16_t* permuted);
void unpermute(int m, const basis& map, const std::int16_t* permuted, std::int16_t* row);

} // namespace gr::barneswall
