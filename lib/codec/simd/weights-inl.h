// SPDX-License-Identifier: GPL-3.0-or-later
// Symbol weights to the list decoder's gains. Included by list_kernels.cc once for each target.
//
// Weights come on any scale. The decoder takes the scale at which a word's symbols together carry
// as much as they would at the working SNR, since a word that is only just decodable is the one
// that needs care. Only a word that is plainly cleaner gets a greater scale. Sums are of integers,
// so that every target finds the same scale.

//! Tailored words have 8 symbols or more.
using DW = hn::CappedTag<float, 8>;
using DWI = hn::RebindToSigned<DW>;
constexpr int weight_lanes = hn::MaxLanes(DW());

//! A positive float's bits are its logarithm, to within 0.09 of an octave.
constexpr int float_octave = 1 << 23;
constexpr int float_one = 127 * float_octave;

HWY_INLINE float float_of(std::int64_t bits)
{
    const auto narrow =
        std::int32_t(std::clamp<std::int64_t>(bits, float_octave, 254LL * float_octave));
    float value = 0;
    std::memcpy(&value, &narrow, sizeof(value));
    return value;
}

HWY_INLINE int bits_of(float value)
{
    std::int32_t bits = 0;
    std::memcpy(&bits, &value, sizeof(bits));
    return bits;
}

//! No symbol counts for more than this SNR, so that a few cannot stand for the whole word.
constexpr float greatest_snr = 1 << 13;

//! What turns each weight into its symbol's SNR.
inline float weight_scale(const float* weights, int n, float snr)
{
    constexpr int coarser = 8;
    const auto sum_over = [&](const auto& term) HWY_ATTR {
        auto sum = hn::Zero(DWI());
        for (int i = 0; i < n; i += weight_lanes) {
            sum = hn::Add(sum, term(hn::LoadU(DW(), weights + i)));
        }
        return std::int64_t(hn::GetLane(hn::SumOfLanes(DWI(), sum)));
    };
    auto greatest = hn::Zero(DW());
    for (int i = 0; i < n; i += weight_lanes) {
        greatest = hn::Max(greatest, hn::LoadU(DW(), weights + i));
    }
    const float top = hn::GetLane(hn::MaxOfLanes(DW(), greatest));
    // With the greatest weight at the working SNR, the word carries too little or just enough.
    std::int64_t log_scale = bits_of(snr / std::max(top, 1e-30F));
    const std::int64_t wanted = std::int64_t((bits_of(1 + snr) - float_one) >> coarser) * n;
    const float slope = snr / (1 + snr);
    for (int round = 0; round < 12; ++round) {
        const auto scale = hn::Set(DW(), float_of(log_scale));
        const std::int64_t carried = sum_over([&](auto weight) HWY_ATTR {
            const auto own = hn::Min(hn::Mul(weight, scale), hn::Set(DW(), greatest_snr));
            const auto bits = hn::BitCast(DWI(), hn::Add(own, hn::Set(DW(), 1)));
            return hn::ShiftRight<coarser>(hn::Sub(bits, hn::Set(DWI(), float_one)));
        });
        // At a high SNR an octave of scale adds a bit to each symbol. At a low one it doubles
        // what they carry.
        const float at_high = float((wanted - carried) * (1 << coarser)) / float(n);
        const float at_low = float(bits_of(float(wanted) / float(carried + 1)) - float_one);
        const auto change = std::int64_t(at_high + (1 - slope) * (1 - slope) * at_low);
        log_scale += change;
        if (std::abs(change) < float_octave / 8) {
            break;
        }
    }
    return float_of(log_scale);
}

//! The greatest weight times squared distance from the grid among a row's symbols, or the first
//! such figure to reach \p enough.
inline float
greatest_noise(const i16* row, const float* weights, int n, int fraction_bits, float enough)
{
    const auto off_grid = [&](auto part) HWY_ATTR {
        const auto fraction = hn::And(part, hn::Set(DWI(), (1 << fraction_bits) - 1));
        const auto off =
            hn::ConvertTo(DW(), hn::Sub(fraction, hn::Set(DWI(), 1 << (fraction_bits - 1))));
        return hn::Mul(off, off);
    };
    const auto unit = float(1 << 2 * fraction_bits);
    auto greatest = hn::Zero(DW());
    for (int i = 0; i < n; i += weight_lanes) {
        if (i % 32 == 0 && hn::GetLane(hn::MaxOfLanes(DW(), greatest)) >= enough * unit) {
            break;
        }
        std::int32_t pairs[weight_lanes];
        std::memcpy(pairs, row + 2 * i, sizeof(pairs));
        const auto pair = hn::LoadU(DWI(), pairs);
        const auto squared = hn::Add(off_grid(pair), off_grid(hn::ShiftRight<16>(pair)));
        greatest = hn::Max(greatest, hn::Mul(squared, hn::LoadU(DW(), weights + i)));
    }
    return hn::GetLane(hn::MaxOfLanes(DW(), greatest)) / unit;
}

//! weight_scale(), raised for a word that is plainly cleaner than the working SNR.
inline float snr_per_weight(const list_scales& scales, const i16* row, const float* weights, int n)
{
    const float marginal = weight_scale(weights, n, scales.snr);
    // What greatest_noise() is at least at the working SNR, where noise fills the grid's cells.
    const float usual = 0.25F * scales.snr / marginal;
    const float noise = greatest_noise(row, weights, n, scales.fraction_bits, usual);
    const float cleanness = noise > 1e-11F * usual ? usual / noise : 1e11F;
    const float raised =
        cleanness > 1 ? marginal * cleanness * std::min(cleanness, 4.0F) : marginal;
    return std::min(raised, 1e38F);
}

//! For each of a word's symbols, its gain and its MMSE shrinkage towards the points'
//! prior, from 0 to 2^15. Both are 16-bit numbers.
inline void weigh(const list_scales& scales,
                  const i16* row,
                  const float* weights,
                  int n,
                  i16* gains,
                  i16* shrinkages)
{
    const auto scale = hn::Set(DW(), snr_per_weight(scales, row, weights, n));
    const auto per_snr = hn::Set(DW(), scales.channel_gain / scales.snr);
    const auto limit = hn::Set(DW(), most);
    const auto store = [](auto x, i16* to) HWY_ATTR {
        const hn::Rebind<i16, DW> narrow;
        hn::StoreU(hn::DemoteTo(narrow, hn::NearestInt(x)), narrow, to);
    };
    for (int i = 0; i < n; i += weight_lanes) {
        const auto snr = hn::Min(hn::Mul(hn::LoadU(DW(), weights + i), scale), hn::Set(DW(), 1e9F));
        const auto heard = hn::Mul(snr, per_snr);
        const auto gain = hn::Add(heard, hn::Set(DW(), scales.prior_gain));
        store(hn::Min(gain, limit), gains + i);
        if (scales.prior_gain > 0) {
            store(hn::Mul(hn::Div(heard, gain), limit), shrinkages + i);
        } else {
            store(hn::IfThenElseZero(hn::Gt(snr, hn::Zero(DW())), limit), shrinkages + i);
        }
    }
}
