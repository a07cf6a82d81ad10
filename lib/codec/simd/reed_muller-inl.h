// SPDX-License-Identifier: GPL-3.0-or-later
// Soft decoding of RM(r, m). Included by kernels.cc once for each target.
//
// A word is (u, u xor v). The decoder returns (u, u + v) over the integers instead: the low bit
// is the binary word, and the whole is the lattice vector that the level must subtract.

//! The soft value of a certain 0. The sum of two must fit in a lane.
constexpr int soft_one = 1 << 13;

//! Nodes up to this log length are unrolled, and run in registers.
constexpr int max_unrolled = 4;

//! sign(a) sign(b) min(|a|, |b|)
HWY_INLINE V soft_xor(V a, V b) { return hn::Max(hn::Min(a, b), hn::Neg(hn::Max(a, b))); }

//! (a + (-1)^v b) / 2. Decisions do not depend on a node's scale, so the halving is free.
HWY_INLINE V soft_merge(V a, V b, V v)
{
    return hn::ShiftRight<1>(
        hn::IfThenElse(hn::TestBit(v, splat(1)), hn::Sub(a, b), hn::Add(a, b)));
}

HWY_INLINE V sign_bit(V t) { return hn::BitCast(D(), hn::ShiftRight<15>(hn::BitCast(DU(), t))); }

//! Whether the sum of 32 or more values is 0 or less. A long repetition code is decided by a mean
//! so small that halving would round it away, so the sum is kept exactly, in two limbs.
HWY_INLINE V repeated_bit(int size, const V* t)
{
    const V low_bits = splat(511);
    V high = hn::Zero(D());
    V low = high;
    for (const V* end = t + size; t < end; t += 32) {
#pragma GCC unroll 8
        for (int p = 0; p < 32; ++p) {
            high = hn::Add(high, hn::ShiftRight<9>(t[p]));
            low = hn::Add(low, hn::And(t[p], low_bits));
        }
        high = hn::Add(high, hn::ShiftRight<9>(low));
        low = hn::And(low, low_bits);
    }
    return sign_bit(hn::Add(high, hn::Min(hn::Sub(low, splat(1)), hn::Zero(D()))));
}

//! The word of RM(1, m) at the peak of a Hadamard spectrum.
HWY_INLINE void first_order_word(int m, const V* spectrum, V* word)
{
    V peak = spectrum[0];
    V height = hn::Abs(peak);
    V where = hn::Zero(D());
    V index = where;
    const int count = 1 << m;
#pragma GCC unroll 16
    for (int j = 1; j < count; ++j) {
        index = hn::Add(index, splat(1));
        const V size = hn::Abs(spectrum[j]);
        const auto higher = hn::Gt(size, height);
        height = hn::Max(height, size);
        peak = hn::IfThenElse(higher, spectrum[j], peak);
        where = hn::IfThenElse(higher, index, where);
    }
    word[0] = sign_bit(peak);
    for (int bit = 0; bit < m; ++bit) {
        const int half = 1 << bit;
        const V slope = hn::And(where, splat(1));
        where = hn::ShiftRight<1>(where);
        for (int p = 0; p < half; ++p) {
            word[half + p] = hn::Xor(word[p], slope);
        }
    }
}

//! The paper's decoder. It finds the message last bit first, so `bits` runs backwards.
struct paper_nodes {
    static constexpr bool exact_first_order = false;
    V* bits;

    HWY_INLINE void repetition(V bit) { *--bits = bit; }

    template <int M>
    HWY_INLINE void uncoded(V* word)
    {
        butterflies_in_registers<subset_xor, M>(word);
        bits -= 1 << M;
#pragma GCC unroll 16
        for (int j = 0; j < 1 << M; ++j) {
            bits[j] = word[j];
        }
        butterflies_in_registers<subset_sum, M>(word);
    }

    HWY_INLINE void uncoded(int m, V* word)
    {
        butterflies<subset_xor>(word, m, m);
        bits -= 1 << m;
        std::copy_n(word, 1 << m, bits);
        butterflies<subset_sum>(word, m, m);
    }
};

//! The ensemble's: first-order nodes by maximum likelihood, and any lattice vector will do.
struct strong_nodes {
    static constexpr bool exact_first_order = true;

    HWY_INLINE void repetition(V /*bit*/) {}

    template <int M>
    HWY_INLINE void uncoded(V* /*word*/)
    {
    }

