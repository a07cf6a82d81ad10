// SPDX-License-Identifier: GPL-3.0-or-later
// The tailored codes' encoder. Included by list_kernels.cc once for each target.

//! Which shaping bits are picked is not part of the format. A longer list would save 0.03 dB, and
//! paths that are further behind never win.
constexpr int shaping_list = 8;
constexpr int shaping_reach = 400;

//! From pairs of message bits, the points with every shaping bit 0.
inline void encode_rows(const tailoring& rows, const V* pairs, V* points)
{
    const int n = rows.n;
    for (int p = 0; p < n; ++p) {
        points[p] = hn::Zero(D());
    }
    V hash = hn::Zero(D());
    for (int level = 0, taken = 0; level < rows.levels; ++level) {
        const row_kind* kinds = &rows.kinds[level * n];
        const i16* masks = &rows.masks[level * n];
        for (int p = 0; p < n; ++p) {
            // The row's bit is found in each lane's sign.
            V sign = hn::Zero(D());
            if (kinds[p] == row_kind::message) {
                sign = hn::ShiftLeftSame(pairs[taken / 2], 15 - taken % 2 * 8);
                hash = hn::Xor(hash, hn::And(hn::ShiftRight<15>(sign), splat(masks[p])));
                ++taken;
            } else if (kinds[p] == row_kind::frozen) {
                sign = hn::And(hash, splat(masks[p]));
                sign = hn::Xor(sign, hn::ShiftLeft<8>(sign));
                sign = hn::Xor(sign, hn::ShiftLeft<4>(sign));
                sign = hn::Xor(sign, hn::ShiftLeft<2>(sign));
                sign = hn::Xor(sign, hn::ShiftLeft<1>(sign));
            }
            points[p] = hn::Or(points[p], hn::And(hn::ShiftRight<15>(sign), splat(1 << level)));
        }
    }
    butterflies<superset_xor>(points, rows.stages, rows.stages);
    for (int p = 0; p < n; ++p) {
        points[p] = hn::Xor(points[p], splat(rows.scrambling[p]));
    }
}

//! Decodes the box's centre with the shaping rows alone, which finds words of little energy.
inline void
shape(const tailoring& rows, std::size_t words, V* points, V* spare, i16* llr, i16* word)
{
    using paths_type = path_list<shaping_list>;
    const int n = rows.n;
    const int top = 1 << (rows.levels - 1);
    // What flipping its top bit adds to a coordinate's energy, in units that suit any box.
    for (int p = 0; p < n; ++p) {
        const V lower = hn::And(points[p], splat(top - 1));
        const V cost = hn::Mul(hn::Add(hn::Add(lower, lower), splat(1 - top)), splat(128 / top));
        spare[p] = signed_by(cost, hn::VecFromMask(D(), hn::TestBit(points[p], splat(top))));
    }
    for (std::size_t w = 0; w < words; ++w) {
        paths_type paths(shaping_list, shaping_reach);
        paths.broadcast(spare, w, n, llr);
        HWY_ALIGN i16 origin[shaping_list];
        sc_walk<paths_type>(paths, rows.trees.back(), rows.stages, 32).run(llr, word, origin);
        paths.collect(word, paths.winner(), n, spare, w);
    }
    for (int p = 0; p < n; ++p) {
        points[p] = hn::Xor(points[p], hn::And(spare[p], splat(top)));
    }
}

inline void encode_tailored(const geometry& g,
                            const tailoring& rows,
                            workspace& memory,
                            const std::uint8_t* bits,
                            std::size_t words,
                            float* out)
{
    const int pair_count = g.k / 2 + 16;
    arena space(memory,
                (2 * rows.n + g.row_stride + 2 * pair_count) * lanes + 3 * shaping_list * rows.n);
    V* points = space.take_vectors(rows.n);
    V* spare = space.take_vectors(rows.n);
    V* pairs = space.take_vectors(pair_count);
    i16* staging = space.take((g.row_stride + pair_count) * lanes);
    i16* llr = space.take(2 * shaping_list * rows.n);
    i16* word = space.take(shaping_list * rows.n);

    auto* bytes = reinterpret_cast<std::uint8_t*>(staging);
    std::memcpy(bytes, bits, words * g.k);
    gather(strided_rows<std::uint8_t>{ bytes, std::size_t(g.k) }, (g.k + 1) / 2, pairs);
    encode_rows(rows, pairs, points);
    if (rows.shaped) {
        shape(rows, words, points, spare, llr, word);
    }
    store_points(g, rows, points, spare, staging, words, out);
}
