// SPDX-License-Identifier: GPL-3.0-or-later
// Bit-interleaved coded modulation: Gray-labelled coordinates to and from one binary word. Included
// by list_kernels.cc once for each target.

//! From bit 0 of each position of the word to the point of each coordinate.
inline void map_to_points(const tailoring& rows, const V* word, V* points)
{
    const int n = rows.coordinates;
    std::fill_n(points, n, hn::Zero(D()));
    for (int block = 0; block < rows.levels; ++block) {
        // Each bit of a Gray label flips the point's bits from there down.
        const V flips = splat((2 << rows.labels.bit_of_block[block]) - 1);
        const std::uint16_t* interleaver = &rows.interleaver[block * n];
        for (int p = 0; p < n; ++p) {
            const V bit = hn::ShiftRight<15>(hn::ShiftLeft<15>(word[block * n + p]));
            points[interleaver[p]] = hn::Xor(points[interleaver[p]], hn::And(bit, flips));
        }
    }
}

/*!
 * Gives each bit its LLR, summed over every point and with the points' prior.
 *
 * A float's bits stand in for its logarithm, both ways. That is exact where one point on each side
 * counts for most, and within 0.06 nats elsewhere.
 */
template <int Bits>
class gray_demapper
{
public:
    gray_demapper(const tailoring& rows, const list_scales& scales)
        : d_unit(1.0F / float(1 << scales.fraction_bits)),
          d_gain_per_snr(float(octave / ln_2 / (2 * rows.variance))),
          d_llr_unit(int(std::lround(scales.nat * ln_2 * (1 << 15) / coarse_octave))),
          d_signs(rows.llr_signs.data())
    {
        for (int i = 0; i < half; ++i) {
            d_prior[i] = float(rows.labels.prior[half + i]) * (octave / one_octave);
        }
    }

    //! Writes 2 n LLRs for each bit of the label, bit after bit, unscrambled. \p scale turns a
    //! weight into an SNR. This work leaves memory idle, so it calls \p fetch with symbols' indices
    //! as it goes.
    template <typename Fetch>
    void
    demap(const i16* row, const float* weights, float scale, int n, i16* llrs, Fetch fetch) const
    {
        // Any more gain would only meet the floor under the points' probabilities.
        const auto greatest_gain = hn::Set(DW(), 1024 * octave);
        for (int i = 0; i < n; i += weight_lanes) {
            fetch(i);
            const auto snr = hn::Mul(hn::LoadU(DW(), weights + i), hn::Set(DW(), scale));
            const auto gain = hn::Min(hn::Mul(snr, hn::Set(DW(), d_gain_per_snr)), greatest_gain);
            const auto pair = hn::LoadU(DWI(), reinterpret_cast<const std::int32_t*>(row) + i);
            integers real[Bits];
            integers imaginary[Bits];
            demap_part(hn::ShiftRight<16>(hn::ShiftLeft<16>(pair)), gain, real);
            demap_part(hn::ShiftRight<16>(pair), gain, imaginary);
#pragma GCC unroll 5
            for (int bit = 0; bit < Bits; ++bit) {
                const int at = 2 * (bit * n + i);
                // The sign bit's ratio is that of the near side to the far one.
                const auto flips = bit == Bits - 1 ? hn::Not(pair) : hn::Zero(DWI());
                store_llrs(real[bit], imaginary[bit], flips, d_signs + at, llrs + at);
            }
        }
    }

private:
    using floats = hn::Vec<DW>;
    using integers = hn::Vec<DWI>;
    static constexpr int half = 1 << (Bits - 1);
    static constexpr double ln_2 = 0.6931471805599453;
    //! Metrics are logarithms in these units.
    static constexpr int octave_bits = 12;
    static constexpr float octave = 1 << octave_bits;
    //! An octave in the upper 16 bits of a float.
    static constexpr int coarse_octave = float_octave >> 16;
    //! Adding this to a float leaves the nearest whole number in its low bits.
    static constexpr float rounding = 3 << 22;
    //! No point is less likely than the best by more than this, so a click misleads only so far. It
    //! is the least that cost nothing on noise or fading, and at 3 bits it cut the words lost to
    //! clicks a hundredfold.
    static constexpr float floor_octaves = 11 + 2 * Bits;

