// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/tailored/strength.h"

#include <algorithm>
#include <array>

namespace gr::barneswall {
namespace {

//! A table in 1/256 of an octave, at steps of half an octave from \p first. The end segments go on.
template <std::size_t Size>
octaves interpolate(const std::array<std::int16_t, Size>& table, int first, octaves x)
{
    constexpr int step = one_octave / 2;
    const std::int64_t along = x - first * one_octave;
    const auto i = std::clamp<std::int64_t>(along / step, 0, Size - 2);
    const std::int64_t rise = (table[i + 1] - table[i]) * (along - i * step) / (step / 256);
    return static_cast<octaves>(std::max<std::int64_t>(table[i] * 256 + rise, weakest));
}

// bench/design_tables.py made these.

//! A level's strength against its precision, from -4 octaves, with 2, 4, 8, 16 or endless points.
constexpr std::array<std::array<std::int16_t, 27>, 5> level_tables{ {
    { -1657, -1529, -1401, -1273, -1145, -1017, -889, -761, -633, -505, -377, -249, -121, 7,
      135,   263,   391,   519,   647,   775,   903,  1031, 1159, 1287, 1415, 1543, 1671 },
    { -1679, -1560, -1444, -1333, -1226, -1127, -1033, -945, -856, -758, -639, -498, -339, -172,
      -5,    157,   314,   464,   608,   748,   884,   1018, 1150, 1281, 1411, 1540, 1669 },
    { -1757, -1662, -1576, -1498, -1424, -1352, -1279, -1202, -1118, -1018, -884, -704, -495, -283,
      -82,   105,   278,   440,   592,   737,   877,   1013,  1146,  1278,  1409, 1539, 1668 },
    { -1948, -1881, -1815, -1748, -1680, -1610, -1537, -1460, -1376, -1270, -1104, -864, -598, -347,
      -122,  79,    261,   429,   585,   732,   873,   1010,  1145,  1277,  1408,  1538, 1668 },
    { -4096, -4096, -4096, -4096, -4096, -4096, -4096, -4096, -3510,
      -2442, -1684, -1139, -735,  -422,  -165,  53,    245,   418,
      578,   727,   870,   1008,  1143,  1276,  1407,  1538,  1667 },
} };

//! The strength of the min-sum of two LLRs against theirs, from -6 octaves.
constexpr std::array<std::int16_t, 31> min_sum_table{
    -2993, -2742, -2493, -2247, -2003, -1764, -1529, -1300, -1078, -862, -655,
    -456,  -265,  -82,   93,    260,   419,   573,   720,   862,   1000, 1135,
    1268,  1400,  1530,  1660,  1789,  1918,  2047,  2175,  2303
};

//! 1 / the variance of shaped points: a Gaussian of their entropy, and a tenth more.
octaves prior_precision(const level_model& model)
{
    constexpr octaves gaussian_with_margin = 259300; // 2 pi e / 1.1
    return gaussian_with_margin - 2 * model.levels * one_octave +
           2 * model.shaping_rows * (one_octave >> model.stages);
}

octaves level_strength(const level_model& model, int level, octaves precision)
{
    int table = std::min(model.levels - 1 - level, 3);
    if (model.shaping_rows > 0) {
        precision = log2_of(exp2_of(precision) + exp2_of(prior_precision(model)));
        // Shaped points seldom reach the edges, so each has about two neighbours.
        table = level == model.levels - 1 ? 2 : 4;
    }
    return interpolate(level_tables[table], -4, precision + 2 * level * one_octave);
}

octaves mean_strength(const level_model& model,
                      int level,
                      const std::vector<channel_state>& states,
                      octaves precision)
{
    if (states.size() == 1) {
        return level_strength(model, level, precision);
    }
    std::int64_t z = 0;
    for (const auto& [probability, weight] : states) {
        z += probability * z_of(level_strength(model, level, precision + weight)) / unity;
    }
    return strength_of(z);
}

//! Fills in a level's rows from its strength in rows[0].
void polarise(octaves* rows, int count)
{
    for (int half = count / 2; half > 0; half /= 2) {
        for (int i = 0; i < count; i += 2 * half) {
            rows[i + half] = rows[i] + one_octave;
            rows[i] = interpolate(min_sum_table, -6, rows[i]);
        }
    }
}

//! Adding two LLRs multiplies their Z.
octaves strength_of_sum(octaves a, octaves b)
{
    return std::max(a, b) + log2_of(unity + exp2_of(-std::abs(a - b)));
}

//! Of two bits' exclusive or. For erasures 1 - Z multiplies, and for bit flips 1 - Z^2 does.
//! Gaussian noise lies between, near 1 - Z^1.2, and that power adds a quarter to a strength.
octaves strength_of_xor(octaves a, octaves b)
{
    constexpr octaves power = one_octave / 4;
    const std::int64_t both = (unity - z_of(a + power)) * (unity - z_of(b + power)) / unity;
    // Past this, Z is too small to count in, and the weaker bit is all that matters.
    const bool certain = std::min(a, b) > 4 * one_octave;
    return certain ? std::min(a, b) : strength_of(unity - both) - power;
}

} // namespace

std::vector<channel_state> states_of(channel_kind channel)
{
    if (channel == channel_kind::awgn) {
        return { { unity, 0 } };
    }
    if (channel == channel_kind::bursty) {
        constexpr std::int64_t erased = unity / 200;
        return { { unity - erased, 0 }, { erased, weakest } };
    }
    // Rayleigh: the weight exceeds w with probability exp(-w).
    std::vector<channel_state> states;
    std::int64_t above = unity;
    for (octaves edge = -14 * one_octave; above > 0; edge += one_octave / 2) {
        const std::int64_t next = z_of(edge + log2_of_e);
        states.push_back({ above - next, edge - one_octave / 4 });
        above = next;
    }
    return states;
}

std::vector<octaves>
row_strengths(const level_model& model, channel_kind channel, octaves precision)
{
    const int n = 1 << model.stages;
    const auto states = states_of(channel);
    std::vector<octaves> rows(std::size_t(model.levels) * n);
    for (int level = 0; level < model.levels; ++level) {
        rows[level * n] = mean_strength(model, level, states, precision);
        polarise(&rows[level * n], n);
    }
    return rows;
}

std::vector<octaves> shaping_strengths(const level_model& model)
{
    std::vector<octaves> rows(std::size_t{ 1 } << model.stages);
    rows[0] = level_strength(model, model.levels - 1, weakest);
    polarise(rows.data(), 1 << model.stages);
    return rows;
}

std::vector<octaves> word_strengths(std::vector<octaves> blocks, int block_stages)
{
    const int count = int(blocks.size());
    for (int half = (1 << ceil_log2(count)) / 2; half > 0; half /= 2) {
        for (int i = 0; i + half < count; i = (i + half + 1) & ~half) {
            const octaves first = blocks[i];
            blocks[i] = strength_of_xor(first, blocks[i + half]);
            blocks[i + half] = strength_of_sum(first, blocks[i + half]);
        }
    }
    std::vector<octaves> rows(blocks.size() << block_stages);
    for (int i = 0; i < count; ++i) {
        rows[i << block_stages] = blocks[i];
        polarise(&rows[i << block_stages], 1 << block_stages);
    }
    return rows;
}

octaves least_precision(const std::function<std::vector<octaves>(octaves)>& strengths_at,
                        int rows,
                        octaves strength)
{
    octaves enough = 16 * one_octave;
    for (octaves step = 16 * one_octave; step >= one_octave / 256; step /= 2) {
        const auto found = strengths_at(enough - step);
        const auto reaches = [strength](octaves row) { return row >= strength; };
        if (std::count_if(found.begin(), found.end(), reaches) >= rows) {
            enough -= step;
        }
    }
    return enough;
}

octaves precision_for(const level_model& model, channel_kind channel, int rows, octaves strength)
{
    return least_precision(
        [&](octaves precision) { return row_strengths(model, channel, precision); },
        rows,
        strength);
}

} // namespace gr::barneswall