    HWY_INLINE void uncoded(int /*m*/, V* /*word*/) {}
};

template <int R, int M, typename Nodes>
HWY_INLINE void decode_unrolled(const V* t, V* word, Nodes& nodes)
{
    constexpr int size = 1 << M;
    constexpr int half = size / 2;
    if constexpr (M == 0) {
        word[0] = sign_bit(hn::Sub(t[0], splat(1))); // a tie gives ones
        nodes.repetition(word[0]);
    } else if constexpr (R >= M) {
#pragma GCC unroll 16
        for (int p = 0; p < size; ++p) {
            word[p] = sign_bit(t[p]);
        }
        nodes.template uncoded<M>(word);
    } else if constexpr (R == 1 && M >= 3 && Nodes::exact_first_order) {
        V spectrum[size];
#pragma GCC unroll 16
        for (int p = 0; p < size; ++p) {
            spectrum[p] = hn::ShiftRight<M - 1>(t[p]);
        }
        butterflies_in_registers<hadamard, M>(spectrum);
        first_order_word(M, spectrum, word);
    } else {
        V inner[half];
        V v[half];
#pragma GCC unroll 8
        for (int p = 0; p < half; ++p) {
            inner[p] = soft_xor(t[p], t[half + p]);
            v[p] = hn::Zero(D());
        }
        if constexpr (R > 0) {
            decode_unrolled<R - 1, M - 1>(inner, v, nodes);
        }
#pragma GCC unroll 8
        for (int p = 0; p < half; ++p) {
            inner[p] = soft_merge(t[p], t[half + p], v[p]);
        }
        V u[half];
        decode_unrolled<R, M - 1>(inner, u, nodes);
#pragma GCC unroll 8
        for (int p = 0; p < half; ++p) {
            word[p] = u[p];
            word[half + p] = hn::Add(u[p], v[p]);
        }
    }
}

template <int R, int M, typename Nodes>
HWY_NOINLINE void decode_leaf(const V* HWY_RESTRICT t, V* HWY_RESTRICT word, Nodes& nodes)
{
    Nodes local = nodes; // which stores to `word` cannot be thought to change
    decode_unrolled<R, M>(t, word, local);
    nodes = local;
}

//! Finds the leaf for (r, m), walking down from (R, M).
template <int R, int M, typename Nodes>
HWY_INLINE void choose_leaf(int r, int m, const V* t, V* word, Nodes& nodes)
{
    if constexpr (M > 1) {
        if (R == M && m < M) {
            choose_leaf<M - 1, M - 1>(r, m, t, word, nodes);
            return;
        }
    }
    if constexpr (R > 0) {
        if (r < R) {
            choose_leaf<R - 1, M>(r, m, t, word, nodes);
            return;
        }
    }
    decode_leaf<R, M>(t, word, nodes);
}

//! Decodes the 2^m soft values at `t`, using as many again after them as scratch.
template <typename Nodes>
HWY_NOINLINE void decode_reed_muller(int r, int m, V* t, V* word, Nodes& nodes)
{
    if (m <= max_unrolled) {
        choose_leaf<max_unrolled, max_unrolled>(r, m, t, word, nodes);
        return;
    }
    if (r == 0) {
        const V bit = repeated_bit(1 << m, t);
        nodes.repetition(bit);
        for (int p = 0; p < 1 << m; ++p) {
            word[p] = bit;
        }
        return;
    }
    if (r >= m) {
        for (int p = 0; p < 1 << m; ++p) {
            word[p] = sign_bit(t[p]);
        }
        nodes.uncoded(m, word);
        return;
    }
    if (Nodes::exact_first_order && r == 1) {
        butterflies<mean_hadamard>(t, m, m);
        first_order_word(m, t, word);
        return;
    }
    const int half = 1 << (m - 1);
    V* inner = t + 2 * half;
    V* v = word + half;
#pragma GCC unroll 4
    for (int p = 0; p < half; ++p) {
        inner[p] = soft_xor(t[p], t[half + p]);
    }
    decode_reed_muller(r - 1, m - 1, inner, v, nodes);
#pragma GCC unroll 4
    for (int p = 0; p < half; ++p) {
        t[p] = soft_merge(t[p], t[half + p], v[p]);
    }
    decode_reed_muller(r, m - 1, t, word, nodes);
#pragma GCC unroll 4
    for (int p = 0; p < half; ++p) {
        v[p] = hn::Add(word[p], v[p]);
    }
}
