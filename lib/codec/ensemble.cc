// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/ensemble.h"

#include "codec/bases.h"

#include <cmath>
#include <numeric>

namespace gr::barneswall {
namespace {

//! Noise never reaches this far past the box; a limit lets distances be taken in 16 bits.
constexpr double outlier_margin = 8;

} // namespace

ensemble_engine::ensemble_engine(const code& c, double epsilon, int attempts)
    : d_code(c), d_geometry(c), d_simd(active_kernels()),
      d_trimming(make_quantiser(c, d_geometry.fraction_bits, epsilon, false)),
      d_centring(make_quantiser(c, attempt_format(d_geometry).fraction_bits, outlier_margin, true)),
      d_bases(make_bases(d_geometry, attempts - 1)), d_rule(c, attempts),
      d_group(max_lanes * std::clamp(1024 / c.n(), 2, 32)), d_searches(d_group), d_point(c.n())
{
    const std::size_t row_bytes = 2 * c.n() * sizeof(std::int16_t);
    d_memory.reserve(d_simd.workspace_bytes(d_geometry));
    d_centred.reserve(d_group * row_bytes);
    d_winners.reserve(d_group * row_bytes);
    d_batch_rows.reserve(d_simd.lanes * row_bytes);
    d_candidates.reserve(d_simd.lanes * row_bytes);
    d_unfinished.reserve(d_group);
}

void ensemble_engine::decode(const std::complex<float>* symbols,
                             std::size_t words,
                             std::uint8_t* bits,
                             const decode_details& details)
{
    const geometry& g = d_geometry;
    for (std::size_t done = 0; done < words; done += d_group) {
        const std::size_t count = std::min(d_group, words - done);
        start(symbols + done * g.n, count);
        for (drop_finished(); !d_unfinished.empty(); drop_finished()) {
            attempt_round();
        }
        label(count, bits + done * g.k);
        describe(symbols + done * g.n, count, skip_words(details, done, g.n));
    }
}

std::int16_t* ensemble_engine::row(workspace& rows, std::size_t index) const
{
    return rows.as<std::int16_t>() + index * 2 * d_geometry.n;
}

//! The first attempt is the BWCD, for its guarantee inside the packing radius.
void ensemble_engine::start(const std::complex<float>* symbols, std::size_t words)
{
    const std::size_t parts = 2 * d_geometry.n;
    std::fill_n(d_searches.begin(), words, search_state{});
    d_unfinished.resize(words);
    std::iota(d_unfinished.begin(), d_unfinished.end(), 0);
    for (std::size_t first = 0; first < words; first += d_simd.lanes) {
        const std::size_t count = std::min(d_simd.lanes, words - first);
        const float* input = reinterpret_cast<const float*>(symbols) + first * parts;
        d_simd.quantise(input, count * parts, d_trimming, row(d_batch_rows, 0));
        d_simd.quantise(input, count * parts, d_centring, row(d_centred, first));
        std::array<const std::int16_t*, max_lanes> centred{};
        for (std::size_t lane = 0; lane < d_simd.lanes; ++lane) {
            centred[lane] = row(d_centred, first + lane);
        }
        d_simd.first_attempt(d_geometry,
                             d_memory,
                             row(d_batch_rows, 0),
                             centred.data(),
                             row(d_candidates, 0),
                             d_distances.data());
        for (std::size_t lane = 0; lane < count; ++lane) {
            read_lane(lane, first + lane);
        }
    }
}

//! Gives each unfinished word at least one attempt, but for those that would half fill a batch.
void ensemble_engine::attempt_round()
{
    const std::size_t waiting = d_unfinished.size();
    const std::size_t batches = std::max<std::size_t>(waiting / d_simd.lanes, 1);
    std::array<const basis*, max_lanes> bases{};
    std::array<const std::int16_t*, max_lanes> centred{};
    std::array<std::size_t, max_lanes> words{};
    for (std::size_t batch = 0, next = 0, ahead = 0; batch < batches; ++batch) {
        for (std::size_t lane = 0; lane < d_simd.lanes; ++lane) {
            words[lane] = d_unfinished[next];
            const std::size_t attempt = d_searches[words[lane]].attempts - 1 + ahead;
            bases[lane] = &d_bases[std::min(attempt, d_bases.size() - 1)];
            centred[lane] = row(d_centred, words[lane]);
            if (++next == waiting) {
                next = 0;
                ++ahead;
            }
        }
        d_simd.attempt(d_geometry,
                       d_memory,
                       bases.data(),
                       centred.data(),
                       row(d_candidates, 0),
                       d_distances.data());
        for (std::size_t lane = 0; lane < d_simd.lanes; ++lane) {
            read_lane(lane, words[lane]);
        }
    }
}

void ensemble_engine::read_lane(std::size_t lane, std::size_t word)
{
    search_state& search = d_searches[word];
    if (!search.finished && d_rule.record(search, d_distances[lane])) {
        std::copy_n(row(d_candidates, lane), 2 * d_geometry.n, row(d_winners, word));
    }
}

void ensemble_engine::drop_finished()
{
    const auto finished = [&](std::size_t word) { return d_searches[word].finished; };
    d_unfinished.erase(std::remove_if(d_unfinished.begin(), d_unfinished.end(), finished),
                       d_unfinished.end());
}

//! A noiseless pass gives the winners' bits in the code's own construction.
void ensemble_engine::label(std::size_t words, std::uint8_t* bits)
{
    const geometry& g = d_geometry;
    const auto to_fixed_point = [shift = g.fraction_bits](std::int16_t part) {
        return static_cast<std::int16_t>(part << shift);
    };
    for (std::size_t first = 0; first < words; first += d_simd.lanes) {
        const std::size_t count = std::min(d_simd.lanes, words - first);
        std::transform(row(d_winners, first),
                       row(d_winners, first + count),
                       row(d_batch_rows, 0),
                       to_fixed_point);
        d_simd.decode(g, d_memory, row(d_batch_rows, 0), count, bits + first * g.k, nullptr);
    }
}

void ensemble_engine::describe(const std::complex<float>* symbols,
                               std::size_t words,
                               const decode_details& out)
{
    const int n = d_geometry.n;
    const bool measure =
        out.points != nullptr || out.squared_distance != nullptr || out.trusted != nullptr;
    for (std::size_t w = 0; w < words; ++w) {
        if (measure) {
            auto* point = out.points != nullptr ? out.points + w * n : d_point.data();
            std::copy_n(row(d_winners, w), 2 * n, reinterpret_cast<float*>(point));
            const float distance = squared_distance(d_code, symbols + w * n, point);
            if (out.squared_distance != nullptr) {
                out.squared_distance[w] = distance;
            }
            if (out.trusted != nullptr) {
                out.trusted[w] = d_rule.trusts(d_searches[w], distance);
            }
        }
        if (out.in_box != nullptr) {
            out.in_box[w] = 1;
        }
        if (out.attempts != nullptr) {
            out.attempts[w] = static_cast<std::uint16_t>(d_searches[w].attempts);
        }
    }
}

} // namespace gr::barneswall
