// SPDX-License-Identifier: GPL-3.0-or-later
// Measures one recipe for design_search.py. Each line of input is a trial, as key=value words:
//   m, k, box, channel (0 to 3)         the code, with the released design's recipe unless
//   levels, shaping, late, last, bonus  any of these replace parts of it
//   on (0 noise, 1 with 1% erased, 2 Rayleigh, 3 two rays), esn0, list   the channel, the decoder
//   errors, words                       when to stop
// Each line of output is JSON.
#include "codec/random.h"
#include "codec/tailored/designs.h"

#include <gnuradio/barneswall/decoder.h>
#include <gnuradio/barneswall/fading.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <ctime>
#include <iostream>
#include <map>
#include <sstream>

namespace gr::barneswall {
namespace {

using symbols = std::vector<std::complex<float>>;

class settings
{
public:
    explicit settings(const std::string& line)
    {
        std::istringstream words(line);
        for (std::string word; words >> word;) {
            const auto equals = word.find('=');
            d_values[word.substr(0, equals)] = std::stod(word.substr(equals + 1));
        }
    }

    template <typename T>
    T operator()(const std::string& key, T otherwise) const
    {
        const auto found = d_values.find(key);
        return found == d_values.end() ? otherwise : T(found->second);
    }

private:
    std::map<std::string, double> d_values;
};

recipe chosen_recipe(const settings& given)
{
    code_options options{ given("m", 6), "tailored" };
    options.k = given("k", 192);
    options.shaping = given("box", 0) != 0 ? "box" : "voronoi";
    options.channel = channel_names().at(given("channel", 0));
    recipe r = recipe_for(options.checked());
    r.levels = given("levels", r.levels);
    r.shaping_rows = given("shaping", r.shaping_rows);
    if (r.shaping_rows + r.k + given("late", r.late_frozen) > r.levels * (2 << r.m)) {
        throw std::invalid_argument("too few rows");
    }
    r.late_frozen = given("late", r.late_frozen);
    r.last_strength = octaves(one_octave * given("last", double(r.last_strength) / one_octave));
    r.length_bonus = octaves(one_octave * given("bonus", double(r.length_bonus) / one_octave));
    return r;
}

//! Words that are sent again and again with fresh noise, since shaping them is slow.
struct pool {
    pool(const code& c, std::size_t count)
        : words(count), bits(count * c.k()), points(count * c.n())
    {
        std::uint64_t seed = 1;
        for (auto& bit : bits) {
            bit = splitmix64(seed) & 1;
        }
        c.encode(bits.data(), words, points.data());
    }

    double variance(const code& c) const
    {
        const float centre = 0.5F * float(c.width() - 1);
        double sum = 0;
        for (const auto point : points) {
            sum += std::norm(point - std::complex(centre, centre));
        }
        return sum / (2.0 * double(points.size()));
    }

    std::size_t words;
    std::vector<std::uint8_t> bits;
    symbols points;
};

//! Each word meets a random stretch of a stored channel, since fresh noise would take longer than
//! decoding. That is fair down to error rates of about 1e-4.
struct stored_channel {
    static constexpr std::size_t length = 1 << 21;

