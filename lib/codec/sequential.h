// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codec/kernels.h"

#include <gnuradio/barneswall/decoder.h>

namespace gr::barneswall {

//! Decodes words on one thread.
class engine
{
public:
    virtual ~engine() = default;
    virtual void decode(const std::complex<float>* symbols,
                        std::size_t words,
                        std::uint8_t* bits,
                        const decode_details& details) = 0;
};

//! The part of \p details that begins \p words words in.
decode_details skip_words(decode_details details, std::size_t words, int n);

//! Symbols to rows with \p fraction_bits, trimmed to \p margin around the box. With \p centred,
//! 0 is the box's centre and not its corner.
quantiser make_quantiser(const code& c, int fraction_bits, double margin, bool centred);

//! From symbols to points, on the points' grid. Infinite if a symbol is not finite.
float squared_distance(const code& c,
                       const std::complex<float>* symbols,
                       const std::complex<float>* points);

//! The SBWD, and with a finite \p epsilon the BWCD.
class sequential_engine : public engine
{
public:
    sequential_engine(const code& c, double epsilon);

    void decode(const std::complex<float>* symbols,
                std::size_t words,
                std::uint8_t* bits,
                const decode_details& details) override;

    void trace(const std::complex<float>* symbols, std::size_t words, level_trace out);

private:
    void decode_batch(const std::complex<float>* symbols,
                      std::size_t words,
                      std::uint8_t* bits,
                      const level_trace* trace);
    void describe_batch(const std::complex<float>* symbols,
                        std::size_t words,
                        const std::uint8_t* bits,
                        const decode_details& details);
    bool unfold(const std::complex<float>* symbols, std::complex<float>* points) const;

    code d_code;
    geometry d_geometry;
    const kernels& d_simd;
    quantiser d_quantiser;
    //! The words taken at once: a batch, or several if they are short.
    std::size_t d_group;
    workspace d_memory;
    workspace d_rows;
    std::vector<std::complex<float>> d_points;
};

} // namespace gr::barneswall
