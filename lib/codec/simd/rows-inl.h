// SPDX-License-Identifier: GPL-3.0-or-later
// Symbols to rows of fixed point, and back. Included by kernels.cc once for each target.

//! Stores the low halves of two vectors of 32-bit numbers.
HWY_INLINE void store_wrapped(const hn::Vec<DI>* pair, std::int16_t* to)
{
#if HWY_TARGET == HWY_SCALAR
    to[0] = static_cast<std::int16_t>(hn::GetLane(pair[0]));
    to[1] = static_cast<std::int16_t>(hn::GetLane(pair[1]));
#else
    hn::StoreU(hn::ConcatEven(D(), hn::BitCast(D(), pair[1]), hn::BitCast(D(), pair[0])), D(), to);
#endif
}

//! Calls visit(offset in symbols' parts, offset in rows, count) for each run with no padding.
template <typename Visit>
HWY_INLINE void for_each_run(const geometry& g, std::size_t words, const Visit& visit)
{
    const std::size_t parts = 2 * g.n;
    const std::size_t together = g.row_stride == 2 * g.n ? words : 1;
    for (std::size_t w = 0; w < words; w += together) {
        visit(w * parts, w * g.row_stride, together * parts);
    }
}

inline void quantise(const geometry& g,
                     const std::complex<float>* symbols,
                     std::size_t words,
                     const quantiser& q,
                     std::int16_t* rows)
{
    // Two vectors a step keep real and imaginary parts in place even with a single lane.
    constexpr std::size_t step = 2 * float_lanes;
    const auto scale = hn::Set(DF(), q.scale);
    const hn::Vec<DF> limit[2] = { hn::LoadU(DF(), &q.limit[0]),
                                   hn::LoadU(DF(), &q.limit[float_lanes]) };
    const hn::Vec<DI> offset[2] = { hn::LoadU(DI(), &q.offset[0]),
                                    hn::LoadU(DI(), &q.offset[float_lanes]) };
    const auto convert = [&](const float* from, std::int16_t* to) HWY_ATTR {
        hn::Vec<DI> whole[2];
        for (std::size_t i = 0; i < 2; ++i) {
            auto x = hn::Mul(hn::LoadU(DF(), from + i * float_lanes), scale);
            x = hn::Min(hn::Max(hn::IfThenElseZero(hn::Eq(x, x), x), hn::Neg(limit[i])), limit[i]);
            whole[i] = hn::Add(hn::NearestInt(x), offset[i]);
        }
        store_wrapped(whole, to);
    };
    for_each_run(g, words, [&](std::size_t from, std::size_t to, std::size_t count) HWY_ATTR {
        const float* in = reinterpret_cast<const float*>(symbols) + from;
        std::size_t done = 0;
        for (; done + step <= count; done += step) {
            convert(in + done, rows + to + done);
        }
        if (done < count) {
            float tail[step] = {};
            std::memcpy(tail, in + done, (count - done) * sizeof(float));
            convert(tail, rows + to + done);
        }
    });
}

//! Rows of integers back to floats.
inline void widen(const geometry& g, const std::int16_t* rows, std::size_t words, float* points)
{
    for_each_run(g, words, [&](std::size_t to, std::size_t from, std::size_t count) HWY_ATTR {
        std::size_t i = 0;
        for (; i + float_lanes <= count; i += float_lanes) {
            hn::StoreU(load_as_float(rows + from + i), DF(), points + to + i);
        }
        for (; i < count; ++i) {
            points[to + i] = rows[from + i];
        }
    });
}
