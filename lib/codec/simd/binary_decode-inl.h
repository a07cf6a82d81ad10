// SPDX-License-Identifier: GPL-3.0-or-later
// The list decoder of one binary word. Included by list_kernels.cc once for each target.

class binary_decoder
{
public:
    //! In nats. A long word has so many frozen bits that a wrong path almost never ends with odds
    //! above 0: at (256, 768) one in 29,000 did, and that one at 6.
    static constexpr int settled_log_odds = 9;

    //! How many numbers it takes from an arena.
    static std::size_t room(const polar_code& code, int list_size)
    {
        return code.n * (2 * lanes + 3 * widest_line(list_size)) + 32 * lanes;
    }

    binary_decoder(const polar_code& code, int nat, int list_size, arena& space)
        : llrs(space.take_vectors(code.n + 2 * code.n * widest_line(list_size) / lanes + 32)),
          decisions(space.take_vectors(code.n)),
          spare(reinterpret_cast<i16*>(llrs + code.n)),
          d_code(code),
          d_sent(code.trees[0].sent),
          d_nat(nat),
          d_list_word(space.take(code.n * widest_line(list_size)))
    {
    }

    //! The input, for each position that is sent.
    V* llrs;
    //! The output: 0 or -1 for each of them.
    V* decisions;
    //! Room for n + 32 vectors, whenever nothing is being decoded. One place serves every step in
    //! turn, since with more the work no longer fits in the L2 cache.
    i16* spare;

    //! This overwrites the LLRs.
    void store_messages(const list_batch& batch)
    {
        // Each sixteenth of the word takes one bit of the lanes, so the transform is that much
        // less.
        const int stages = d_code.stages - 4;
        const int size = 1 << stages;
        V* packed = llrs;
        const V* word = decisions;
        const int sent = d_sent;
        for (int p = 0; p < size; ++p) {
            // From the last sixteenth down. A decision of -1 sets the lowest bit.
            V x = hn::Zero(D());
#pragma GCC unroll 4
            for (int at = sent - 1 - ((sent - 1 - p) & (size - 1)); at >= 0; at -= size) {
                x = hn::Sub(hn::Add(x, x), word[at]);
            }
            x = hn::Xor(x, hn::And(hn::ShiftRight<1>(x), splat(0x5555)));
            x = hn::Xor(x, hn::And(hn::ShiftRight<2>(x), splat(0x3333)));
            x = hn::Xor(x, hn::And(hn::ShiftRight<4>(x), splat(0x0f0f)));
            packed[p] = hn::Xor(x, hn::And(hn::ShiftRight<8>(x), splat(0x00ff)));
        }
        store_message(d_code, stages, packed, packed + size, spare, batch);
    }

    void decode_batch(single_paths& paths)
    {
        walk(paths, reinterpret_cast<i16*>(llrs), reinterpret_cast<i16*>(decisions));
    }

    template <typename Paths>
    void decode_word(std::size_t w, Paths& paths)
    {
        paths.broadcast(llrs, w, d_sent, spare);
        walk(paths, spare, d_list_word);
        paths.collect(d_list_word, paths.winner(), d_sent, decisions, w);
    }

private:
    template <typename Paths>
    void walk(Paths& paths, i16* llr, i16* word)
    {
        HWY_ALIGN i16 origin[Paths::capacity];
        sc_walk<Paths>(paths, d_code.trees[0], d_nat, true).run(llr, word, origin);
    }

    const polar_code& d_code;
    int d_sent;
    int d_nat;
    i16* d_list_word;
};

//! A word alone would leave all but one lane of a batch idle, so it starts with a list.
inline void decode_binary(const polar_code& code, int nat, workspace& memory, list_batch& batch)
{
    arena space(memory, binary_decoder::room(code, batch.list_size));
    binary_decoder decoder(code, nat, batch.list_size, space);
    for (int p = 0; p < code.trees[0].sent; ++p) {
        decoder.llrs[p] = splat(batch.rows[p]);
    }
    grow_list(decoder, 0, nat, binary_decoder::settled_log_odds, batch);
    decoder.store_messages(batch);
}
