// SPDX-License-Identifier: GPL-3.0-or-later
#include "../guarded.h"
#include "../pickling.h"
#include "code.h"

#include <gnuradio/barneswall/fading.h>
#include <gnuradio/barneswall/simd.h>

namespace gr::barneswall {
namespace {

struct decoded {
    py::array bits, points, squared_distance, in_box, attempts, trusted;
};

struct traced {
    py::array soft, decisions;
};

//! Empty for None.
std::optional<dense<float>> weight_array(const py::object& given, const py::array& symbols)
{
    if (given.is_none()) {
        return std::nullopt;
    }
    py::array weights = numeric_array("weights", given, "biuf", "real numbers, each a |gain|**2");
    if (shape_of(weights) == shape_of(symbols)) {
        return weights;
    }
    // One row can stand for every word.
    leading_shape("weights", weights, int(shape_of(symbols).back()));
    try {
        return py::module_::import("numpy").attr("broadcast_to")(weights, symbols.attr("shape"));
    } catch (const py::error_already_set&) {
        throw py::value_error("weights must have the symbols' shape, " +
                              shown(symbols.attr("shape")) + ", not " +
                              shown(weights.attr("shape")));
    }
}

void decode_into(guarded<decoder>& self,
                 const dense<symbol>& symbols,
                 const py::object& given_weights,
                 dense<std::uint8_t>& bits,
                 const decode_details& details)
{
    const auto weights = weight_array(given_weights, symbols);
    self.run([&](decoder& d) {
        d.decode(symbols.data(),
                 symbols.size() / d.code().n(),
                 bits.mutable_data(),
                 details,
                 weights ? weights->data() : nullptr);
    });
}

dense<std::uint8_t>
decode(guarded<decoder>& self, const py::object& received, const py::object& weights)
{
    const code& c = self.object.code();
    const auto symbols = complex_array("symbols", received);
    auto bits = new_array<std::uint8_t>(leading_shape("symbols", symbols, c.n()), { c.k() });
    decode_into(self, symbols, weights, bits, {});
    return bits;
}

decoded
decode_with_details(guarded<decoder>& self, const py::object& received, const py::object& weights)
{
    const code& c = self.object.code();
    const auto symbols = complex_array("symbols", received);
    const shape words = leading_shape("symbols", symbols, c.n());
    auto bits = new_array<std::uint8_t>(words, { c.k() });
    auto points = new_array<symbol>(words, { c.n() });
    auto distance = new_array<float>(words);
    auto in_box = new_array<bool>(words);
    auto attempts = new_array<std::uint16_t>(words);
    auto trusted = new_array<bool>(words);
    const decode_details details{ points.mutable_data(),
                                  distance.mutable_data(),
                                  reinterpret_cast<std::uint8_t*>(in_box.mutable_data()),
                                  attempts.mutable_data(),
                                  reinterpret_cast<std::uint8_t*>(trusted.mutable_data()) };
    decode_into(self, symbols, weights, bits, details);
    return { bits, points, distance, in_box, attempts, trusted };
}

traced trace(guarded<decoder>& self, const py::object& received)
{
    const code& c = self.object.code();
    const auto symbols = complex_array("symbols", received);
    const shape words = leading_shape("symbols", symbols, c.n());
    auto soft = new_array<float>(words, { c.levels(), c.n() });
    auto decisions = new_array<std::uint8_t>(words, { c.levels(), c.n() });
    self.run([&](decoder& d) {
        d.trace(
            symbols.data(), symbols.size() / c.n(), soft.mutable_data(), decisions.mutable_data());
    });
    return { soft, decisions };
}

template <auto Getter>
auto setting(const guarded<decoder>& self)
{
    return (self.object.*Getter)();
}

//! A decoder keeps nothing from one word to the next, so its settings are all of it.
py::tuple decoder_state(const guarded<decoder>& self)
{
    const decoder& d = self.object;
    return py::make_tuple(
        d.code(), d.algorithm(), d.epsilon(), d.attempts(), d.threads(), d.list_size());
}

std::unique_ptr<guarded<decoder>> unpickled_decoder(const py::tuple& state)
{
    return std::make_unique<guarded<decoder>>(decoder(state[0].cast<code>(),
                                                      state[1].cast<std::string>(),
                                                      state[2].cast<std::optional<double>>(),
                                                      state[3].cast<int>(),
                                                      state[4].cast<int>(),
                                                      state[5].cast<int>()));
}

algorithm_info unpickled_algorithm(const py::tuple& state)
{
    for (const algorithm_info& info : algorithms()) {
        if (info.name == state[0].cast<std::string>()) {
            return info;
        }
    }
    throw py::value_error("this release has no decoder called " + shown(state[0]));
}

void bind_decoder(py::module_& module)
{
    py::class_<decoded>(module, "Decoded", "What Decoder.decode_details gives for each word.")
        .def_readonly("bits", &decoded::bits, "uint8 (..., k).")
        .def_readonly("points", &decoded::points, "The decided points, complex64 (..., n).")
        .def_readonly("squared_distance", &decoded::squared_distance, "From the input to them.")
        .def_readonly("in_box", &decoded::in_box, "Whether they lie in the box.")
        .def_readonly("attempts", &decoded::attempts, "The attempts used, or the longest list.")
        .def_readonly("trusted", &decoded::trusted, "Whether the decoder believes its decision.")
        .def(pickled_members(&decoded::bits,
                             &decoded::points,
                             &decoded::squared_distance,
                             &decoded::in_box,
                             &decoded::attempts,
                             &decoded::trusted));
    py::class_<traced>(module, "Trace", "What Decoder.trace gives for each word.")
        .def_readonly("soft", &traced::soft, "Soft values from -1 to 1, (..., levels, n).")
        .def_readonly("decisions", &traced::decisions, "Reed-Muller words, (..., levels, n).")
        .def(pickled_members(&traced::soft, &traced::decisions));

    py::class_<algorithm_info>(module, "Algorithm", "One of the decoders.")
        .def_readonly("name", &algorithm_info::name)
        .def_readonly("title", &algorithm_info::title)
        .def_readonly(
            "settings", &algorithm_info::settings, "The arguments of Decoder that it uses.")
        .def_readonly("takes_weights", &algorithm_info::takes_weights)
        .def(
            "misfit",
            [](const algorithm_info& self, const code& c) { return self.misfit(c); },
            "code"_a,
            "Why it cannot decode the code, or ''.")
        .def(py::pickle([](const algorithm_info& self) { return py::make_tuple(self.name); },
                        &unpickled_algorithm));
    module.def("algorithms", &algorithms, "Every decoder, as an Algorithm.");

    py::class_<guarded<decoder>>(module,
                                 "Decoder",
                                 "Decodes with one of algorithms(), or with the code's default.\n\n"
                                 "epsilon is the trim's margin, attempts (1 to 4096) caps the "
                                 "ensemble's work on a word, list_size (1 to 256) the list "
                                 "decoder's, and threads share long calls.")
        .def(py::init([](const code& c,
                         const std::optional<std::string>& algorithm,
                         std::optional<double> epsilon,
                         const py::object& attempts,
                         const py::object& threads,
                         const py::object& list_size) {
                 return std::make_unique<guarded<decoder>>(decoder(c,
                                                                   algorithm.value_or(""),
                                                                   epsilon,
                                                                   checked_attempts(attempts),
                                                                   checked_threads(threads),
                                                                   checked_list_size(list_size)));
             }),
             "code"_a,
             "algorithm"_a = py::none(),
             py::kw_only(),
             "epsilon"_a = py::none(),
             "attempts"_a = decoder::default_attempts,
             "threads"_a = 1,
             "list_size"_a = decoder::default_list_size)
        .def_property_readonly("code", &setting<&decoder::code>)
        .def_property_readonly("algorithm", &setting<&decoder::algorithm>)
        .def_property_readonly("epsilon", &setting<&decoder::epsilon>)
        .def_property_readonly("attempts", &setting<&decoder::attempts>)
        .def_property_readonly("threads", &setting<&decoder::threads>)
        .def_property_readonly("list_size", &setting<&decoder::list_size>)
        .def_property_readonly("takes_weights", &setting<&decoder::takes_weights>)
        .def("decode",
             &decode,
             "symbols"_a,
             "weights"_a = py::none(),
             "Symbols (..., n) to bits, uint8 (..., k).\n\n"
             "weights (..., n) holds each symbol's |gain|**2, where the symbols have been divided "
             "by the gain. 0 erases a symbol.")
        .def("decode_details",
             &decode_with_details,
             "symbols"_a,
             "weights"_a = py::none(),
             "The same, as a Decoded.")
        .def("trace", &trace, "symbols"_a, "The sequential decoder's work, level by level.")
        .def(py::pickle(&decoder_state, &unpickled_decoder));
}

void check_voltage(float voltage)
{
    if (!(voltage >= 0 && std::isfinite(voltage))) {
        throw py::value_error("voltage must be finite and 0 or more, not " +
                              shown(py::cast(voltage)));
    }
}

py::tuple fade(guarded<fading>& self, const py::object& clean, float voltage)
{
    check_voltage(voltage);
    const auto in = complex_array("symbols", clean);
    auto out = new_array<symbol>(shape_of(in));
    auto weights = new_array<float>(shape_of(in));
    self.run([&](fading& channel) {
        channel.apply(in.data(), in.size(), voltage, out.mutable_data(), weights.mutable_data());
    });
    return py::make_tuple(out, weights);
}

dense<symbol> add_noise(guarded<gaussian_noise>& self, const py::object& clean, float voltage)
{
    check_voltage(voltage);
    const auto in = complex_array("symbols", clean);
    auto out = new_array<symbol>(shape_of(in));
    self.run([&](gaussian_noise& noise) {
        noise.add(in.data(), in.size(), voltage, out.mutable_data());
    });
    return out;
}

void bind_channels(py::module_& module)
{
    py::class_<guarded<gaussian_noise>>(
        module, "GaussianNoise", "A seeded stream of complex noise.")
        .def(py::init([](const py::object& seed) {
                 return std::make_unique<guarded<gaussian_noise>>(
                     gaussian_noise(whole_number<std::uint64_t>("seed", seed)));
             }),
             "seed"_a = 0)
        .def("add",
             &add_noise,
             "symbols"_a,
             "voltage"_a,
             "A copy plus noise of variance voltage**2.");
    py::class_<guarded<fading>>(module,
                                "Fading",
                                "Seeded flat fading of mean |gain|**2 = 1, with noise.\n\n"
                                "k_factor is the Rician factor as a ratio, where 0 is Rayleigh. "
                                "Each gain lasts hold symbols.")
        .def(py::init([](const py::object& seed, double k_factor, const py::object& hold) {
                 return std::make_unique<guarded<fading>>(
                     fading(whole_number<std::uint64_t>("seed", seed),
                            k_factor,
                            whole_number<std::int64_t>("hold", hold, 1, fading::max_hold)));
             }),
             "seed"_a = 0,
             "k_factor"_a = 0.0,
             "hold"_a = 1)
        .def("apply",
             &fade,
             "symbols"_a,
             "voltage"_a,
             "The received symbols divided by their gains, and the weights |gain|**2.");
}

} // namespace

PYBIND11_MODULE(_codec, module)
{
    bind_code(module);
    bind_decoder(module);
    bind_channels(module);
    module.def(
        "simd_targets", &simd_targets, "The instruction sets that can run here, best first.");
    module.def("simd_target", &simd_target, "The instruction set in use.");
    module.def("set_simd_target",
               &set_simd_target,
               "name"_a,
               "Switches encoders, and decoders made from now on.");
    make_pickling_safe(module);
}

} // namespace gr::barneswall
