// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/barneswall/burst.h>

#include "codec/arguments.h"
#include "header.h"
#include "modem/format/modulator.h"

namespace gr::barneswall {

using namespace modem;

static_assert(max_samples_per_symbol == most_samples_per_symbol);

burst_transmitter::burst_transmitter(int samples_per_symbol,
                                     double amplitude,
                                     const std::string& level)
    : d_modulator(
          std::make_unique<modulator>(samples_per_symbol,
                                      amplitude,
                                      checked_choice("level", level, { "rms", "peak" }) == "peak"))
{
}

burst_transmitter::burst_transmitter(const burst_transmitter& other)
    : d_modulator(std::make_unique<modulator>(*other.d_modulator))
{
}

burst_transmitter& burst_transmitter::operator=(const burst_transmitter& other)
{
    if (this != &other) {
        *d_modulator = *other.d_modulator;
    }
    return *this;
}

burst_transmitter::~burst_transmitter() = default;

void burst_transmitter::load(const burst_mode& mode,
                             const std::uint8_t* payload,
                             std::size_t bytes,
                             std::uint32_t sequence)
{
    checked_range<std::size_t>("the payload's length in bytes", bytes, 1, max_payload_bytes);
    const burst_header header{ mode, static_cast<int>(bytes), sequence % sequence_modulus };
    d_modulator->load(encode_header(header), codec_of(header).encode(payload));
}

std::size_t burst_transmitter::remaining() const { return d_modulator->remaining(); }

std::size_t burst_transmitter::read(std::complex<float>* out, std::size_t count)
{
    return d_modulator->read(out, count);
}

} // namespace gr::barneswall
