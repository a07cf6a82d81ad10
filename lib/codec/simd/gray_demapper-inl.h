// SPDX-License-Identifier: GPL-3.0-or-later
// Symbols and their SNRs to the LLRs of Gray labels. Included by list_kernels.cc once for each
// target.

//! Two 16-bit numbers for each symbol: that of its real part, and above it the imaginary part's.
using part_pairs = hn::Vec<DWI>;

//! Applies \p operation to each part, as a \p Part.
template <typename Part, typename Operation>
HWY_INLINE part_pairs on_parts(part_pairs a, part_pairs b, Operation operation)
{
#if HWY_TARGET == HWY_SCALAR
    const auto one = [&](int shift) {
        const hn::ScalableTag<Part> d;
        const auto part = [&](part_pairs x) { return hn::Set(d, Part(hn::GetLane(x) >> shift)); };
        return std::uint32_t{ std::uint16_t(hn::GetLane(operation(part(a), part(b)))) } << shift;
    };
    return hn::Set(DWI(), std::int32_t(one(0) | one(16)));
#else
    const hn::Repartition<Part, DWI> d;
    return hn::BitCast(DWI(), operation(hn::BitCast(d, a), hn::BitCast(d, b)));
#endif
}

//! The real parts of \p a with the imaginary parts of \p b.
HWY_INLINE part_pairs join_parts(part_pairs a, part_pairs b)
{
#if HWY_TARGET == HWY_SCALAR
    return hn::Or(hn::And(a, hn::Set(DWI(), 0xffff)), hn::And(b, hn::Set(DWI(), -0x10000)));
#else
    return on_parts<i16>(b, a, [](auto odd, auto even) HWY_ATTR { return hn::OddEven(odd, even); });
#endif
}

//! From the low 16 bits of each.
HWY_INLINE part_pairs pair_up(hn::Vec<DWI> real, hn::Vec<DWI> imaginary)
{
    return join_parts(real, hn::ShiftLeft<16>(imaginary));
}

/*!
 * Gives each bit its LLR, summed over every point and with the points' prior.
 *
 * A float's upper 16 bits stand in for its logarithm, both ways. That is exact where one point on
 * each side counts for most, and within 0.06 nats elsewhere.
 */
template <int Bits>
class gray_demapper
{
public:
    gray_demapper(const tailoring& rows, const list_scales& scales)
        : d_unit(1.0F / float(1 << scales.fraction_bits)),
          d_gain_per_snr(float(octave / ln_2 / rows.variance)),
          d_llr_unit(int(std::lround(scales.nat * ln_2 * (1 << 15) / octave))),
          d_signs(rows.llr_signs.data())
    {
        for (int i = 1; i < half; ++i) {
            const auto fall = rows.labels.prior[half + i - 1] - rows.labels.prior[half + i];
            d_prior_steps[i] = twice(int(std::lround(double(fall) * octave / one_octave)));
        }
    }

