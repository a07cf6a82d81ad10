// SPDX-License-Identifier: GPL-3.0-or-later
// One attempt of the ensemble decoder. Included by kernels.cc once for each target.
//
// After the change of basis the 2n real parts are decoded as one real lattice, whose level j is
// 2^j RM(2j + 1, m + 1). That joins the complex levels in pairs, so the first two, where most
// attempts are lost, are decided together by one Hadamard transform.

//! A `basis` in each lane.
struct basis_lanes {
    V form[10];
    V knee_start[2];
    V knee_end[2];
    V knee_gain;
    V unused;
};
static_assert(sizeof(basis_lanes) / sizeof(V) == sizeof(basis) / sizeof(std::int16_t));

HWY_INLINE V clamp_size(V x, V limit) { return hn::Min(hn::Max(x, hn::Neg(limit)), limit); }

//! A trim with a parabolic knee: close to the posterior mean of a coordinate.
HWY_INLINE V soft_trim(V x, const basis_lanes& lane, int part)
{
    const V limited = clamp_size(x, lane.knee_end[part]);
    const V excess =
        hn::Mul(hn::Sub(limited, clamp_size(x, lane.knee_start[part])), lane.knee_gain);
    return hn::Sub(limited, hn::MulHigh(excess, hn::Abs(excess)));
}

//! Q(p) for every position. Setting bit a adds a linear function of the bits below it.
HWY_INLINE void quadratic_form(int m, const basis_lanes& lane, V* q)
{
    q[0] = hn::Zero(D());
    for (int a = 0; a < m; ++a) {
        V* upper = q + (1 << a);
        upper[0] = hn::And(hn::ShiftRightSame(lane.form[a], a), splat(1));
        for (int bit = 0; bit < a; ++bit) {
            const V twice =
                hn::And(hn::ShiftRightSame(hn::ShiftLeft<1>(lane.form[a]), bit), splat(2));
            for (int p = 0; p < 1 << bit; ++p) {
                upper[(1 << bit) + p] = hn::Add(upper[p], twice);
            }
        }
        for (int p = 0; p < 1 << a; ++p) {
            upper[p] = hn::Add(upper[p], q[p]);
        }
    }
}

//! Multiplies by i^q.
HWY_INLINE void turn(V q, V& re, V& im)
{
    const auto quarter = hn::TestBit(q, splat(1));
    const auto half = hn::TestBit(q, splat(2));
    const V x = hn::IfThenElse(quarter, hn::Neg(im), re);
    const V y = hn::IfThenElse(quarter, re, im);
    re = hn::IfThenElse(half, hn::Neg(x), x);
    im = hn::IfThenElse(half, hn::Neg(y), y);
}

//! The soft value of a coordinate's parity, where one period fills a lane.
HWY_INLINE V triangle(V phase)
{
    const auto distance = hn::ShiftRight<1>(hn::BitCast(DU(), hn::Abs(phase)));
    return hn::Sub(splat(soft_one), hn::BitCast(D(), distance));
}

//! In strong noise the log-likelihood ratio is a cosine, which this parabola follows.
HWY_INLINE V rounded_triangle(V phase)
{
    const V t = hn::ShiftLeft<1>(triangle(phase));
    return hn::Sub(t, hn::MulHigh(hn::Abs(t), hn::SaturatedAdd(t, t)));
}

//! Replaces y by its offset from the decided point of the real lattice.
HWY_INLINE void subtract_real_levels(int m, int levels, const batch b)
{
    const int size = 2 << m;
    strong_nodes nodes;
    for (int i = 0; i < size; ++i) {
        b.soft[i] = rounded_triangle(hn::ShiftLeftSame(b.y[i], levels - 1));
    }
    for (int j = 0; j < levels; ++j) {
        decode_reed_muller(2 * j + 1, m + 1, b.soft, b.word, nodes);
        const int weight_bits = 16 - levels + j;
        const int next_shift = std::max(levels - 2 - j, 0);
#pragma GCC unroll 4
        for (int i = 0; i < size; ++i) {
            const V rest = hn::Sub(b.y[i], hn::ShiftLeftSame(b.word[i], weight_bits));
            b.y[i] = rest;
            b.soft[i] = triangle(hn::ShiftLeftSame(rest, next_shift));
        }
    }
}

