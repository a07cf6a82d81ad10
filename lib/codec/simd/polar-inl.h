// SPDX-License-Identifier: GPL-3.0-or-later
// Successive cancellation on one word of a polar code. Included by list_kernels.cc once for
// each target.

//! A word to its rows' bits, and back.
struct superset_xor : subset_sum {
    static HWY_INLINE void mix(V& a, V& b) { a = hn::Xor(a, b); }
};

//! log 2 - log(1 + exp(-x)) starts at a slope of 1/2 and ends at log 2. The parabola that does both
//! is x/2 - x^2 / (16 log 2), up to its vertex at 4 log 2, or 11/4. This is 2^15 / (16 log 2),
//! rounded down so that every `nat` divides it.
constexpr int credit_curvature = 2944;

//! Walks a word's tree with min-sum nodes. A word's bits are 0 and -1.
template <typename Paths>
class sc_walk
{
public:
    //! \p shared_input says that every path starts with the same LLRs.
    sc_walk(Paths& paths, const polar_tree& tree, int nat, bool shared_input)
        : d_paths(paths),
          d_nodes(tree.nodes.data()),
          d_terms(tree.terms.data()),
          d_hashed(tree.hashed),
          d_stages(ceil_log2(int(tree.nodes.size()) / 2)),
          d_end(tree.sent + (1 << d_stages)),
          d_shared_input(shared_input),
          d_nat(nat),
          d_curvature(credit_curvature / nat)
    {
    }

    //! \p llr has n lines and room for n more. Returns whether the list forked; \p origin then
    //! tells which path each lane continues.
    bool run(i16* llr, i16* word, i16* origin)
    {
        return visit_seldom(1, d_stages, llr, word, origin);
    }

private:
    using tag = typename Paths::tag;
    using vector = hn::Vec<tag>;
    static constexpr tag d{};
    static constexpr int step = hn::MaxLanes(tag());

    //! Most nodes are small. Where lines are short too, code for each size is quicker.
    static constexpr int unrolled_stages = lanes > 1 && Paths::capacity <= lanes ? 3 : -1;
    static constexpr int any_size = -1;

    static HWY_INLINE vector load(const i16* from) { return hn::Load(d, from); }

    HWY_INLINE const i16* terms_of(int node, int log_size) const
    {
        return d_terms + (log_size - 1) * (1 << d_stages) + (node << log_size);
    }

    //! Calls apply(tag, offset) over \p count numbers, with the widest vectors that fit.
    template <typename Apply>
    static HWY_INLINE void sweep(std::size_t count, const Apply& apply)
    {
        if (count % (4 * lanes) == 0) {
            for (std::size_t at = 0; at < count; at += 4 * lanes) {
#pragma GCC unroll 4
                for (std::size_t i = 0; i < 4; ++i) {
                    apply(D(), at + i * lanes);
                }
            }
        } else {
            for (std::size_t at = 0; at < count; at += step) {
                apply(d, at);
            }
        }
    }

    HWY_NOINLINE bool visit_seldom(int node, int log_size, i16* llr, i16* word, i16* origin)
    {
        return visit<any_size>(node, log_size, llr, word, origin);
    }

    HWY_NOINLINE bool visit_small(int node, i16* llr, i16* word, i16* origin)
    {
        return visit<unrolled_stages>(node, unrolled_stages, llr, word, origin);
    }

    //! \p Log is \p log_size, or any_size.
    template <int Log>
    HWY_INLINE bool visit(int node, int log_size, i16* llr, i16* word, i16* origin)
    {
        if constexpr (Log == any_size && unrolled_stages > 0) {
            if (log_size == unrolled_stages && (node + 1) << log_size <= d_end) {
                return visit_small(node, llr, word, origin);
            }
        }
        if (d_nodes[node] == polar_tree::all_frozen) {
            if (d_hashed) {
                meet_frozen_rows(terms_of(node, log_size), 1 << log_size, llr, word);
            } else {
                meet_zeros(1 << log_size, llr, word);
            }
            return false;
        }
        if (d_nodes[node] == polar_tree::all_free) {
            const i16* terms = terms_of(node, log_size);
            if constexpr (!Paths::forks) {
                follow_signs(terms, 1 << log_size, llr, word);
                return false;
            } else if (const outcome came_to =
                           meet_free_rows(terms, 1 << log_size, llr, word, origin);
                       came_to != outcome::undecided) {
                return came_to == outcome::forked;
            }
        }
        if constexpr (Log == 0) {
            return false; // a single row is always decided
        } else if constexpr (Log > 0 && (Log == unrolled_stages || !Paths::forks)) {
            return split<Log>(node, Log, llr, word, origin);
        } else {
            return call_split<Log>(node, log_size, llr, word, origin);
        }
    }