    HWY_INLINE void demap_part(integers part, floats gain, integers* ratios) const
    {
        // With y folded to the positive side, the best point is on that side.
        const auto y = hn::ConvertTo(DW(), hn::Abs(part));
        const auto slope = hn::Mul(hn::Mul(gain, hn::Set(DW(), d_unit)), y);
        floats near[half];
        floats far[half];
        auto best = hn::Zero(DW());
#pragma GCC unroll 16
        for (int i = 0; i < half; ++i) {
            const float x = float(i) + 0.5F;
            const auto even =
                hn::Sub(hn::Set(DW(), d_prior[i]), hn::Mul(gain, hn::Set(DW(), x * x)));
            const auto odd = hn::Mul(slope, hn::Set(DW(), 2 * x));
            near[i] = hn::Add(even, odd);
            far[i] = hn::Sub(even, odd);
            best = i == 0 ? near[i] : hn::Max(best, near[i]);
        }
        // Shifted into place, the rounded metric is the exponent and mantissa of the probability.
        constexpr float certain = rounding + 127 * octave;
        const auto offset = hn::Sub(hn::Set(DW(), certain), best);
        const auto probability = [offset](floats metric) HWY_ATTR {
            const auto rounded =
                hn::Max(hn::Add(metric, offset), hn::Set(DW(), certain - floor_octaves * octave));
            return hn::BitCast(DW(), hn::ShiftLeft<23 - octave_bits>(hn::BitCast(DWI(), rounded)));
        };
        floats amplitudes[half];
        auto near_sum = probability(near[0]);
        auto far_sum = probability(far[0]);
        amplitudes[0] = hn::Add(near_sum, far_sum);
#pragma GCC unroll 4
        for (int i = 1; i < half; ++i) {
            const auto on_near = probability(near[i]);
            const auto on_far = probability(far[i]);
            near_sum = hn::Add(near_sum, on_near);
            far_sum = hn::Add(far_sum, on_far);
            amplitudes[i] = hn::Add(on_near, on_far);
        }
        ratios[Bits - 1] = log_ratio(near_sum, far_sum);
        demap_amplitude<0>(amplitudes, ratios);
    }

    //! \p groups has the probabilities of runs of 2^Bit amplitudes, along which \p Bit goes 0, 1,
    //! 1, 0.
    template <int Bit>
    HWY_INLINE void demap_amplitude(floats* groups, integers* ratios) const
    {
        constexpr int count = half >> Bit;
        if constexpr (count == 2) {
            ratios[Bit] = log_ratio(groups[1], groups[0]);
        } else if constexpr (count > 2) {
            auto zero = hn::Zero(DW());
            auto one = hn::Zero(DW());
#pragma GCC unroll 2
            for (int i = 0; i < count; i += 4) {
                const auto outer = hn::Add(groups[i], groups[i + 3]);
                const auto inner = hn::Add(groups[i + 1], groups[i + 2]);
                zero = i == 0 ? outer : hn::Add(zero, outer);
                one = i == 0 ? inner : hn::Add(one, inner);
                groups[i / 2] = hn::Add(groups[i], groups[i + 1]);
                groups[i / 2 + 1] = hn::Add(groups[i + 2], groups[i + 3]);
            }
            ratios[Bit] = log_ratio(zero, one);
            demap_amplitude<Bit + 1>(groups, ratios);
        }
    }

    static HWY_INLINE integers log_ratio(floats zero, floats one)
    {
        return hn::Sub(hn::BitCast(DWI(), zero), hn::BitCast(DWI(), one));
    }