//! Folds the integer points in b.y, measures them against b.centred and writes them out.
inline void score(const geometry& g, const batch b, std::int16_t* points, float* distances)
{
    const int fraction_bits = attempt_format(g).fraction_bits;
    const int size = 2 * g.n;
    fold(g, b.y);
    scatter(b.y, size, rows_of(g, points));

    const V centre[2] = { splat((g.width - 1) << (fraction_bits - 1)),
                          splat((g.height - 1) << (fraction_bits - 1)) };
    auto* errors = reinterpret_cast<std::int16_t*>(b.staging);
    for (int i = 0; i < size; i += 2) {
        for (int part = 0; part < 2; ++part) {
            const V point = hn::Sub(hn::ShiftLeftSame(b.y[i + part], fraction_bits), centre[part]);
            hn::Store(hn::Sub(point, b.centred[i + part]), D(), errors + (i + part) * lanes);
        }
    }
    const auto unit = hn::Set(DF(), 1.0F / float(1 << (2 * fraction_bits)));
    for (std::size_t lane = 0; lane < lanes; lane += float_lanes) {
        auto sum = hn::Zero(DF());
        for (int i = 0; i < size; i += 2) {
            const auto re = load_as_float(errors + i * lanes + lane);
            const auto im = load_as_float(errors + (i + 1) * lanes + lane);
            sum = hn::Add(sum, hn::Add(hn::Mul(re, re), hn::Mul(im, im)));
        }
        hn::StoreU(hn::Mul(sum, unit), DF(), distances + lane);
    }
}

inline void first_attempt(const geometry& g,
                          workspace& memory,
                          const std::int16_t* rows,
                          const std::int16_t* const* centred,
                          std::int16_t* points,
                          float* distances)
{
    const batch b(g, memory);
    const int n = g.n;
    gather(centred, 2 * n, b.centred);
    gather(rows_of(g, rows), 2 * n, b.input);
    std::copy_n(b.input, 2 * n, b.y);
    const level_weight minus_weight = decode_levels(g, b, 0, nullptr);
    for (int p = 0; p < n; ++p) {
        minus_weight.add(b.word[p], b.y[2 * p], b.y[2 * p + 1]);
        for (int i = 2 * p; i < 2 * p + 2; ++i) {
            b.y[i] = hn::ShiftRightSame(hn::Sub(b.input[i], b.y[i]), g.fraction_bits);
        }
    }
    score(g, b, points, distances);
}

inline void attempt(const geometry& g,
                    workspace& memory,
                    const basis* const* bases,
                    const std::int16_t* const* centred,
                    std::int16_t* points,
                    float* distances)
{
    const batch b(g, memory);
    const attempt_format format(g);
    const int n = g.n;
    const int gain_bits = format.transform_bits - format.fraction_bits;
    const V centre[2] = { splat((g.width - 1) << (format.fraction_bits - 1)),
                          splat((g.height - 1) << (format.fraction_bits - 1)) };

    basis_lanes lane;
    gather(bases, sizeof(basis) / sizeof(std::int16_t), reinterpret_cast<V*>(&lane));
    gather(centred, 2 * n, b.centred);
    quadratic_form(g.m, lane, b.phases);
    for (int p = 0; p < n; ++p) {
        V re = hn::Add(soft_trim(b.centred[2 * p], lane, 0), centre[0]);
        V im = hn::Add(soft_trim(b.centred[2 * p + 1], lane, 1), centre[1]);
        b.input[2 * p] = re;
        b.input[2 * p + 1] = im;
        turn(b.phases[p], re, im);
        b.y[2 * p] = hn::ShiftLeftSame(re, gain_bits);
        b.y[2 * p + 1] = hn::ShiftLeftSame(im, gain_bits);
    }

    // Wrapping loses the transformed point, but its offset from y is small and comes back whole.
    butterflies<hadamard>(b.y, g.m + 1, format.stages);
    subtract_real_levels(g.m, format.real_levels, b);
    butterflies<mean_hadamard>(b.y, g.m + 1, format.stages);

    const V half = splat(1 << (format.fraction_bits - 1));
    for (int p = 0; p < n; ++p) {
        V offset[2] = { hn::ShiftRightSame(b.y[2 * p], gain_bits),
                        hn::ShiftRightSame(b.y[2 * p + 1], gain_bits) };
        turn(hn::Neg(b.phases[p]), offset[0], offset[1]);
        for (int part = 0; part < 2; ++part) {
            const V point = hn::Sub(b.input[2 * p + part], offset[part]);
            b.y[2 * p + part] = hn::ShiftRightSame(hn::Add(point, half), format.fraction_bits);
        }
    }
    score(g, b, points, distances);
}
