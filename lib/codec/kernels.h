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
        : m(c.m()),
          n(c.n()),
          k(c.k()),
          levels(c.levels()),
          width(c.width()),
          height(c.height()),
          first_power(c.checkerboard() ? 1 : 0),
          ring(c.construction() == "ring"),
          fraction_bits(std::min(12, 16 - (levels + 1) / 2)),
          row_stride(n < 128 ? 2 * n : 2 * n + 32)
    {
    }

    int m, n, k, levels, width, height;
    //! Level r is weighted by (1+i)^(r + first_power).
    int first_power;
    bool ring;
    //! Of the rows that the sequential decoder takes.
    int fraction_bits;
    //! Long rows are padded, or a batch's would all fall in the same few cache sets.
    int row_stride;
};

constexpr std::size_t max_lanes = 32;

//! Symbols to rows: round(clamp(x * scale, +-limit)) + offset. The arrays alternate between the
//! real and the imaginary part's value.
struct quantiser {
    float scale;
    std::array<float, max_lanes> limit;
    std::array<std::int32_t, max_lanes> offset;
};

//! Where the sequential decoder shows its work: see decoder::trace().
struct level_trace {
    float* soft;
    std::uint8_t* decisions;
};

//! What sets one attempt of the ensemble apart. The kernels load it like a row.
struct basis {
    //! Rotating attempts: bit a of entry a is d_a, and its bit b < a is e_ab.
    //! Permuting attempts: entry a is the position that moves to position 2^a.
    std::array<std::int16_t, code::max_m> matrix;
    //! Permuting attempts: the size and seed of the dither on the first level's soft values.
    std::int16_t dither;
    std::int16_t seed;
    std::array<std::int16_t, 4> unused;
};

//! A trim that is linear up to `start` from the box's centre and flat from `end`. In between it
//! falls short of the line by (excess * gain)^2 / 65536.
struct knee {
    int start, end, gain;
};

//! What all the attempts on a code have in common. make_attempt_plan() fills it in.
struct attempt_plan {
    geometry code;
    //! Of the rows that attempts take. These are centred on the box.
    int fraction_bits;
    //! Butterfly stages. An extra one, between real and imaginary parts, makes the gain of
    //! the rotation a power of two.
    int stages;
    //! The coded levels of the rotated lattice, seen as a real one.
    int real_levels;
    //! Fraction bits going into the rotation: the most for which wrapping does no harm.
    int rotation_bits;
    //! For the real and the imaginary part.
    std::array<knee, 2> trim;
    //! For each real level: the soft value of a sample that sits on an inner point of the box.
    std::array<int, 7> inner_soft;
};

//! The soft value of a sample that sits on an edge point of the box.
constexpr int edge_soft = 1 << 11;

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

//! A batch of attempts.
struct attempt_lanes {
    std::array<const basis*, max_lanes> bases;
    std::array<const std::int16_t*, max_lanes> centred;
    //! The results: rows of integer points inside the box, and how far each is from its input.
    std::int16_t* points;
    float* squared_distances;
};

struct list_kernels;

//! One instruction set's kernels. Each handles a batch of up to `lanes` words, one in each
//! lane. Row buffers hold a whole batch and have a workspace's slack after it.
struct kernels {
    std::size_t lanes;
    std::size_t (*workspace_bytes)(const geometry&);

    //! NaN counts as 0.
    void (*quantise)(const geometry&,
                     const std::complex<float>* symbols,
                     std::size_t words,
                     const quantiser&,
                     std::int16_t* rows);

    void (*encode)(
        const geometry&, workspace&, const std::uint8_t* bits, std::size_t words, float* points);

    //! Takes several batches too, if there is no trace.
    void (*decode)(const geometry&,
                   workspace&,
                   const std::int16_t* rows,
                   std::size_t words,
                   std::uint8_t* bits,
                   const level_trace*);

    //! The sequential decoder on `trimmed` rows, as an attempt.
    void (*first_attempt)(const attempt_plan&,
                          workspace&,
                          const std::int16_t* trimmed,
                          const attempt_lanes&);
    void (*rotating_attempt)(const attempt_plan&, workspace&, const attempt_lanes&);
    //! Its rows come already permuted, and so do its points.
    void (*permuting_attempt)(const attempt_plan&, workspace&, const attempt_lanes&);

    //! Those of the tailored codes.
    const list_kernels* list;
};

//! The kernels of simd_target().
const kernels& active_kernels();

//! Which of Highway's versions of a function to call. The last is the compiler's own target.
enum class instruction_set : std::uint8_t { avx512, avx2, sse4, baseline };

//! That of simd_target(), for kernels that are in no table.
instruction_set active_instruction_set();

struct named_kernels {
    const char* name;
    instruction_set set;
    const kernels* table;
};

//! Those that this processor can run, best first.
std::vector<named_kernels> supported_kernels();

} // namespace gr::barneswall
