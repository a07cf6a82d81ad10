// SPDX-License-Identifier: GPL-3.0-or-later
#include "../guarded.h"
#include "arrays.h"

#include <gnuradio/barneswall/decoder.h>
#include <gnuradio/barneswall/noise.h>
#include <gnuradio/barneswall/simd.h>
#include <pybind11/stl.h>

namespace gr::barneswall {
namespace {

using namespace pybind11::literals;
using symbol = std::complex<float>;

struct decoded {
    py::array bits, points, squared_distance, in_box, attempts, trusted;
};

struct traced {
    py::array soft, decisions;
};

py::tuple code_fields(const code& c)
{
    return py::make_tuple(c.m(), c.construction(), c.normalize(), c.extra_bits(), c.shaping());
}

code make_code(const py::object& m,
               const std::string& construction,
               bool normalize,
               const py::object& extra_bits,
               const std::string& shaping)
{
    return code(whole_number("m", m, 1, code::max_m),
                construction,
                normalize,
                whole_number("extra_bits", extra_bits, 0, code::max_extra_bits),
                shaping);
}

py::array encode(const code& c, const py::object& message)
{
    const auto bits = bit_array(message);
    auto points = new_array<symbol>(leading_shape("bits", bits, c.k()), { c.n() });
    const py::gil_scoped_release released;
    c.encode(bits.data(), bits.size() / c.k(), points.mutable_data());
    return std::move(points);
}

template <auto Map>
py::array map_each(const code& c, const py::object& values)
{
    const auto in = complex_array("the input", values);
    auto out = new_array<symbol>(shape_of(in));
    const py::gil_scoped_release released;
    (c.*Map)(in.data(), in.size(), out.mutable_data());
    return std::move(out);
}

void bind_code(py::module_& module)
{
    py::class_<code>(module,
                     "Code",
                     "A Barnes-Wall lattice code: k bits in n = 2**m symbols. Immutable.\n\n"
                     "m is 1 to 10, construction 'ring' or 'lattice', extra_bits 0 to 4 and "
                     "shaping 'box' or 'square'.")
        .def(py::init(&make_code),
             "m"_a,
             "construction"_a = "ring",
             py::kw_only(),
             "normalize"_a = true,
             "extra_bits"_a = 0,
             "shaping"_a = "box")
        .def_property_readonly("m", &code::m)
        .def_property_readonly("construction", &code::construction)
        .def_property_readonly("normalize", &code::normalize)
        .def_property_readonly("extra_bits", &code::extra_bits)
        .def_property_readonly("shaping", &code::shaping)
        .def_property_readonly("n", &code::n, "Symbols in a codeword.")
        .def_property_readonly("k", &code::k, "Bits in a codeword.")
        .def_property_readonly("rate", &code::rate, "Bits in a symbol.")
        .def_property_readonly("levels", &code::levels, "The QAM has 2**levels points.")
        .def_property_readonly("checkerboard", &code::checkerboard)
        .def_property_readonly("inside_lattice", &code::inside_lattice)
        .def_property_readonly("width", &code::width)
        .def_property_readonly("height", &code::height)
        .def_property_readonly("min_squared_distance", &code::min_squared_distance)
        .def_property_readonly("symbol_energy", &code::symbol_energy)
        .def_property_readonly("symbol_spacing", &code::symbol_spacing)
        .def("encode", &encode, "bits"_a, "Bits (..., k) to Gaussian integers, complex64 (..., n).")
        .def("to_qam", &map_each<&code::to_qam>, "points"_a, "Points to symbols, of any shape.")
        .def("from_qam",
             &map_each<&code::from_qam>,
             "symbols"_a,
             "The inverse of to_qam, unrounded.")
        .def(
            "__eq__", [](const code& a, const code& b) { return a == b; }, py::is_operator())
        .def("__hash__", [](const code& c) { return py::hash(code_fields(c)); })
        .def("__repr__",
             [](const code& c) {
                 return py::str("Code({}, {!r}, normalize={}, extra_bits={}, shaping={!r})")
                     .format(*code_fields(c));
             })
        .def(py::pickle(&code_fields, [](const py::tuple& f) {
            return make_code(
                f[0], f[1].cast<std::string>(), f[2].cast<bool>(), f[3], f[4].cast<std::string>());
        }));
}

py::array decode(guarded<decoder>& self, const py::object& received)
{
    const code& c = self.object.code();
    const auto symbols = complex_array("symbols", received);
    auto bits = new_array<std::uint8_t>(leading_shape("symbols", symbols, c.n()), { c.k() });
    self.run(
        [&](decoder& d) { d.decode(symbols.data(), symbols.size() / c.n(), bits.mutable_data()); });
    return std::move(bits);
}

decoded decode_with_details(guarded<decoder>& self, const py::object& received)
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
    self.run([&](decoder& d) {
        d.decode(symbols.data(), symbols.size() / c.n(), bits.mutable_data(), details);
    });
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

void bind_decoder(py::module_& module)
{
    py::class_<decoded>(module, "Decoded", "What Decoder.decode_details gives for each word.")
        .def_readonly("bits", &decoded::bits, "uint8 (..., k).")
        .def_readonly("points", &decoded::points, "The decided points, complex64 (..., n).")
        .def_readonly("squared_distance", &decoded::squared_distance, "From the input to them.")
        .def_readonly("in_box", &decoded::in_box, "Whether they lie in the box.")
        .def_readonly("attempts", &decoded::attempts, "The attempts that were used.")
        .def_readonly("trusted", &decoded::trusted, "Whether the decoder believes its decision.");
    py::class_<traced>(module, "Trace", "What Decoder.trace gives for each word.")
        .def_readonly("soft", &traced::soft, "Soft values from -1 to 1, (..., levels, n).")
        .def_readonly("decisions", &traced::decisions, "Reed-Muller words, (..., levels, n).");

    py::class_<guarded<decoder>>(module,
                                 "Decoder",
                                 "Decodes with 'sbwd', 'bwcd' or 'ensemble'.\n\n"
                                 "epsilon is the trim's margin, attempts (1 to 4096) caps the "
                                 "ensemble's work on a word, and threads share long calls.")
        .def(py::init([](const code& c,
                         const std::string& algorithm,
                         std::optional<double> epsilon,
                         const py::object& attempts,
                         const py::object& threads) {
                 return std::make_unique<guarded<decoder>>(decoder(
                     c, algorithm, epsilon, checked_attempts(attempts), checked_threads(threads)));
             }),
             "code"_a,
             "algorithm"_a = "bwcd",
             py::kw_only(),
             "epsilon"_a = py::none(),
             "attempts"_a = decoder::default_attempts,
             "threads"_a = 1)
        .def_property_readonly("code", &setting<&decoder::code>)
        .def_property_readonly("algorithm", &setting<&decoder::algorithm>)
        .def_property_readonly("epsilon", &setting<&decoder::epsilon>)
        .def_property_readonly("attempts", &setting<&decoder::attempts>)
        .def_property_readonly("threads", &setting<&decoder::threads>)
        .def("decode", &decode, "symbols"_a, "Symbols (..., n) to bits, uint8 (..., k).")
        .def("decode_details", &decode_with_details, "symbols"_a, "The same, as a Decoded.")
        .def("trace", &trace, "symbols"_a, "The sequential decoder's work, level by level.");
}

py::array add_noise(guarded<gaussian_noise>& self, const py::object& clean, float voltage)
{
    if (!(voltage >= 0 && std::isfinite(voltage))) {
        throw py::value_error("voltage must be finite and 0 or more, not " +
                              shown(py::cast(voltage)));
    }
    const auto in = complex_array("symbols", clean);
    auto out = new_array<symbol>(shape_of(in));
    self.run([&](gaussian_noise& noise) {
        noise.add(in.data(), in.size(), voltage, out.mutable_data());
    });
    return std::move(out);
}

void bind_noise(py::module_& module)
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
}

} // namespace

PYBIND11_MODULE(_codec, module)
{
    bind_code(module);
    bind_decoder(module);
    bind_noise(module);
    module.def(
        "simd_targets", &simd_targets, "The instruction sets that can run here, best first.");
    module.def("simd_target", &simd_target, "The instruction set in use.");
    module.def("set_simd_target",
               &set_simd_target,
               "name"_a,
               "Switches encoders, and decoders made from now on.");
}

} // namespace gr::barneswall
