// SPDX-License-Identifier: GPL-3.0-or-later
// An attempt in a rotated basis. Included by kernels.cc once for each target.
//
// The rotation shows the noise afresh to every level, but mixes the box's edges away. Only the
// trim before it can use them.

//! Close to the posterior mean of a coordinate.
HWY_INLINE V soft_trim(V x, const knee& trim)
{
    const V limited = clamp(x, splat(-trim.end), splat(trim.end));
    const V linear = clamp(x, splat(-trim.start), splat(trim.start));
    const V excess = hn::Mul(hn::Sub(limited, linear), splat(trim.gain));
    return hn::Sub(limited, hn::MulHigh(excess, hn::Abs(excess)));
}

//! Q(p) for every position. Setting bit a adds a linear function of the bits below it.
HWY_INLINE void quadratic_form(int m, const basis_lanes& lane, V* q)
{
    q[0] = hn::Zero(D());
    for (int a = 0; a < m; ++a) {
        V* upper = q + (1 << a);
        upper[0] = hn::And(hn::ShiftRightSame(lane.matrix(a), a), splat(1));
        for (int bit = 0; bit < a; ++bit) {
            const V twice =
                hn::And(hn::ShiftRightSame(hn::ShiftLeft<1>(lane.matrix(a)), bit), splat(2));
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

inline void rotating_attempt(const attempt_plan& shared, workspace& memory, const attempt_lanes& io)
{
    const attempt_plan plan = shared; // which stores to the workspace cannot be thought to change
    const geometry& g = plan.code;
    const batch b(g, memory);
    const int gain_bits = plan.rotation_bits - plan.fraction_bits;

    gather(io.centred, 2 * g.n, b.centred);
    quadratic_form(g.m, basis_lanes(io), b.phases);
    for (int p = 0; p < g.n; ++p) {
        V re = hn::Add(soft_trim(b.centred[2 * p], plan.trim[0]), box_centre(plan, 0));
        V im = hn::Add(soft_trim(b.centred[2 * p + 1], plan.trim[1]), box_centre(plan, 1));
        b.input[2 * p] = re;
        b.input[2 * p + 1] = im;
        turn(b.phases[p], re, im);
        b.y[2 * p] = hn::ShiftLeftSame(re, gain_bits);
        b.y[2 * p + 1] = hn::ShiftLeftSame(im, gain_bits);
    }

    // Wrapping loses the rotated point, but its offset from y is small and comes back whole.
    butterflies<hadamard>(b.y, g.m + 1, plan.stages);
    subtract_real_levels(g.m, plan.real_levels, b);
    butterflies<mean_hadamard>(b.y, g.m + 1, plan.stages);

    const V half = splat(1 << (plan.fraction_bits - 1));
    for (int p = 0; p < g.n; ++p) {
        V offset[2] = { hn::ShiftRightSame(b.y[2 * p], gain_bits),
                        hn::ShiftRightSame(b.y[2 * p + 1], gain_bits) };
        turn(hn::Neg(b.phases[p]), offset[0], offset[1]);
        for (int part = 0; part < 2; ++part) {
            const V point = hn::Sub(b.input[2 * p + part], offset[part]);
            b.y[2 * p + part] = hn::ShiftRightSame(hn::Add(point, half), plan.fraction_bits);
        }
    }
    score(plan, b, io);
}
