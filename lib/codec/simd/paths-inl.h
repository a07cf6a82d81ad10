// SPDX-License-Identifier: GPL-3.0-or-later
// The paths of a list decoder, one in each lane. Included by list_kernels.cc once for each target.
//
// An array of values holds a "line" for each position, and a line holds that value for every path.

using i16 = std::int16_t;
constexpr i16 most = std::numeric_limits<i16>::max();

template <typename Tag>
HWY_INLINE hn::Vec<Tag> fill(Tag d, int value)
{
    return hn::Set(d, static_cast<i16>(value));
}

//! Unlike Neg(), safe on the most negative number.
template <typename Vector>
HWY_INLINE Vector negated(Vector x)
{
    return hn::SaturatedSub(hn::Zero(hn::DFromV<Vector>()), x);
}

//! -x where \p sign is -1, and x where it is 0.
template <typename Vector>
HWY_INLINE Vector signed_by(Vector x, Vector sign)
{
    return hn::SaturatedSub(hn::Xor(x, sign), sign);
}

//! Of lanes that are 0 or more.
template <typename Tag>
HWY_INLINE int least_lane(Tag /* d */, hn::Vec<Tag> x)
{
#if HWY_TARGET != HWY_SCALAR
    if constexpr (hn::MaxLanes(Tag()) > 8) {
        const hn::Half<Tag> half;
        return least_lane(half, hn::Min(hn::LowerHalf(half, x), hn::UpperHalf(half, x)));
    }
#endif
    // x86 has one instruction for 8 unsigned lanes.
    const hn::RebindToUnsigned<Tag> unsigned_tag;
    return hn::GetLane(hn::MinOfLanes(unsigned_tag, hn::BitCast(unsigned_tag, x)));
}

//! Takes arrays of 16-bit numbers off a workspace, each aligned for any vector.
class arena
{
public:
    arena(workspace& memory, std::size_t numbers)
    {
        memory.reserve(numbers * sizeof(i16) + (1 << 14));
        d_next = memory.as<i16>();
    }

    i16* take(std::size_t numbers)
    {
        i16* taken = d_next;
        // The gap keeps arrays out of each other's cache sets, and takes a transpose's overrun.
        d_next += (numbers + 31) / 32 * 32 + 9 * 32;
        return taken;
    }

    V* take_vectors(std::size_t count) { return reinterpret_cast<V*>(take(count * lanes)); }

private:
    i16* d_next;
};

//! What a free node comes to.
enum class outcome { signs_followed, undecided, forked };

//! A batch of words, each with a single path.
struct single_paths {
    using tag = D;
    static constexpr bool forks = false;
    static constexpr int capacity = lanes;
    static constexpr int width() { return lanes; }

    HWY_ALIGN i16 hash[lanes] = {};
    //! The logarithm of each path's odds against the best that has been dropped.
    V odds;

    single_paths() : odds(splat(most)) {}

    HWY_INLINE void meet_frozen_rows(int /* at */, V penalty, V credit)
    {
        odds = hn::SaturatedAdd(odds, hn::Sub(credit, penalty));
    }

    HWY_INLINE void drop_a_path(V behind) { odds = hn::Min(odds, behind); }
};

//! The paths of one word. With a \p Width of 0, the lines' width is set at run time.
template <int Width>
class path_list
{
public:
    static constexpr bool forks = true;
    static constexpr int capacity = Width > 0 ? Width : decoder::max_list_size;
    using tag = hn::CappedTag<i16, std::min(capacity, 16)>;
    using vector = hn::Vec<tag>;

    HWY_ALIGN i16 hash[capacity];

    //! No path is made that would be \p reach or more behind the best.
    path_list(int size, int reach) : d_width((size + 15) / 16 * 16), d_reach(reach)
    {
        for (int lane = 0; lane < width(); ++lane) {
            hash[lane] = 0;
            d_rival[lane] = most;
            d_metric[lane] = lane == 0 ? 0 : most;
            d_idle[lane] = lane < size ? 0 : most;
        }
    }

    int width() const { return Width > 0 ? Width : d_width; }

    //! Gives every path the values of one word of a batch.
    void broadcast(const V* batch, std::size_t word, int count, i16* lines) const
    {
        const i16* from = reinterpret_cast<const i16*>(batch) + word;
#pragma GCC unroll 4
        for (int p = 0; p < count; ++p) {
            for (int v = 0; v < used(); ++v) {
                hn::Store(hn::Set(d, from[p * lanes]), d, lines + p * width() + v * step);
            }
        }
    }

