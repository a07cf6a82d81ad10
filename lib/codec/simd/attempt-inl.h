// SPDX-License-Identifier: GPL-3.0-or-later
// What the ensemble's attempts share, and the first of them. Included by kernels.cc once for each
// target.
//
// Later attempts decode the 2n real parts as one real lattice, whose level j is
// 2^j RM(2j + 1, m + 1). That joins the complex levels in pairs, so the first two, where the
// SBWD loses most words, are decided together by one Hadamard transform.

//! A `basis` in each lane.
class basis_lanes
{
public:
    explicit basis_lanes(const attempt_lanes& io) { gather(io.bases, columns, d_columns); }
    V matrix(int entry) const { return d_columns[offsetof(basis, matrix) / 2 + entry]; }
    V dither() const { return d_columns[offsetof(basis, dither) / 2]; }
    V seed() const { return d_columns[offsetof(basis, seed) / 2]; }

private:
    static constexpr int columns = sizeof(basis) / 2;
    V d_columns[columns];
};

HWY_INLINE V clamp(V x, V low, V high) { return hn::Min(hn::Max(x, low), high); }

HWY_INLINE V box_centre(const attempt_plan& plan, int part)
{
    const int points = part == 0 ? plan.code.width : plan.code.height;
    return splat((points - 1) << (plan.fraction_bits - 1));
}

//! The soft value of a coordinate's parity, where one period fills a lane.
HWY_INLINE V triangle(V phase)
{
    const auto distance = hn::ShiftRight<1>(hn::BitCast(DU(), hn::Abs(phase)));
    return hn::Sub(splat(soft_one), hn::BitCast(D(), distance));
}

//! Folds the integer points in b.y, measures them against b.centred and writes them out.
inline void score(const attempt_plan& plan, const batch b, const attempt_lanes& io)
{
    const int fraction_bits = plan.fraction_bits;
    const int size = 2 * plan.code.n;
    fold(plan.code, b.y);
    scatter(b.y, size, rows_of(plan.code, io.points));

    const V centre[2] = { box_centre(plan, 0), box_centre(plan, 1) };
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
        hn::StoreU(hn::Mul(sum, unit), DF(), io.squared_distances + lane);
    }
}

inline void first_attempt(const attempt_plan& plan,
                          workspace& memory,
                          const std::int16_t* trimmed,
                          const attempt_lanes& io)
{
    const geometry g = plan.code;
    const batch b(g, memory);
    gather(io.centred, 2 * g.n, b.centred);
    gather(rows_of(g, trimmed), 2 * g.n, b.input);
    std::copy_n(b.input, 2 * g.n, b.y);
    const level_weight minus_weight = decode_levels(g, b, 0, nullptr);
    for (int p = 0; p < g.n; ++p) {
        minus_weight.add(b.word[p], b.y[2 * p], b.y[2 * p + 1]);
        for (int i = 2 * p; i < 2 * p + 2; ++i) {
            b.y[i] = hn::ShiftRightSame(hn::Sub(b.input[i], b.y[i]), g.fraction_bits);
        }
    }
    score(plan, b, io);
}
