// SPDX-License-Identifier: GPL-3.0-or-later
// The binary polar code under channel="any", as definitions for GNU Radio's FEC blocks.
#pragma once

#include <gnuradio/barneswall/api.h>
#include <gnuradio/fec/generic_decoder.h>
#include <gnuradio/fec/generic_encoder.h>

namespace gr::barneswall {

constexpr int max_polar_frame_size = 1 << 20;
constexpr double min_polar_rate = 1.0 / 16;
constexpr double max_polar_rate = 15.0 / 16;

/*!
 * \brief Encodes frames of \p frame_size unpacked bits as frame_size / rate, rounded up.
 *
 * Tagged and async blocks may give it frames of any other size. Each block needs a definition of
 * its own.
 * \throws std::invalid_argument naming the value given and those allowed
 */
BARNESWALL_API fec::generic_encoder::sptr polar_encoder_def(int frame_size = 1024,
                                                            double rate = 0.5);

//! Its decoder. It takes floats on any scale, where a positive one means 1 and 0 is an erasure.
BARNESWALL_API fec::generic_decoder::sptr
polar_decoder_def(int frame_size = 1024, double rate = 0.5, int list_size = 32);

} // namespace gr::barneswall
