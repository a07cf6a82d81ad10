// SPDX-License-Identifier: GPL-3.0-or-later
// The encoder and the SBWD, level by level. Included by kernels.cc once for each target.
//
// The paper divides by 1+i after each level. Here y stays put and the level's weight grows
// instead, so nothing is rounded after the input.
//
// At m = 6 this keeps about half of the vector units busy, so tuning it further can gain little.

//! The weight of a level, unit * (1+i)^power, as each next() raises the power.
class level_weight
{
public:
    level_weight(const geometry& g, int unit) : d_re(unit), d_keep(g.ring ? 1 : -1)
    {
        if (g.first_power == 1) {
            next();
        }
    }

    void next()
    {
        const int re = d_re - d_im;
        d_im += d_re;
        d_re = re;
    }

    //! y += weight * word, where Construction A' keeps only the word's low bit.
    HWY_INLINE void add(V word, V& re, V& im) const
    {
        const V s = hn::And(word, splat(d_keep));
        re = hn::Add(re, hn::Mul(s, splat(d_re)));
        im = hn::Add(im, hn::Mul(s, splat(d_im)));
    }

private:
    int d_re;
    int d_im = 0;
    int d_keep;
};

//! Folds integer points into the box.
HWY_INLINE void fold(const geometry& g, V* x)
{
    // A 2:1 box tiles the plane like bricks: every other course is shifted by half.
    const V course = splat(g.width == g.height ? 0 : g.height);
    const V columns = splat(g.width - 1);
    const V rows = splat(g.height - 1);
    for (V* end = x + 2 * g.n; x < end; x += 2) {
        x[0] = hn::And(hn::Add(x[0], hn::And(x[1], course)), columns);
        x[1] = hn::And(x[1], rows);
    }
}

inline void encode(const geometry& g,
                   workspace& memory,
                   const std::uint8_t* bits,
                   std::size_t words,
                   float* points)
{
    const batch b(g, memory);
    const int n = g.n;
    std::memcpy(b.staging, bits, words * g.k);
    gather(strided_rows<std::uint8_t>{ b.staging, std::size_t(g.k) }, (g.k + 1) / 2, b.bits);

    for (int i = 0; i < 2 * n; ++i) {
        b.y[i] = hn::Zero(D());
    }
    level_weight weight(g, 1);
    for (int r = 0, taken = 0; r < g.levels; ++r, weight.next()) {
        for (int j = 0; j < n; ++j) {
            b.word[j] = hn::Zero(D());
            if (popcount(j) <= r) {
                const V pair = b.bits[taken / 2];
                b.word[j] = hn::And(hn::ShiftRightSame(pair, taken % 2 * 8), splat(1));
                ++taken;
            }
        }
        butterflies<subset_sum>(b.word, g.m, g.m);
        for (int p = 0; p < n; ++p) {
            weight.add(b.word[p], b.y[2 * p], b.y[2 * p + 1]);
        }
    }
    fold(g, b.y);

    auto* rows = reinterpret_cast<std::int16_t*>(b.staging);
    scatter(b.y, 2 * n, rows_of(g, rows));
    widen(g, rows, words, points);
}

//! The paper's +-(1 - 2 max(rounding distances)) is 1 - |a| - |b|, where a and b are the sum and
//! difference of the two parts, wrapped into [-1, 1). `shift` makes that range a whole lane.
template <bool OddPower>
HWY_INLINE V soft_value(V re, V im, int shift)
{
    // An odd power of 1+i has already turned the grid by 45 degrees.
    const V a = hn::Abs(hn::ShiftLeftSame(OddPower ? re : hn::Add(re, im), shift));
    const V b = hn::Abs(hn::ShiftLeftSame(OddPower ? im : hn::Sub(re, im), shift));
    const auto mean = hn::AverageRound(hn::BitCast(DU(), a), hn::BitCast(DU(), b));
    return hn::Sub(splat(soft_one), hn::BitCast(D(), hn::ShiftRight<1>(mean)));
}

//! In one pass, takes the last level's word off y and makes the next level's soft values.
template <bool OddPower>
HWY_INLINE void next_soft_values(const batch b, int n, const level_weight minus_weight, int shift)
{
#pragma GCC unroll 2
    for (int p = 0; p < n; ++p) {
        V re = b.y[2 * p];
        V im = b.y[2 * p + 1];
        minus_weight.add(b.word[p], re, im);
        b.y[2 * p] = re;
        b.y[2 * p + 1] = im;
        b.soft[p] = soft_value<OddPower>(re, im, shift);
    }
}

