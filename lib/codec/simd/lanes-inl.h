// SPDX-License-Identifier: GPL-3.0-or-later
// Moves words between memory and lanes. Included by kernels.cc once for each target.

namespace hn = hwy::HWY_NAMESPACE;

using D = hn::ScalableTag<std::int16_t>;
using DU = hn::RebindToUnsigned<D>;
using DF = hn::ScalableTag<float>;
using DI = hn::RebindToSigned<DF>;
//! As many 16-bit lanes as DF has floats.
using DNarrow = hn::Rebind<std::int16_t, DF>;

//! One number from each word of a batch.
using V = hn::Vec<D>;

constexpr std::size_t lanes = hn::MaxLanes(D());
constexpr std::size_t float_lanes = hn::MaxLanes(DF());
static_assert(lanes <= max_lanes);

HWY_INLINE V splat(int value) { return hn::Set(D(), static_cast<std::int16_t>(value)); }

HWY_INLINE hn::Vec<DF> load_as_float(const std::int16_t* from)
{
    return hn::ConvertTo(DF(), hn::PromoteTo(DI(), hn::LoadU(DNarrow(), from)));
}

//! The workspace, cut up. Every array has room for the 8 columns that a transpose moves at once.
struct batch {
    batch(const geometry& g, workspace& memory)
        : y(memory.as<V>()),
          word(y + span(g)),
          soft(word + span(g)),
          bits(soft + 2 * span(g)),
          phases(bits + g.k + 16),
          centred(phases + span(g)),
          input(centred + span(g)),
          staging(reinterpret_cast<std::uint8_t*>(input + span(g)))
    {
    }

    //! Not a power of two, so that the arrays do not compete for the same cache sets.
    static int span(const geometry& g) { return 2 * g.n + 9; }

    V* y;
    V* word;
    V* soft;
    V* bits;
    V* phases;
    V* centred;
    V* input;
    std::uint8_t* staging;
};

inline std::size_t workspace_bytes(const geometry& g)
{
    return (7 * batch::span(g) + g.row_stride + 2 * (g.k + 16)) * sizeof(V);
}

//! Rows at even steps in memory.
template <typename Byte>
struct strided_rows {
    Byte* first;
    std::size_t stride;
    Byte* operator[](std::size_t lane) const { return first + lane * stride; }
};

#if HWY_TARGET == HWY_SCALAR

template <typename Rows, typename Vectors>
HWY_INLINE void gather(const Rows& rows, int columns, Vectors out)
{
    const auto* row = reinterpret_cast<const std::uint8_t*>(rows[0]);
    for (int column = 0; column < columns; ++column) {
        std::memcpy(static_cast<void*>(&out[column]), row + column * sizeof(V), sizeof(V));
    }
}

template <typename Rows>
HWY_INLINE void scatter(const V* in, int columns, const Rows& rows)
{
    std::memcpy(rows[0], in, columns * sizeof(V));
}

#else

//! Transposes the 8 x 8 matrix in each 128-bit block: three perfect shuffles.
HWY_INLINE void transpose_blocks(V* v)
{
#pragma GCC unroll 3
    for (int round = 0; round < 3; ++round) {
        V next[8];
        for (int i = 0; i < 4; ++i) {
            next[2 * i] = hn::InterleaveLower(D(), v[i], v[i + 4]);
            next[2 * i + 1] = hn::InterleaveUpper(D(), v[i], v[i + 4]);
        }
        for (int i = 0; i < 8; ++i) {
            v[i] = next[i];
        }
    }
}

//! Block b of the result comes from row `lane` + 8b.
template <typename Tag, typename Rows>
HWY_INLINE hn::Vec<Tag> load_blocks(Tag tag, const Rows& rows, std::size_t lane, int column)
{
    if constexpr (hn::MaxLanes(Tag()) == 8) {
        const hn::Repartition<std::uint8_t, Tag> bytes;
        const auto* row = reinterpret_cast<const std::uint8_t*>(rows[lane]);
        return hn::BitCast(tag, hn::LoadU(bytes, row + 2 * column));
    } else {
        const hn::Half<Tag> half;
        return hn::Combine(tag,
                           load_blocks(half, rows, lane + hn::MaxLanes(half), column),
                           load_blocks(half, rows, lane, column));
    }
}

//! Lane i of out[c] becomes rows[i][c]. Reads on to a multiple of 8 columns.
template <typename Rows, typename Vectors>
HWY_INLINE void gather(const Rows& rows, int columns, Vectors out)
{
    for (int column = 0; column < columns; column += 8) {
        V v[8];
#pragma GCC unroll 8
        for (int i = 0; i < 8; ++i) {
            v[i] = load_blocks(D(), rows, i, column);
        }
        transpose_blocks(v);
#pragma GCC unroll 8
        for (int i = 0; i < 8; ++i) {
            out[column + i] = v[i];
        }
    }
}

//! The inverse of gather(). In this order, whatever runs over into the next row is overwritten.
template <typename Rows>
HWY_INLINE void scatter(const V* in, int columns, const Rows& rows)
{
    for (int column = (columns - 1) & ~7; column >= 0; column -= 8) {
        V v[8];
#pragma GCC unroll 8
        for (int i = 0; i < 8; ++i) {
            v[i] = in[column + i];
        }
        transpose_blocks(v);
        HWY_ALIGN std::int16_t blocks[8][lanes];
#pragma GCC unroll 8
        for (int i = 0; i < 8; ++i) {
            hn::Store(v[i], D(), blocks[i]);
        }
#pragma GCC unroll 32
        for (std::size_t lane = 0; lane < lanes; ++lane) {
            auto* row = reinterpret_cast<std::uint8_t*>(rows[lane]);
            std::memcpy(row + 2 * column, &blocks[lane % 8][lane / 8 * 8], 16);
        }
    }
}

#endif

template <typename T>
HWY_INLINE strided_rows<T> rows_of(const geometry& g, T* first)
{
    return { first, static_cast<std::size_t>(g.row_stride) };
}
