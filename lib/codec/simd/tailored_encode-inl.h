// SPDX-License-Identifier: GPL-3.0-or-later
// The tailored codes' encoder. Included by list_kernels.cc once for each target.

//! Which shaping bits are picked is not part of the format. A longer list would save 0.03 dB, and
//! paths that are further behind never win.
constexpr int shaping_list = 8;
constexpr int shaping_reach = 400;

//! From pairs of message bits to the words, with every shaping bit 0. Bit j of \p words is word j.
inline void encode_rows(const polar_code& rows, const V* pairs, V* words)
{
    const int n = rows.n;
    for (int p = 0; p < n; ++p) {
        words[p] = hn::Zero(D());
    }
    V hash = hn::Zero(D());
    for (int level = 0, taken = 0; level < int(rows.trees.size()); ++level) {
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
            words[p] = hn::Or(words[p], hn::And(hn::ShiftRight<15>(sign), splat(1 << level)));
        }
    }
    butterflies<superset_xor>(words, rows.stages, rows.stages);
    for (int p = 0; p < n; ++p) {
        words[p] = hn::Xor(words[p], splat(rows.scrambling[p]));
    }
}

//! Finds the word of the shaping rows that costs least, by decoding. \p costs has what a 1 costs at
//! each position, and then that word as 0 and -1.
inline void cheapest_flips(const tailoring& rows, std::size_t words, V* costs, i16* scratch)
{
    using paths_type = path_list<shaping_list>;
    const int n = rows.coordinates;
    i16* llr = scratch;
    i16* word = scratch + 2 * shaping_list * n;
    for (std::size_t w = 0; w < words; ++w) {
        paths_type paths(shaping_list, shaping_reach);
        paths.broadcast(costs, w, n, llr);
        HWY_ALIGN i16 origin[shaping_list];
        sc_walk<paths_type>(paths, *rows.shaping_tree, 32, true).run(llr, word, origin); // NOLINT
        paths.collect(word, paths.winner(), n, costs, w);
    }
}

//! Flips the top level's bits.
inline void
shape_levels(const tailoring& rows, std::size_t words, V* points, V* spare, i16* scratch)
{
    const int n = rows.coordinates;
    const int top = 1 << (rows.levels - 1);
    // What flipping its top bit adds to a coordinate's energy, in units that suit any box.
    for (int p = 0; p < n; ++p) {
        const V lower = hn::And(points[p], splat(top - 1));
        const V cost = hn::Mul(hn::Add(hn::Add(lower, lower), splat(1 - top)), splat(128 / top));
        spare[p] = signed_by(cost, hn::VecFromMask(D(), hn::TestBit(points[p], splat(top))));
    }
    cheapest_flips(rows, words, spare, scratch);
    for (int p = 0; p < n; ++p) {
        points[p] = hn::Xor(points[p], hn::And(spare[p], splat(top)));
    }
}

//! Each flip mirrors one point between the inner and the outer half, and changes another's sign.
inline void
shape_gray(const tailoring& rows, std::size_t words, V* word, V* points, V* spare, i16* scratch)
{
    const int n = rows.coordinates;
    const int half = 1 << (rows.levels - 1);
    const std::uint16_t* interleaver = &rows.interleaver[rows.labels.shaping_block * n];
    map_to_points(rows, word, points);
    for (int p = 0; p < n; ++p) {
        const V point = points[interleaver[p]];
        const V doubled = hn::Abs(hn::Sub(hn::Add(point, point), splat(2 * half - 1)));
        spare[p] = hn::Mul(hn::Sub(splat(half), doubled), splat(128 / half));
    }
    cheapest_flips(rows, words, spare, scratch);
    V* mirroring = word + rows.labels.shaping_block * n;
    for (int p = 0; p < n; ++p) {
        word[p] = hn::Xor(word[p], spare[p]);
        mirroring[p] = hn::Xor(mirroring[p], spare[p]);
    }
}

//! From \p words messages of \p k bytes to pairs of bits in the lanes.
inline void load_message(const std::uint8_t* bits, int k, std::size_t words, i16* staging, V* pairs)
{
    auto* bytes = reinterpret_cast<std::uint8_t*>(staging);
    std::memcpy(bytes, bits, words * k);
    gather(strided_rows<std::uint8_t>{ bytes, std::size_t(k) }, (k + 1) / 2, pairs);
}

inline void encode_binary(const polar_code& code,
                          workspace& memory,
                          const std::uint8_t* bits,
                          std::uint8_t* out)
{
    const int k = int(code.message_rows.size());
    arena space(memory, (code.n + k + 32) * lanes);
    V* word = space.take_vectors(code.n);
    V* pairs = space.take_vectors(k / 2 + 16);
    load_message(bits, k, 1, space.take((k / 2 + 16) * lanes), pairs);
    encode_rows(code, pairs, word);
    for (int p = 0; p < code.trees[0].sent; ++p) {
        out[p] = std::uint8_t(hn::GetLane(word[p]));
    }
}

inline void encode_tailored(const geometry& g,
                            const tailoring& rows,
                            workspace& memory,
                            const std::uint8_t* bits,
                            std::size_t words,
                            float* out)
{
    const int n = rows.coordinates;
    const int pair_count = g.k / 2 + 16;
    arena space(memory,
                (rows.n + 2 * n + g.row_stride + 2 * pair_count) * lanes + 3 * shaping_list * n);
    V* word = space.take_vectors(rows.n);
    V* points = space.take_vectors(n);
    V* spare = space.take_vectors(n);
    V* pairs = space.take_vectors(pair_count);
    i16* staging = space.take((g.row_stride + pair_count) * lanes);
    i16* scratch = space.take(3 * shaping_list * n);

    load_message(bits, g.k, words, staging, pairs);
    encode_rows(rows, pairs, word);
    if (rows.bit_interleaved) {
        if (rows.shaped) {
            shape_gray(rows, words, word, points, spare, scratch);
        }
        map_to_points(rows, word, points);
    } else {
        if (rows.shaped) {
            shape_levels(rows, words, word, spare, scratch);
        }
        deinterleave(rows, word, points);
    }
    store_points(g, points, staging, words, out);
}