    template <int Log>
    HWY_NOINLINE bool call_split(int node, int log_size, i16* llr, i16* word, i16* origin)
    {
        return split<Log>(node, Log == any_size ? log_size : Log, llr, word, origin);
    }

    //! The word is (a ^ b, b), where a is that of the first half of the rows and b the second's.
    template <int Log>
    HWY_INLINE bool split(int node, int log_size, i16* llr, i16* word, i16* origin)
    {
        constexpr int child = std::max(Log - 1, any_size);
        const int half = 1 << (log_size - 1);
        const std::size_t count = std::size_t(half) * d_paths.width();
        // Positions past these in the second half are shortened: known zeros, which change nothing.
        const int paired = Log > 0 ? half : std::min(half, d_end - (node << log_size) - half);
        if (paired <= 0) {
            return visit_seldom(2 * node, log_size - 1, llr, word, origin);
        }
        const std::size_t pairs = std::size_t(paired) * d_paths.width();
        i16* below = llr + 2 * count;
        if (pairs < count) {
            std::memcpy(below + pairs, llr + pairs, (count - pairs) * sizeof(i16));
        }
        // Down the tree's first branch, no decision has yet entered the LLRs.
        const bool untouched = d_shared_input && (node & (node - 1)) == 0;
        bool first_forked = false;
        if (Log == any_size && untouched && d_nodes[2 * node] == polar_tree::all_frozen) {
            // A lone path has no rival to gain on, and its hash is still 0.
            std::memset(word, 0, count * sizeof(i16));
        } else {
            sweep(pairs, [=](auto wide, std::size_t at) HWY_ATTR {
                const auto x = hn::LoadU(wide, llr + at);
                const auto y = hn::LoadU(wide, llr + count + at);
                hn::StoreU(hn::Max(hn::Min(x, y), negated(hn::Max(x, y))), wide, below + at);
            });
            first_forked = visit<child>(2 * node, log_size - 1, below, word, origin);
        }
        if constexpr (Paths::forks) {
            if (first_forked && !untouched) {
                d_paths.follow(origin, llr, half + paired);
            }
        }

        sweep(pairs, [=](auto wide, std::size_t at) HWY_ATTR {
            const auto x = signed_by(hn::LoadU(wide, llr + at), hn::LoadU(wide, word + at));
            hn::StoreU(hn::SaturatedAdd(x, hn::LoadU(wide, llr + count + at)), wide, below + at);
        });
        HWY_ALIGN i16 later[Paths::capacity];
        const bool second_forked = visit<child>(
            2 * node + 1, log_size - 1, below, word + count, first_forked ? later : origin);
        if constexpr (Paths::forks) {
            if (second_forked) {
                d_paths.follow(first_forked ? later : origin, word, half);
                if (first_forked) {
                    d_paths.follow(later, origin, 1);
                }
            }
        }

        sweep(pairs, [=](auto wide, std::size_t at) HWY_ATTR {
            hn::StoreU(hn::Xor(hn::LoadU(wide, word + at), hn::LoadU(wide, word + count + at)),
                       wide,
                       word + at);
        });
        return first_forked || second_forked;
    }

