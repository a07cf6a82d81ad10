// SPDX-License-Identifier: GPL-3.0-or-later
// Transforms made of two-point butterflies. Included by kernels.cc once for each target.

//! Message coefficients to the integer sums s.
struct subset_sum {
    template <int Stages>
    static HWY_INLINE V enter(V x)
    {
        return x;
    }
    static HWY_INLINE void mix(V& a, V& b) { b = hn::Add(a, b); }
};

//! A binary word to its message coefficients, and back.
struct subset_xor : subset_sum {
    static HWY_INLINE void mix(V& a, V& b) { b = hn::Xor(a, b); }
};

//! Exact, modulo 2^16.
struct hadamard : subset_sum {
    static HWY_INLINE void mix(V& a, V& b)
    {
        const V sum = hn::Add(a, b);
        b = hn::Sub(a, b);
        a = sum;
    }
};

//! Halved at each stage, so it cannot overflow, and undoes `hadamard`.
struct mean_hadamard : hadamard {
    template <int Stages>
    static HWY_INLINE V enter(V x)
    {
        return hn::ShiftRight<Stages>(hn::SaturatedAdd(x, splat(1 << (Stages - 1))));
    }
};

//! Every stage of an array small enough for registers.
template <typename Op, int Stages>
HWY_INLINE void butterflies_in_registers(V* x)
{
    if constexpr (Stages > 0) {
        constexpr int half = 1 << (Stages - 1);
        butterflies_in_registers<Op, Stages - 1>(x);
        butterflies_in_registers<Op, Stages - 1>(x + half);
#pragma GCC unroll 16
        for (int i = 0; i < half; ++i) {
            Op::mix(x[i], x[half + i]);
        }
    }
}

template <typename Op, int Stages>
HWY_INLINE void butterfly_pass(V* x, int size, int stride)
{
    constexpr int radix = 1 << Stages;
    for (V* group = x; group < x + size; group += radix * stride) {
        for (V* first = group; first < group + stride; ++first) {
            V v[radix];
#pragma GCC unroll 16
            for (int i = 0; i < radix; ++i) {
                v[i] = Op::template enter<Stages>(first[i * stride]);
            }
            butterflies_in_registers<Op, Stages>(v);
#pragma GCC unroll 16
            for (int i = 0; i < radix; ++i) {
                first[i * stride] = v[i];
            }
        }
    }
}

//! The last `stages` stages of 2^log_size values, several to each trip through memory.
template <typename Op>
HWY_NOINLINE void butterflies(V* x, int log_size, int stages)
{
    const int size = 1 << log_size;
    while (stages > 0) {
        const int stride = size >> stages;
        if (stages % 3 == 1 && stages > 1) {
            butterfly_pass<Op, 4>(x, size, stride);
            stages -= 4;
        } else if (stages >= 3) {
            butterfly_pass<Op, 3>(x, size, stride);
            stages -= 3;
        } else if (stages == 2) {
            butterfly_pass<Op, 2>(x, size, stride);
            stages -= 2;
        } else {
            butterfly_pass<Op, 1>(x, size, stride);
            stages -= 1;
        }
    }
}