    //! From here on a lane is one part. An LLR is negated where its half of \p flips is negative,
    //! and again where \p signs is.
    HWY_INLINE void
    store_llrs(integers real, integers imaginary, integers flips, const i16* signs, i16* llrs) const
    {
        const auto store = [&](auto d, auto ratio, auto flip, int at) HWY_ATTR {
            const auto sign = hn::Xor(hn::ShiftRight<15>(flip), hn::LoadU(d, signs + at));
            hn::StoreU(
                signed_by(hn::MulFixedPoint15(ratio, fill(d, d_llr_unit)), sign), d, llrs + at);
        };
#if HWY_TARGET == HWY_SCALAR
        store(D(), splat(hn::GetLane(real) >> 16), splat(hn::GetLane(flips)), 0);
        store(D(), splat(hn::GetLane(imaginary) >> 16), splat(hn::GetLane(flips) >> 16), 1);
#else
        const hn::Repartition<i16, DWI> d;
        const auto ratios =
            hn::OddEven(hn::BitCast(d, imaginary), hn::BitCast(d, hn::ShiftRight<16>(real)));
        store(d, ratios, hn::BitCast(d, flips), 0);
#endif
    }

    float d_unit;
    float d_gain_per_snr;
    //! From coarse octaves to LLRs, as a fraction of 2^15.
    int d_llr_unit;
    const i16* d_signs;
    //! By amplitude.
    std::array<float, half> d_prior{};
};

//! Writes a row of LLRs for each word of the batch.
template <int Bits = 1>
void demap_batch(const geometry& g,
                 const tailoring& rows,
                 const list_scales& scales,
                 const list_batch& batch,
                 strided_rows<i16> llrs)
{
    if constexpr (Bits < gray_labels::max_bits) {
        if (rows.levels > Bits) {
            demap_batch<Bits + 1>(g, rows, scales, batch, llrs);
            return;
        }
    }
    static const std::vector<float> equal(1 << code::max_m, 1);
    const gray_demapper<Bits> demapper(rows, scales);
    for (std::size_t w = 0; w < batch.words; ++w) {
        const i16* row = batch.rows + w * g.row_stride;
        const float* weights = batch.weights != nullptr ? batch.weights + w * g.n : equal.data();
        const auto* later_symbols = batch.later_symbols + w * g.n;
        const float* later_weights =
            batch.later_weights != nullptr ? batch.later_weights + w * g.n : weights;
        const auto fetch = [=](int i) {
            hwy::Prefetch(later_symbols + i);
            hwy::Prefetch(later_weights + i);
        };
        demapper.demap(
            row, weights, snr_per_weight(scales, row, weights, g.n), g.n, llrs[w], fetch);
    }
}

//! Vectors in another order.
struct permuted_vectors {
    V* first;
    const std::uint16_t* places;
    V& operator[](int index) const { return first[places[index]]; }
};

inline void decode_bit_interleaved(const geometry& g,
                                   const tailoring& rows,
                                   const list_scales& scales,
                                   workspace& memory,
                                   list_batch& batch)
{
    const int n = rows.coordinates;
    const int sent = rows.levels * n;
    const std::size_t stride = sent + 32;
    arena space(memory, binary_decoder::room(rows, batch.list_size) + n * lanes);
    binary_decoder decoder(rows, scales.nat, batch.list_size, space);
    V* by_coordinate = space.take_vectors(n);
    i16* staging = decoder.spare;

    demap_batch(g, rows, scales, batch, { staging, stride });
    gather(strided_rows<i16>{ staging, stride },
           sent,
           permuted_vectors{ decoder.llrs, rows.llr_positions.data() });
    decode_adaptively(decoder, scales.nat, binary_decoder::settled_log_odds, batch);
    decoder.store_messages(batch);

    if (batch.points != nullptr) {
        V* word = decoder.decisions;
        for (int p = 0; p < sent; ++p) {
            word[p] = hn::Xor(word[p], splat(rows.scrambling[p]));
        }
        map_to_points(rows, word, by_coordinate);
        store_points(g, by_coordinate, staging, batch.words, batch.points);
    }
}