    //! Writes 2 n LLRs for each bit of the label, bit after bit, unscrambled. \p scale turns a
    //! weight into an SNR. This work leaves memory idle, so it calls \p fetch with symbols' indices
    //! as it goes.
    template <typename Fetch>
    void
    demap(const i16* row, const float* weights, float scale, int n, i16* llrs, Fetch fetch) const
    {
        // A copy, since the compiler must assume that an LLR might be written over the original.
        const gray_demapper own = *this;
        for (int i = 0; i < n; i += weight_lanes) {
            fetch(i);
            const auto snr = hn::Mul(hn::LoadU(DW(), weights + i), hn::Set(DW(), scale));
            const auto symbols = hn::LoadU(DWI(), reinterpret_cast<const std::int32_t*>(row) + i);
            part_pairs ratios[Bits];
            own.find_ratios(symbols, snr, ratios);
#pragma GCC unroll 5
            for (int bit = 0; bit < Bits; ++bit) {
                const int at = bit * n + i;
                auto signs =
                    hn::LoadU(DWI(), reinterpret_cast<const std::int32_t*>(own.d_signs) + at);
                if (bit == Bits - 1) {
                    // Its ratio is that of the near side to the far one.
                    signs =
                        on_parts<i16>(signs, hn::Not(symbols), [](auto sign, auto flip) HWY_ATTR {
                            return hn::Xor(sign, hn::ShiftRight<15>(flip));
                        });
                }
                const auto llr =
                    on_parts<i16>(ratios[bit], signs, [&](auto ratio, auto sign) HWY_ATTR {
                        const auto unit = fill(hn::DFromV<decltype(ratio)>(), own.d_llr_unit);
                        return signed_by(hn::MulFixedPoint15(ratio, unit), sign);
                    });
                hn::StoreU(llr, DWI(), reinterpret_cast<std::int32_t*>(llrs) + at);
            }
        }
    }

private:
    using floats = hn::Vec<DW>;
    using integers = hn::Vec<DWI>;
    using u16 = std::uint16_t;
    static constexpr int half = 1 << (Bits - 1);
    static constexpr double ln_2 = 0.6931471805599453;
    //! Logarithms are in these units.
    static constexpr int octave = float_octave >> 16;
    static constexpr int certain = float_one >> 16;
    //! No point is less likely than the best by more than this, so a click misleads only so far. It
    //! is the least that cost nothing on noise or fading, and at 3 bits it cut the words lost to
    //! clicks a hundredfold.
    static constexpr int floor_octaves = 11 + 2 * Bits;
    static constexpr float greatest = 0xffff;

    static constexpr std::int32_t twice(int part) { return part << 16 | part; }

    //! These two saturate, at 0 and at `greatest`.
    static HWY_INLINE part_pairs plus(part_pairs a, part_pairs b)
    {
        return on_parts<u16>(a, b, [](auto x, auto y) HWY_ATTR { return hn::SaturatedAdd(x, y); });
    }
    static HWY_INLINE part_pairs minus(part_pairs a, part_pairs b)
    {
        return on_parts<u16>(a, b, [](auto x, auto y) HWY_ATTR { return hn::SaturatedSub(x, y); });
    }

    static HWY_INLINE part_pairs floored(part_pairs logarithm)
    {
        const auto least = hn::Set(DWI(), twice(certain - floor_octaves * octave));
        return on_parts<i16>(
            logarithm, least, [](auto x, auto y) HWY_ATTR { return hn::Max(x, y); });
    }

    //! In the low 16 bits.
    static HWY_INLINE integers rounded(floats x)
    {
        return hn::BitCast(DWI(), hn::Add(x, hn::Set(DW(), 3 << 22)));
    }

    //! For each bit, the logarithm of the odds on a 0.
    HWY_INLINE void find_ratios(part_pairs symbols, floats snr, part_pairs* ratios) const
    {
        // A point at x costs gain (y - x)^2 / 2. With more gain than this, most of its neighbours
        // would be on the floor already.
        const auto gain =
            hn::Min(hn::Mul(snr, hn::Set(DW(), d_gain_per_snr)), hn::Set(DW(), greatest / half));
        // With y folded to the positive side, the best point is on that side.
        const auto times_gain = [&](integers y) HWY_ATTR {
            const auto product =
                hn::Mul(hn::Mul(gain, hn::Set(DW(), d_unit)), hn::ConvertTo(DW(), y));
            return rounded(hn::Min(product, hn::Set(DW(), greatest)));
        };
        const auto sizes =
            on_parts<i16>(symbols, symbols, [](auto y, auto) HWY_ATTR { return hn::Abs(y); });
        const auto slope = pair_up(times_gain(hn::And(sizes, hn::Set(DWI(), 0xffff))),
                                   times_gain(hn::ShiftRight<16>(sizes)));
        part_pairs near[half];
        find_costs(pair_up(rounded(gain), rounded(gain)), slope, near);

        part_pairs far[half];
        auto across = slope;
#pragma GCC unroll 16
        for (int i = 0; i < half; ++i) {
            const auto logarithm = minus(hn::Set(DWI(), twice(certain)), near[i]);
            near[i] = floored(logarithm);
            far[i] = floored(minus(logarithm, across));
            across = plus(across, plus(slope, slope));
        }

        integers real[Bits];
        integers imaginary[Bits];
        sum_over_labels<16>(near, far, real);
        // The real part is left under it, where it adds under one unit.
        sum_over_labels<0>(near, far, imaginary);
#pragma GCC unroll 5
        for (int bit = 0; bit < Bits; ++bit) {
            ratios[bit] = join_parts(hn::ShiftRight<16>(real[bit]), imaginary[bit]);
        }
    }

