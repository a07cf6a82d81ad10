// SPDX-License-Identifier: GPL-3.0-or-later
// An attempt on permuted symbols. Included by kernels.cc once for each target.
//
// A permutation keeps the box, so soft values can use it: a sample near an edge has no rival
// point beyond it, and says far more about its bit than one in the middle.

//! Soft values for one level of one part, given the levels below.
class boxed_level
{
public:
    boxed_level(const attempt_plan& plan, int level, int part)
        : d_fraction_bits(plan.fraction_bits),
          d_step_bits(level + plan.fraction_bits),
          d_below(splat((1 << level) - 1)),
          d_bit(splat(1 << level)),
          d_centre(box_centre(plan, part)),
          d_inner_gain(splat(plan.inner_soft[level] * (65536 / soft_one)))
    {
        // The points that agree with the levels below are `step` apart.
        const int step = 1 << d_step_bits;
        const int points = std::max(2, (part == 0 ? plan.code.width : plan.code.height) >> level);
        d_first_midpoint = splat(step / 2);
        d_last_midpoint = splat((points - 1) * step - step / 2);
        d_reach = splat(3 * step / 2);
    }

    //! A triangle wave between the outermost midpoints, and a straight line beyond them.
    HWY_INLINE V soft(V centred, V decided) const
    {
        const V lowest = hn::ShiftLeftSame(hn::And(decided, d_below), d_fraction_bits);
        const V y = hn::Sub(hn::Add(centred, d_centre), lowest);
        const V inner = clamp(y, d_first_midpoint, d_last_midpoint);
        const V wave =
            hn::MulHigh(triangle(hn::ShiftLeftSame(inner, 15 - d_step_bits)), d_inner_gain);
        const V beyond = clamp(hn::Sub(inner, y), hn::Neg(d_reach), d_reach);
        static_assert(2 * edge_soft == 1 << 12);
        const V t = hn::Add(wave, hn::ShiftLeftSame(beyond, 12 - d_step_bits));
        return hn::IfThenElse(hn::TestBit(decided, d_bit), hn::Neg(t), t);
    }

private:
    int d_fraction_bits, d_step_bits;
    V d_below, d_bit, d_centre, d_inner_gain;
    V d_first_midpoint, d_last_midpoint, d_reach;
};

//! Every permutation would make the same first decision. Dither lets the runners-up have a turn.
HWY_INLINE void add_dither(const basis_lanes& lane, int size, V* soft)
{
    const V amount = lane.dither();
    V count = lane.seed();
    for (int i = 0; i < size; ++i) {
        count = hn::Add(count, splat(40503));
        const V mixed = hn::Mul(hn::Xor(count, hn::ShiftRight<7>(count)), splat(11357));
        soft[i] = hn::Add(
            soft[i],
            hn::MulHigh(hn::Mul(mixed, hn::Or(hn::ShiftRight<8>(mixed), splat(1))), amount));
    }
}

inline void permuting_attempt(const attempt_plan& plan, workspace& memory, const attempt_lanes& io)
{
    const geometry g = plan.code;
    const batch b(g, memory);
    const int size = 2 * g.n;
    const V zero = hn::Zero(D());
    gather(io.centred, size, b.centred);

    strong_nodes nodes;
    for (int level = 0; 1 << level < g.width; ++level) {
        for (int part = 0; part < 2; ++part) {
            const boxed_level values(plan, level, part);
            if (level == 0) {
                for (int i = part; i < size; i += 2) {
                    b.y[i] = zero;
                    b.soft[i] = values.soft(b.centred[i], zero);
                }
                continue;
            }
            for (int i = part; i < size; i += 2) {
                b.y[i] = hn::Add(b.y[i], hn::ShiftLeftSame(b.word[i], level - 1));
                b.soft[i] = values.soft(b.centred[i], b.y[i]);
            }
        }
        if (level == 0) {
            add_dither(basis_lanes(io), size, b.soft);
        }
        // The checkerboard is the lattice times 1+i, whose real levels have the even orders.
        decode_reed_muller(2 * level + 1 - g.first_power, g.m + 1, b.soft, b.word, nodes);
    }
    const V top = splat(g.width / 2);
    for (int i = 0; i < size; ++i) {
        b.y[i] = hn::Add(b.y[i], hn::Mul(b.word[i], top));
    }
    score(plan, b, io);
}
