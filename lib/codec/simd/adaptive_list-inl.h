// SPDX-License-Identifier: GPL-3.0-or-later
// What every list decoder does around its code's own part. Included by list_kernels.cc once for
// each target.
//
// A batch of words first gets one path each, side by side in the lanes. A word that is left in
// doubt then has the lanes to itself, for ever longer lists.

//! In nats: a short list makes no path that is this far past the odds that settle a word.
constexpr int short_reach = 4;

inline int widest_line(int list_size) { return std::max<int>(32, (list_size + 15) / 16 * 16); }

//! Returns the odds that a longer list would change nothing.
template <typename Decoder, typename Paths>
HWY_NOINLINE int decode_with_list(Decoder& decoder, std::size_t w, Paths paths, list_batch& batch)
{
    decoder.decode_word(w, paths);
    const int winner = paths.winner();
    const int odds = paths.odds_on_dropped(winner);
    batch.log_odds[w] = i16(std::clamp<int>(odds, -most, paths.odds_on_kept(winner)));
    return odds;
}

//! Decodes word \p w with ever longer lists until its odds reach \p settled nats.
template <typename Decoder>
void grow_list(Decoder& decoder, std::size_t w, int nat, int settled, list_batch& batch)
{
    const int longest = batch.list_size;
    for (int size = 8;; size = size == 8 ? 32 : longest) {
        size = std::min(size, longest);
        const int reach = size == longest ? most : (settled + short_reach) * nat;
        int odds = 0;
        if (size <= 8) {
            odds = decode_with_list(decoder, w, path_list<8>(size, reach), batch);
        } else if (size <= 32) {
            odds = decode_with_list(decoder, w, path_list<32>(size, reach), batch);
        } else {
            odds = decode_with_list(decoder, w, path_list<0>(size, reach), batch);
        }
        if (size == longest || odds >= settled * nat) {
            batch.longest_list[w] = size;
            return;
        }
    }
}

//! \p decoder has decode_batch(paths) and decode_word(w, paths), and keeps their decisions.
template <typename Decoder>
void decode_adaptively(Decoder& decoder, int nat, int settled, list_batch& batch)
{
    single_paths paths;
    decoder.decode_batch(paths);
    hn::StoreU(paths.odds, D(), batch.log_odds.data());
    batch.longest_list.fill(1);
    for (std::size_t w = 0; w < batch.words && batch.list_size > 1; ++w) {
        if (batch.log_odds[w] < settled * nat) {
            grow_list(decoder, w, nat, settled, batch);
        }
    }
}

//! Bit j of \p words is word j, of 2^stages bits, so one transform in place gives every word's
//! rows.
inline void store_message(
    const polar_code& code, int stages, V* words, V* pairs, i16* staging, const list_batch& batch)
{
    butterflies<superset_xor>(words, stages, stages);
    const int k = int(code.message_rows.size());
    const int* message_rows = code.message_rows.data();
    const auto bit = [=, last = (1 << stages) - 1](int i) HWY_ATTR {
        const int row = message_rows[i];
        return hn::And(hn::ShiftRightSame(words[row & last], row >> stages), splat(1));
    };
    for (int i = 0; i < k / 2; ++i) {
        pairs[i] = hn::Or(bit(2 * i), hn::ShiftLeft<8>(bit(2 * i + 1)));
    }
    if (k % 2 == 1) {
        pairs[k / 2] = bit(k - 1);
    }
    // A transpose writes every lane, 16 bytes at a time.
    const bool fits = batch.words == lanes && k % 16 == 0;
    auto* bytes = fits ? batch.bits : reinterpret_cast<std::uint8_t*>(staging);
    scatter(pairs, (k + 1) / 2, strided_rows<std::uint8_t>{ bytes, std::size_t(k) });
    if (!fits) {
        std::memcpy(batch.bits, bytes, batch.words * k);
    }
}

//! From a vector for each coordinate to each word's symbols.
inline void
store_points(const geometry& g, const V* points, i16* staging, std::size_t words, float* out)
{
    scatter(points, 2 * g.n, rows_of(g, staging));
    widen(g, staging, words, out);
}