    //! Amplitude i costs gain i - slope more than the one before, and its prior's step. The steps
    //! are added up from the best point outwards, so that only a hopeless point's cost saturates.
    HWY_INLINE void find_costs(part_pairs gain, part_pairs slope, part_pairs* costs) const
    {
        costs[0] = hn::Zero(DWI());
        if constexpr (half > 1) {
            part_pairs falls[half];
            auto multiple = costs[0];
            for (int i = 1; i < half; ++i) {
                multiple = hn::Add(multiple, gain);
                const auto rise = plus(multiple, hn::Set(DWI(), d_prior_steps[i]));
                costs[i] = plus(costs[i - 1], minus(rise, slope));
                falls[i] = minus(slope, rise);
            }
            auto fall = falls[half - 1];
            for (int i = half - 2; i > 0; --i) {
                costs[i] = plus(costs[i], fall);
                fall = plus(fall, falls[i]);
            }
            costs[0] = fall;
        }
    }

    //! Of one part, which \p Shift brings to the top of its pair. So are the \p ratios.
    template <int Shift>
    static HWY_INLINE void
    sum_over_labels(const part_pairs* near, const part_pairs* far, integers* ratios)
    {
        floats amplitudes[half];
        auto near_sum = hn::Zero(DW());
        auto far_sum = near_sum;
#pragma GCC unroll 16
        for (int i = 0; i < half; ++i) {
            const auto on_near = hn::BitCast(DW(), hn::ShiftLeft<Shift>(near[i]));
            const auto on_far = hn::BitCast(DW(), hn::ShiftLeft<Shift>(far[i]));
            near_sum = i == 0 ? on_near : hn::Add(near_sum, on_near);
            far_sum = i == 0 ? on_far : hn::Add(far_sum, on_far);
            amplitudes[i] = hn::Add(on_near, on_far);
        }
        ratios[Bits - 1] = log_ratio(near_sum, far_sum);
        sum_over_amplitudes<0>(amplitudes, ratios);
    }

    //! \p groups has the probabilities of runs of 2^Bit amplitudes, along which \p Bit goes 0, 1,
    //! 1, 0.
    template <int Bit>
    static HWY_INLINE void sum_over_amplitudes(floats* groups, integers* ratios)
    {
        constexpr int count = half >> Bit;
        if constexpr (count == 2) {
            ratios[Bit] = log_ratio(groups[1], groups[0]);
        } else if constexpr (count > 2) {
            auto zero = hn::Zero(DW());
            auto one = hn::Zero(DW());
#pragma GCC unroll 4
            for (int i = 0; i < count; i += 4) {
                const auto outer = hn::Add(groups[i], groups[i + 3]);
                const auto inner = hn::Add(groups[i + 1], groups[i + 2]);
                zero = i == 0 ? outer : hn::Add(zero, outer);
                one = i == 0 ? inner : hn::Add(one, inner);
                groups[i / 2] = hn::Add(groups[i], groups[i + 1]);
                groups[i / 2 + 1] = hn::Add(groups[i + 2], groups[i + 3]);
            }
            ratios[Bit] = log_ratio(zero, one);
            sum_over_amplitudes<Bit + 1>(groups, ratios);
        }
    }

    static HWY_INLINE integers log_ratio(floats zero, floats one)
    {
        return hn::Sub(hn::BitCast(DWI(), zero), hn::BitCast(DWI(), one));
    }

    float d_unit;
    float d_gain_per_snr;
    //! From logarithms to LLRs, as a fraction of 2^15.
    int d_llr_unit;
    const i16* d_signs;
    //! For each amplitude, twice over: how much less likely it is than the one before.
    std::array<std::int32_t, half> d_prior_steps{};
};