    //! A bit with LLR x costs a path |x| if it disagrees. Against a wrong path, whose bits
    //! are random, it also earns log 2 - log(1 + exp(-|x|)): here a parabola that levels off.
    HWY_INLINE void meet_frozen_rows(const i16* terms, int size, const i16* llr, i16* word)
    {
        const int width = d_paths.width();
        const auto level_off = fill(d, d_nat * 11 / 4);
        const auto curvature = fill(d, d_curvature);
        for (int at = 0; at < width; at += step) {
            const auto hash = load(d_paths.hash + at);
            auto penalty = hn::Zero(d);
            auto credit = hn::Zero(d);
            for (int p = 0; p < size; ++p) {
                const auto bit =
                    hn::VecFromMask(d, hn::Gt(hn::And(hash, fill(d, terms[p])), hn::Zero(d)));
                hn::Store(bit, d, word + p * width + at);
                const auto agreement = signed_by(load(llr + p * width + at), bit);
                const auto against = negated(agreement);
                penalty = hn::SaturatedAdd(penalty, hn::Max(against, hn::Zero(d)));
                const auto x = hn::Min(hn::Max(agreement, against), level_off);
                const auto slope = hn::Sub(fill(d, 1 << 14), hn::Mul(x, curvature));
                credit = hn::SaturatedAdd(credit, hn::MulFixedPoint15(x, slope));
            }
            d_paths.meet_frozen_rows(at, penalty, credit);
        }
    }

    HWY_INLINE void meet_zeros(int size, const i16* llr, i16* word)
    {
        const int width = d_paths.width();
        for (int at = 0; at < width; at += step) {
            auto gain = hn::Zero(d);
            for (int p = at; p < size * width; p += width) {
                gain = hn::SaturatedAdd(gain, hn::Min(load(llr + p), hn::Zero(d)));
            }
            d_paths.meet_frozen_rows(at, negated(gain), hn::Zero(d));
        }
        sweep(size * width, [=](auto wide, std::size_t at) HWY_ATTR {
            hn::StoreU(hn::Zero(wide), wide, word + at);
        });
    }

    //! A single path has no choice to wait for, so one pass does all.
    HWY_INLINE void follow_signs(const i16* terms, int size, const i16* llr, i16* word)
    {
        auto weakest = fill(d, most);
        auto hash = load(d_paths.hash);
#pragma GCC unroll 2
        for (int p = 0; p < size; ++p) {
            const auto x = load(llr + p * step);
            const auto bit = hn::ShiftRight<15>(x);
            hn::Store(bit, d, word + p * step);
            weakest = hn::Min(weakest, signed_by(x, bit));
            hash = hn::Xor(hash, hn::And(bit, fill(d, terms[p])));
        }
        hn::Store(hash, d, d_paths.hash);
        d_paths.drop_a_path(weakest);
    }

    //! With min-sum nodes, the cheapest way to leave a free node's signs is to flip its weakest.
    HWY_INLINE outcome meet_free_rows(const i16* terms, int size, i16* llr, i16* word, i16* origin)
    {
        const int width = d_paths.width();
        vector weakest[Paths::capacity / step];
        for (int at = 0; at < width; at += step) {
            auto lowest = fill(d, most);
            for (int p = 0; p < size; ++p) {
                const auto x = load(llr + p * width + at);
                lowest = hn::Min(lowest, hn::Max(x, negated(x)));
            }
            weakest[at / step] = lowest;
        }
        const outcome came_to = d_paths.meet_free_rows(weakest, size == 1, origin, word);
        if (came_to == outcome::undecided) {
            return came_to;
        }
        if (came_to == outcome::forked) {
            d_paths.follow(origin, llr, 1);
            for (int at = 0; at < width; at += step) {
                hn::Store(hn::Xor(load(llr + at), load(word + at)), d, llr + at);
            }
        }
        sweep(size * width, [=](auto wide, std::size_t at) HWY_ATTR {
            hn::StoreU(hn::ShiftRight<15>(hn::LoadU(wide, llr + at)), wide, word + at);
        });
        for (int at = 0; at < width && d_hashed; at += step) {
            auto hash = load(d_paths.hash + at);
            for (int p = 0; p < size; ++p) {
                hash = hn::Xor(hash, hn::And(load(word + p * width + at), fill(d, terms[p])));
            }
            hn::Store(hash, d, d_paths.hash + at);
        }
        return came_to;
    }

    Paths& d_paths;
    const polar_tree::node* d_nodes;
    const i16* d_terms;
    bool d_hashed;
    int d_stages;
    //! The first leaf that is shortened.
    int d_end;
    bool d_shared_input;
    int d_nat;
    int d_curvature;
};
