// SPDX-License-Identifier: GPL-3.0-or-later
// The seam between the plain classes and the SIMD code in simd/.
//
// Outside the kernels a word is a "row": its 2n real parts, interleaved, as 16-bit fixed point.
// Decoding needs the input only modulo a power of two, so the arithmetic is left to wrap.
#pragma once

#include <gnuradio/barneswall/code.h>

#include <algorithm>
#include <array>
#include <vector>

namespace gr::barneswall {

//! A code as the kernels see it.
struct geometry {
    explicit geometry(const code& c)
        : m(c.m()), n(c.n()), k(c.k()), levels(c.levels()), width(c.width()), height(c.height()),
          first_power(c.checkerboard() ? 1 : 0), ring(c.construction() == "ring"),
          fraction_bits(std::min(12, 16 - (levels + 1) / 2))
    {
    }

    int m, n, k, levels, width, height;
    //! Level r is weighted by (1+i)^(r + first_power).
    int first_power;
    bool ring;
    //! Of the rows that the sequential decoder takes.
    int fraction_bits;
};

//! Symbols to rows: round(clamp(x * scale, +-limit)) + offset, real part first.
struct quantiser {
    float scale;
    std::array<float, 2> limit;
    std::array<std::int32_t, 2> offset;
};

//! Where the sequential decoder shows its work: see decoder::trace().
struct level_trace {
    float* soft;
    std::uint8_t* decisions;
};

//! What sets one attempt of the ensemble apart. The kernel loads it like a row.
struct basis {
    //! Entry a describes position bit a: its bit a is d_a, and bit b < a is e_ab.
    std::array<std::int16_t, 10> form;
    //! The soft trim is linear up to knee_start from the box's centre and flat from knee_end.
    std::array<std::int16_t, 2> knee_start, knee_end;
    //! In between it falls short of the line by (excess * knee_gain)^2 / 65536.
    std::int16_t knee_gain;
    std::int16_t unused;
};

//! The fixed-point layout of an attempt.
struct attempt_format {
    explicit attempt_format(const geometry& g)
        : stages(g.m + (g.m + g.first_power) % 2), real_levels((g.m + 1) / 2),
          transform_bits(16 - real_levels - (stages + g.first_power) / 2),
          fraction_bits(std::min(7, transform_bits))
    {
    }

    //! Butterfly stages. An extra one, between real and imaginary parts, makes the gain of
    //! the transform a power of two.
    int stages;
    //! The levels of the lattice seen as a real one, each worth two complex levels.
    int real_levels;
    //! Fraction bits going into the transform: the most for which wrapping does no harm.
    int transform_bits;
    //! Of the rows that an attempt takes. These are centred on the box.
    int fraction_bits;
};

//! Zeroed memory that is aligned for any vector.
class workspace
{
public:
    void reserve(std::size_t bytes)
    {
        d_lines.resize(std::max(d_lines.size(), bytes / sizeof(line) + 2));
    }
    template <typename T>
    T* as()
    {
        return reinterpret_cast<T*>(d_lines.data());
    }

private:
    struct alignas(64) line {
        std::array<unsigned char, 64> bytes;
    };
    std::vector<line> d_lines;
};

constexpr std::size_t max_lanes = 32;

//! One instruction set's kernels. Each handles a batch of up to `lanes` words, one in each
//! lane. Row buffers hold a whole batch and have a workspace's slack after it.
struct kernels {
    std::size_t lanes;
    std::size_t (*workspace_bytes)(const geometry&);

    //! Takes any count of real numbers. NaN counts as 0.
    void (*quantise)(const float* in, std::size_t count, const quantiser&, std::int16_t* rows);

    void (*encode)(
        const geometry&, workspace&, const std::uint8_t* bits, std::size_t words, float* points);

    void (*decode)(const geometry&,
                   workspace&,
                   const std::int16_t* rows,
                   std::size_t words,
                   std::uint8_t* bits,
                   const level_trace*);

    //! The sequential decoder as an attempt. Gives rows of integer points inside the box, and
    //! their squared distances from the `centred` rows.
    void (*first_attempt)(const geometry&,
                          workspace&,
                          const std::int16_t* rows,
                          const std::int16_t* const* centred,
                          std::int16_t* points,
                          float* distances);

    //! The same results from an attempt in each lane's own basis.
    void (*attempt)(const geometry&,
                    workspace&,
                    const basis* const* bases,
                    const std::int16_t* const* centred,
                    std::int16_t* points,
                    float* distances);
};

//! The kernels of simd_target().
const kernels& active_kernels();

struct named_kernels {
    const char* name;
    const kernels* table;
};

//! Those that this processor can run, best first.
std::vector<named_kernels> supported_kernels();

} // namespace gr::barneswall