    explicit stored_channel(int on) : noise(length), weights(length, 1)
    {
        if (on == 2) {
            fading(1).apply(noise.data(), length, 1, noise.data(), weights.data());
        } else {
            gaussian_noise(1).add(noise.data(), length, 1, noise.data());
        }
        std::uint64_t seed = 1;
        for (std::size_t i = 0; on == 1 && i < length; ++i) {
            weights[i] = splitmix64(seed) % 100 == 0 ? 0 : 1;
        }
        for (std::size_t i = 0; on == 3 && i < length; ++i) {
            weights[i] = 1 + 0.995F * std::cos(float(splitmix64(seed) % 100'000));
            noise[i] /= std::sqrt(weights[i]);
        }
    }

    void apply(const std::complex<float>* in,
               std::size_t count,
               float voltage,
               std::uint64_t& seed,
               std::complex<float>* out,
               float* out_weights) const
    {
        const std::size_t start = splitmix64(seed) % (length - count);
        for (std::size_t i = 0; i < count; ++i) {
            out[i] = in[i] + noise[start + i] * voltage;
        }
        std::copy_n(&weights[start], count, out_weights);
    }

    symbols noise;
    std::vector<float> weights;
};

const stored_channel& channel_of(int on)
{
    static std::map<int, stored_channel> made;
    return made.try_emplace(on, on).first->second;
}

double cpu_seconds() { return double(std::clock()) / CLOCKS_PER_SEC; }

void trial(const settings& given)
{
    recipe r = chosen_recipe(given);
    const int words = std::max(64, 1 << (given("pool", 16) - r.m));
    const code unscaled = tailoring::trial_code(r);
    r.variance = pool(unscaled, words).variance(unscaled);
    // Rows can depend on the variance, so the words are encoded again.
    const code c = tailoring::trial_code(r);
    pool sent(c, words);
    c.to_qam(sent.points.data(), sent.points.size(), sent.points.data());

    const int on = given("on", 0);
    const double working = 10 * std::log10(r.variance / tailoring::of(c).noise);
    const auto voltage = float(std::pow(10, -given("esn0", working) / 20));
    decoder list(c, "list", {}, 1, 1, given("list", decoder::default_list_size));
    std::uint64_t seed = given("seed", 1);
    const stored_channel& channel = channel_of(on);

    const std::size_t batch = std::max(32, 4096 >> r.m);
    symbols received(batch * c.n());
    std::vector<float> weights(received.size());
    std::vector<std::uint8_t> decoded(batch * c.k());
    std::vector<std::uint16_t> lists(batch);
    std::vector<std::uint8_t> trusted(batch);
    decode_details details;
    details.attempts = lists.data();
    details.trusted = given("trust", 0) != 0 ? trusted.data() : nullptr;
    std::map<std::string, double> count{ { "words", 0 }, { "errors", 0 } };
    while (count["errors"] < given("errors", 100.0) && count["words"] < given("words", 1e6)) {
        const std::size_t first = std::size_t(count["words"]) % sent.words;
        const auto* clean = &sent.points[first * c.n()];
        for (std::size_t at = 0; at < received.size(); at += c.n()) {
            channel.apply(clean + at, c.n(), voltage, seed, &received[at], &weights[at]);
        }
        const double began = cpu_seconds();
        list.decode(
            received.data(), batch, decoded.data(), details, on != 0 ? weights.data() : nullptr);
        count["decoding"] += cpu_seconds() - began;
        count["words"] += double(batch);
        std::array<int, 6> tally{};
        for (std::size_t w = 0; w < batch; ++w) {
            const bool wrong =
                std::memcmp(&decoded[w * c.k()], &sent.bits[(first + w) * c.k()], c.k()) != 0;
            const std::array<bool, 6> events{ wrong,
                                              lists[w] > 1,
                                              lists[w] > 8,
                                              trusted[w] == 0,
                                              wrong && trusted[w] != 0,
                                              wrong && lists[w] == 1 };
            for (std::size_t i = 0; i < events.size(); ++i) {
                tally[i] += events[i] ? 1 : 0;
            }
        }
        const std::array names{ "errors",    "past_1",         "past_8",
                                "untrusted", "trusted_errors", "errors_at_1" };
        for (std::size_t i = 0; i < names.size(); ++i) {
            count[names[i]] += tally[i];
        }
    }
    count["variance"] = r.variance;
    count["working"] = working;
    std::cout.precision(9);
    char separator = '{';
    for (const auto& [name, value] : count) {
        std::cout << separator << '"' << name << "\": " << value;
        separator = ',';
    }
    std::cout << '}' << std::endl; // NOLINT(performance-avoid-endl): the search waits for it
}

} // namespace
} // namespace gr::barneswall

int main() // NOLINT(bugprone-exception-escape)
{
    for (std::string line; std::getline(std::cin, line);) {
        gr::barneswall::trial(gr::barneswall::settings(line));
    }
}