//! Copies level r of each word's trace out of the lanes.
template <typename T, typename Convert>
void trace_level(const geometry& g, int r, std::size_t words, const V* from, T* to, Convert convert)
{
    for (int p = 0; p < g.n; ++p) {
        HWY_ALIGN std::int16_t column[lanes];
        hn::Store(from[p], D(), column);
        for (std::size_t w = 0; w < words; ++w) {
            to[(w * g.levels + r) * g.n + p] = convert(column[w]);
        }
    }
}

//! Leaves the message in b.bits and the last level in b.word. Returns minus that level's weight.
HWY_INLINE level_weight decode_levels(const geometry& g,
                                      const batch& b,
                                      std::size_t words,
                                      const level_trace* trace)
{
    const int n = g.n;
    level_weight minus_weight(g, -(1 << g.fraction_bits));
    V* level_end = b.bits;
    for (int r = 0, level_bits = 0, choose = 1; r < g.levels; ++r) {
        const int power = r + g.first_power;
        const int shift = 15 - g.fraction_bits - power / 2;
        if (r == 0) {
            for (int p = 0; p < n; ++p) {
                b.soft[p] = power == 1 ? soft_value<true>(b.y[2 * p], b.y[2 * p + 1], shift)
                                       : soft_value<false>(b.y[2 * p], b.y[2 * p + 1], shift);
            }
        } else {
            if (power % 2 == 1) {
                next_soft_values<true>(b, n, minus_weight, shift);
            } else {
                next_soft_values<false>(b, n, minus_weight, shift);
            }
            minus_weight.next();
        }
        if (trace != nullptr) {
            trace_level(
                g, r, words, b.soft, trace->soft, [](int t) { return t / float(soft_one); });
        }

        level_bits += choose;
        choose = choose * (g.m - r) / (r + 1);
        level_end += level_bits;
        paper_nodes nodes{ level_end };
        if (g.m == 2 && r == 0) {
            decode_unrolled<0, 2>(b.soft, b.word, nodes);
        } else if (g.m == 2 && r == 1) {
            decode_unrolled<1, 2>(b.soft, b.word, nodes);
        } else {
            decode_reed_muller(r, g.m, b.soft, b.word, nodes);
        }
        if (trace != nullptr) {
            trace_level(g, r, words, b.word, trace->decisions, [](int s) { return s & 1; });
        }
    }
    return minus_weight;
}

HWY_INLINE void decode_batches(const geometry g,
                               workspace& memory,
                               const std::int16_t* rows,
                               std::size_t words,
                               std::uint8_t* bits,
                               const level_trace* trace)
{
    const batch b(g, memory);
    const std::size_t k = g.k;
    const int pairs = (g.k + 1) / 2;
    const std::size_t scatter_reach = (lanes - 1) * k + (k + 15) / 16 * 16;
    for (std::size_t done = 0; done < words; done += lanes) {
        const std::size_t left = words - done;
        gather(rows_of(g, rows + done * g.row_stride), 2 * g.n, b.y);
        decode_levels(g, b, left, trace);
        for (int i = 0; i < pairs; ++i) {
            b.bits[i] = hn::Or(b.bits[2 * i], hn::ShiftLeft<8>(b.bits[2 * i + 1]));
        }
        const bool has_room = left * k >= scatter_reach;
        scatter(
            b.bits, pairs, strided_rows<std::uint8_t>{ has_room ? bits + done * k : b.staging, k });
        if (!has_room) {
            std::memcpy(bits + done * k, b.staging, std::min(left, lanes) * k);
        }
    }
}

inline void decode(const geometry& g,
                   workspace& memory,
                   const std::int16_t* rows,
                   std::size_t words,
                   std::uint8_t* bits,
                   const level_trace* trace)
{
    // With four symbols a word, loops and calls cost more than the arithmetic. Telling the
    // compiler the length gets a copy of the same code that has neither.
    if (g.m == 2 && trace == nullptr) {
        geometry known = g;
        known.m = 2;
        known.n = 4;
        known.row_stride = 8;
        decode_batches(known, memory, rows, words, bits, nullptr);
    } else {
        decode_batches(g, memory, rows, words, bits, trace);
    }
}
