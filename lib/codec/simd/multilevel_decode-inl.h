// SPDX-License-Identifier: GPL-3.0-or-later
// The list decoder of the multilevel codes. Included by list_kernels.cc once for each target.

//! The lines that a pass over the levels works in.
struct level_lines {
    //! The input, less the levels decided so far.
    i16* residual;
    //! They turn distances into LLRs: a line for each symbol, or without weights just one.
    i16* gains;
    int gain_count;
    i16* llr;
    i16* word;
};

//! -1 in every lane if \p bits has bit \p index, and else 0.
template <typename Tag>
HWY_INLINE hn::Vec<Tag> bit_as_sign(Tag d, i16 bits, int index)
{
    return hn::VecFromMask(d, hn::TestBit(hn::Set(d, bits), fill(d, 1 << index)));
}

//! The LLR of a level's bit is linear between the two nearest points of the box.
template <typename Tag>
HWY_INLINE void make_llrs(
    Tag d, int width, const tailoring& rows, int fraction_bits, int level, const level_lines lines)
{
    const int spacing = 1 << (fraction_bits + level);
    const int up = rows.levels - 1 - level;
    const auto last_pair = fill(d, (spacing << (up + 1)) - 2 * spacing);
    const auto limit = fill(d, most >> up);
    const i16* scrambling = rows.scrambling.data();
    const std::uint16_t* interleaver = rows.interleaver.data();
    const std::size_t symbol_mask = lines.gain_count - 1;
    for (int p = 0, n = rows.n; p < n; ++p) {
        const i16* gains = lines.gains + (interleaver[p] / 2U & symbol_mask) * width;
        const auto scrambled = bit_as_sign(d, scrambling[p], level);
        for (int at = 0; at < width; at += hn::MaxLanes(d)) {
            const auto x = hn::Load(d, lines.residual + p * width + at);
            const auto lower =
                hn::Min(hn::Max(hn::And(x, fill(d, -spacing)), hn::Zero(d)), last_pair);
            const auto offset = hn::Sub(hn::Add(lower, fill(d, spacing / 2)), x);
            const auto scaled =
                hn::Mul(hn::Min(hn::Max(offset, hn::Neg(limit)), limit), fill(d, 1 << up));
            const auto odd = hn::VecFromMask(d, hn::TestBit(lower, fill(d, spacing)));
            const auto llr = hn::MulFixedPoint15(scaled, hn::Load(d, gains + at));
            hn::Store(signed_by(llr, hn::Xor(odd, scrambled)), d, lines.llr + p * width + at);
        }
    }
}

template <typename Paths>
void decode_levels(Paths& paths,
                   const tailoring& rows,
                   const list_scales& scales,
                   const level_lines lines)
{
    constexpr typename Paths::tag d;
    constexpr int step = hn::MaxLanes(d);
    const int width = paths.width();
    const int n = rows.n;
    const i16* scrambling = rows.scrambling.data();
    for (int level = 0; level < rows.levels; ++level) {
        make_llrs(d, width, rows, scales.fraction_bits, level, lines);
        HWY_ALIGN i16 origin[Paths::capacity];
        sc_walk<Paths> walk(paths, rows.trees[level], scales.nat, level == 0);
        [[maybe_unused]] const bool forked = walk.run(lines.llr, lines.word, origin);
        if constexpr (Paths::forks) {
            if (forked && level > 0) {
                paths.follow(origin, lines.residual, n);
            }
        }

        const auto spacing = fill(d, 1 << (scales.fraction_bits + level));
        for (int p = 0; p < n; ++p) {
            const auto scrambled = bit_as_sign(d, scrambling[p], level);
            for (int at = p * width; at < (p + 1) * width; at += step) {
                const auto bit = hn::Xor(hn::Load(d, lines.word + at), scrambled);
                const auto rest = hn::Sub(hn::Load(d, lines.residual + at), hn::And(bit, spacing));
                hn::Store(rest, d, lines.residual + at);
            }
        }
        // The next level's points are twice as far apart.
        for (int at = 0; at < lines.gain_count * width && level + 1 < rows.levels; at += step) {
            const auto twice =
                hn::SaturatedAdd(hn::Load(d, lines.gains + at), hn::Load(d, lines.gains + at));
            hn::Store(hn::SaturatedAdd(twice, twice), d, lines.gains + at);
        }
    }
}

//! From a vector for each position to one for each coordinate.
inline void deinterleave(const tailoring& rows, const V* positions, V* coordinates)
{
    for (int p = 0; p < rows.n; ++p) {
        coordinates[rows.interleaver[p]] = positions[p];
    }
}

class multilevel_decoder
{
public:
    //! In nats, so stopping early adds under 1e-5 to a word's chance of error.
    static constexpr int settled_log_odds = 12;

