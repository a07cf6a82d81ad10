// SPDX-License-Identifier: GPL-3.0-or-later
// The list decoder of one binary word. Included by list_kernels.cc once for each target.

class binary_decoder
{
public:
    //! How many numbers it takes from an arena.
    static std::size_t room(const polar_code& code, int list_size)
    {
        return 3 * code.n * (lanes + widest_line(list_size));
    }

    binary_decoder(const polar_code& code, int nat, int list_size, arena& space)
        : llrs(space.take_vectors(2 * code.n)),
          decisions(space.take_vectors(code.n)),
          d_code(code),
          d_nat(nat),
          d_list_llrs(space.take(2 * code.n * widest_line(list_size))),
          d_list_word(space.take(code.n * widest_line(list_size)))
    {
    }

    //! The input, for each position that is sent. A shortened one takes the greatest number.
    V* llrs;
    //! The output: 0 or -1 for each position.
    V* decisions;

    void decode_batch(single_paths& paths)
    {
        walk(paths, reinterpret_cast<i16*>(llrs), reinterpret_cast<i16*>(decisions));
    }

    template <typename Paths>
    void decode_word(std::size_t w, Paths& paths)
    {
        paths.broadcast(llrs, w, d_code.n, d_list_llrs);
        walk(paths, d_list_llrs, d_list_word);
        paths.collect(d_list_word, paths.winner(), d_code.n, decisions, w);
    }

private:
    template <typename Paths>
    void walk(Paths& paths, i16* llr, i16* word)
    {
        HWY_ALIGN i16 origin[Paths::capacity];
        sc_walk<Paths>(paths, d_code.trees[0], d_code.stages, d_nat).run(llr, word, origin);
    }

    const polar_code& d_code;
    int d_nat;
    i16* d_list_llrs;
    i16* d_list_word;
};
