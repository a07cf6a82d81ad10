// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codec/kernels.h"

namespace gr::barneswall {

//! The bases of the ensemble's first \p count attempts. A longer list begins with a shorter one.
std::vector<basis> make_bases(const geometry& g, int count);

} // namespace gr::barneswall