    //! Gives one word of a batch the values of one path.
    void collect(const i16* lines, int lane, int count, V* batch, std::size_t word) const
    {
        i16* to = reinterpret_cast<i16*>(batch) + word;
#pragma GCC unroll 4
        for (int p = 0; p < count; ++p) {
            to[p * lanes] = lines[p * width() + lane];
        }
    }

    int winner() const { return int(std::min_element(d_metric, d_metric + width()) - d_metric); }

    //! The logarithm of a path's odds against the best that has been dropped.
    int odds_on_dropped(int lane) const { return d_rival[lane] - d_metric[lane]; }

    //! The same against the best other path in the list.
    int odds_on_kept(int lane) const
    {
        int second = most;
        for (int other = 0; other < width(); ++other) {
            second = other == lane ? second : std::min<int>(second, d_metric[other]);
        }
        return second - d_metric[lane];
    }

    HWY_INLINE void meet_frozen_rows(int at, vector penalty, vector credit)
    {
        hn::Store(hn::SaturatedAdd(load(d_metric + at), penalty), d, d_metric + at);
        hn::Store(hn::SaturatedAdd(load(d_rival + at), credit), d, d_rival + at);
    }

    //! \p weakest is what it costs each path to flip a sign of a free node. If that
    //! would earn a place in the list, only a node of one row can be decided. Then the best flipped
    //! paths replace the worst kept ones, \p origin tells which path each lane continues, and
    //! \p flipped_lanes is -1 for the new ones.
    HWY_INLINE outcome meet_free_rows(const vector* weakest,
                                      bool one_row,
                                      i16* origin,
                                      i16* flipped_lanes)
    {
        vector kept[vectors];
        vector flipped[vectors];
        // How far each path is from the greatest metric: least for the first to go.
        vector room[vectors];
        for (int v = 0; v < used(); ++v) {
            kept[v] = hn::Max(load(d_metric + v * step), load(d_idle + v * step));
            flipped[v] = hn::SaturatedAdd(kept[v], weakest[v]);
            room[v] = hn::Max(hn::Sub(fill(d, most), kept[v]), load(d_idle + v * step));
        }
        const int best = least(kept);
        int best_flipped = least(flipped);
        int least_room = least(room);
        const auto earns_a_place = [&] {
            return best_flipped < std::min(most - least_room, best + d_reach);
        };
        if (!earns_a_place()) {
            settle(kept, best, best_flipped);
            return outcome::signs_followed;
        }
        if (!one_row) {
            return outcome::undecided;
        }

        vector from_lane[vectors];
        for (int v = 0; v < used(); ++v) {
            from_lane[v] = fill(d, -1);
        }
        int evicted = most;
        do {
            const auto from = fill(d, find(flipped, best_flipped));
            const auto to = fill(d, find(room, least_room));
            evicted = most - least_room;
            for (int v = 0; v < used(); ++v) {
                const auto replaced = hn::Eq(lane_numbers(v), to);
                from_lane[v] = hn::IfThenElse(replaced, from, from_lane[v]);
                kept[v] = hn::IfThenElse(replaced, fill(d, best_flipped), kept[v]);
                room[v] = hn::IfThenElse(replaced, fill(d, most), room[v]);
                flipped[v] =
                    hn::IfThenElse(hn::Eq(lane_numbers(v), from), fill(d, most), flipped[v]);
            }
            best_flipped = least(flipped);
            least_room = least(room);
        } while (earns_a_place());

        for (int v = 0; v < used(); ++v) {
            const auto is_new = hn::Gt(from_lane[v], fill(d, -1));
            hn::Store(hn::IfThenElse(is_new, from_lane[v], lane_numbers(v)), d, origin + v * step);
            hn::Store(hn::VecFromMask(d, is_new), d, flipped_lanes + v * step);
        }
        follow(origin, hash, 1);
        follow(origin, d_rival, 1);
        settle(kept, best, std::min(evicted, best_flipped));
        return outcome::forked;
    }

    //! Gives each lane of \p count lines the values of the path that it continues.
    HWY_INLINE void follow(const i16* origin, i16* lines, int count) const
    {
#if HWY_TARGET != HWY_SCALAR
        if constexpr (Width > 0) {
            follow_by_shuffles(origin, lines, count);
            return;
        }
#endif
        std::uint8_t moved[capacity];
        int moves = 0;
        for (int lane = 0; lane < width(); ++lane) {
            moved[moves] = std::uint8_t(lane);
            moves += origin[lane] != lane ? 1 : 0;
        }
        for (i16* line = lines; line < lines + count * width(); line += width()) {
            HWY_ALIGN i16 before[capacity];
            for (int at = 0; at < width(); at += step) {
                hn::Store(load(line + at), d, before + at);
            }
            for (int i = 0; i < moves; ++i) {
                line[moved[i]] = before[origin[moved[i]]];
            }
        }
    }

private:
    static constexpr tag d{};
    static constexpr int step = hn::MaxLanes(tag());
    static constexpr int vectors = capacity / step;