    multilevel_decoder(const geometry& g,
                       const tailoring& rows,
                       const list_scales& scales,
                       workspace& memory,
                       list_batch& batch)
        : d_g(g),
          d_rows(rows),
          d_scales(scales),
          d_batch(batch),
          d_n(rows.n),
          d_widest(widest_line(batch.list_size)),
          d_arena(memory,
                  (3 * d_n + g.row_stride + 2 * (g.k / 2 + 16)) * lanes + 5 * d_n * d_widest),
          d_input(d_arena.take_vectors(d_n)),
          d_gains(d_arena.take_vectors(d_n)),
          d_points(d_arena.take_vectors(d_n)),
          d_pairs(d_arena.take_vectors(g.k / 2 + 16)),
          d_staging(d_arena.take((g.row_stride + g.k / 2 + 16) * lanes)),
          d_lines{ d_arena.take(d_n * d_widest),
                   d_arena.take(d_n * d_widest),
                   batch.weights != nullptr ? g.n : 1,
                   d_arena.take(2 * d_n * d_widest),
                   d_arena.take(d_n * d_widest) }
    {
    }

    void run()
    {
        load_input();
        decode_adaptively(*this, d_scales.nat, settled_log_odds, d_batch);
        for (int p = 0; p < d_n; ++p) {
            d_points[p] =
                hn::ShiftRightSame(hn::Sub(d_input[p], d_points[p]), d_scales.fraction_bits);
        }
        if (d_batch.points != nullptr) {
            deinterleave(d_rows, d_points, d_input);
            store_points(d_g, d_input, d_staging, d_batch.words, d_batch.points);
        }
        for (int p = 0; p < d_n; ++p) {
            d_points[p] = hn::Xor(d_points[p], splat(d_rows.scrambling[p]));
        }
        store_message(d_rows, d_rows.stages, d_points, d_pairs, d_staging, d_batch);
    }

    void decode_batch(single_paths& paths)
    {
        level_lines lines = d_lines;
        lines.residual = reinterpret_cast<i16*>(d_points);
        std::memcpy(lines.residual, d_input, d_n * sizeof(V));
        std::memcpy(lines.gains, d_gains, lines.gain_count * sizeof(V));
        decode_levels(paths, d_rows, d_scales, lines);
    }

    template <typename Paths>
    void decode_word(std::size_t w, Paths& paths)
    {
        paths.broadcast(d_input, w, d_n, d_lines.residual);
        paths.broadcast(d_gains, w, d_lines.gain_count, d_lines.gains);
        decode_levels(paths, d_rows, d_scales, d_lines);
        paths.collect(d_lines.residual, paths.winner(), d_n, d_points, w);
    }

private:
    //! Leaves a vector for each symbol in d_gains and in \p shrinkages.
    void load_weights(V* shrinkages)
    {
        const int symbols = d_n / 2;
        for (std::size_t w = 0; w < d_batch.words; ++w) {
            i16* row = d_staging + w * d_g.row_stride;
            weigh(d_scales,
                  d_batch.rows + w * d_g.row_stride,
                  d_batch.weights + w * symbols,
                  symbols,
                  row,
                  row + symbols);
        }
        gather(rows_of(d_g, d_staging), symbols, d_gains);
        gather(rows_of(d_g, d_staging + symbols), symbols, shrinkages);
    }

    //! A shaped word is shrunk towards the centre, as by an MMSE estimate. A word with
    //! next to no noise is left alone, so that it decodes whatever its energy.
    void load_input()
    {
        V* parts = d_points;
        V* shrinkages = reinterpret_cast<V*>(d_lines.word);
        gather(rows_of(d_g, d_batch.rows), d_n, parts);
        const float gain = d_scales.channel_gain + d_scales.prior_gain;
        if (d_batch.weights != nullptr) {
            load_weights(shrinkages);
        } else {
            d_gains[0] = splat(int(std::min<float>(gain, most)));
            shrinkages[0] = splat(int(d_scales.channel_gain / gain * most));
        }
        const int symbol_mask = d_lines.gain_count - 1;

        const int unit = 1 << d_scales.fraction_bits;
        V noise = hn::Zero(D());
        for (int i = 0; i < d_n && d_rows.shaped; ++i) {
            const V off_grid =
                hn::Abs(hn::Sub(hn::And(parts[i], splat(unit - 1)), splat(unit / 2)));
            noise = hn::Max(noise, hn::Min(off_grid, shrinkages[i / 2 & symbol_mask]));
        }
        const V left_alone = hn::IfThenElseZero(hn::Lt(noise, splat(unit / 8)), splat(most));
        const V centre = splat(((1 << d_rows.levels) - 1) * unit / 2);
        const std::uint16_t* interleaver = d_rows.interleaver.data();
        for (int p = 0; p < d_n; ++p) {
            const V shrinkage = shrinkages[interleaver[p] / 2 & symbol_mask];
            const V believed = hn::IfThenZeroElse(hn::Eq(shrinkage, hn::Zero(D())),
                                                  hn::Max(shrinkage, left_alone));
            d_input[p] = hn::Add(hn::MulFixedPoint15(parts[interleaver[p]], believed), centre);
        }
    }

    const geometry& d_g;
    const tailoring& d_rows;
    const list_scales& d_scales;
    list_batch& d_batch;
    int d_n;
    int d_widest;
    arena d_arena;
    //! Vectors with a word in each lane.
    V* d_input;
    V* d_gains;
    //! First what is left of the input once they are taken off.
    V* d_points;
    V* d_pairs;
    i16* d_staging;
    level_lines d_lines;
};
