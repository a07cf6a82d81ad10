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
        const std::uint8_t* bits = batch.bits + w * g.k;
        const auto fetch = [=, k = g.k, m = g.m](int i) {
            hwy::Prefetch(bits + (i * k >> m));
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