    int used() const { return width() / step; }
    static HWY_INLINE vector load(const i16* from) { return hn::Load(d, from); }
    static HWY_INLINE vector lane_numbers(int v)
    {
        return hn::Add(hn::Iota(d, 0), fill(d, v * step));
    }

    HWY_INLINE int least(const vector* values) const
    {
        vector lowest = fill(d, most);
        for (int v = 0; v < used(); ++v) {
            lowest = hn::Min(lowest, values[v]);
        }
        return least_lane(d, lowest);
    }

    //! The first lane that holds \p value.
    HWY_INLINE int find(const vector* values, int value) const
    {
        vector first = fill(d, most);
        for (int v = 0; v < used(); ++v) {
            const auto here = hn::Eq(values[v], fill(d, value));
            first = hn::Min(first, hn::IfThenElse(here, lane_numbers(v), fill(d, most)));
        }
        return least_lane(d, first);
    }

    //! Counts from the best path, so that nothing overflows, and notes the best path dropped.
    HWY_INLINE void settle(const vector* metric, int best, int dropped)
    {
        for (int v = 0; v < used(); ++v) {
            const auto rival = hn::Min(load(d_rival + v * step), fill(d, dropped));
            hn::Store(hn::SaturatedSub(rival, fill(d, best)), d, d_rival + v * step);
            const auto behind = hn::Sub(metric[v], fill(d, best));
            hn::Store(hn::Max(behind, load(d_idle + v * step)), d, d_metric + v * step);
        }
    }

#if HWY_TARGET != HWY_SCALAR
    static HWY_INLINE vector byte_pairs(vector lane)
    {
        return hn::Add(hn::Mul(lane, fill(d, 0x0202)), fill(d, 0x0100));
    }

    //! A shuffle reaches 8 lanes, so each vector is put together from every block of 8.
    static HWY_INLINE void follow_by_shuffles(const i16* origin, i16* lines, int count)
    {
        constexpr int blocks = Width / 8;
        if constexpr (Width == 8 && lanes > 8) {
            if (count * Width > 2 * int(lanes)) {
                // Several lines to a vector, as their readers take them.
                HWY_ALIGN i16 bytes[Width];
                hn::Store(byte_pairs(load(origin)), d, bytes);
                const V picks = hn::LoadDup128(D(), bytes);
#pragma GCC unroll 4
                for (i16* at = lines; at < lines + count * Width; at += lanes) {
                    hn::StoreU(hn::TableLookupBytes(hn::LoadU(D(), at), picks), D(), at);
                }
                return;
            }
        }
        vector picks[vectors][blocks];
        for (int v = 0; v < vectors; ++v) {
            const auto lane = load(origin + v * step);
            const auto bytes = byte_pairs(hn::And(lane, fill(d, 7)));
            for (int b = 0; b < blocks; ++b) {
                const auto here = hn::Eq(hn::ShiftRight<3>(lane), fill(d, b));
                picks[v][b] = blocks == 1 ? bytes : hn::IfThenElse(here, bytes, fill(d, -1));
            }
        }
        for (i16* line = lines; line < lines + count * Width; line += Width) {
            vector before[blocks];
            for (int b = 0; b < blocks; ++b) {
                before[b] = hn::LoadDup128(d, line + 8 * b);
            }
            for (int v = 0; v < vectors; ++v) {
                auto after = hn::TableLookupBytesOr0(before[0], picks[v][0]);
                for (int b = 1; b < blocks; ++b) {
                    after = hn::Or(after, hn::TableLookupBytesOr0(before[b], picks[v][b]));
                }
                hn::Store(after, d, line + v * step);
            }
        }
    }
#endif

    //! Squared distance so far.
    HWY_ALIGN i16 d_metric[capacity];
    //! That of the best path dropped, plus the credit for the frozen bits that this path has met
    //! since.
    HWY_ALIGN i16 d_rival[capacity];
    //! The greatest number in the lanes past the list's size, and else 0.
    HWY_ALIGN i16 d_idle[capacity];
    int d_width;
    int d_reach;
};
