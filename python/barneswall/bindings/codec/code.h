// SPDX-License-Identifier: GPL-3.0-or-later
// bw.Code. Its printed, pickled and stored forms all come from the one dict of its options.
#pragma once

#include "arrays.h"

#include <gnuradio/barneswall/decoder.h>
#include <pybind11/stl.h>

namespace gr::barneswall {

using namespace pybind11::literals;
using symbol = std::complex<float>;

inline code make_code(const py::object& m,
                      const std::string& construction,
                      bool normalize,
                      const py::object& extra_bits,
                      const std::optional<std::string>& shaping,
                      const py::object& k,
                      const std::string& channel,
                      const std::optional<std::string>& design)
{
    code_options options{ 0, construction, normalize, 0, shaping, {}, channel, design };
    const bool tailored = py::str(construction).attr("lower")().equal(py::str("tailored"));
    options.m = whole_number("m", m, tailored ? code::min_tailored_m : 1, code::max_m);
    options.extra_bits = whole_number("extra_bits", extra_bits, 0, code::max_extra_bits);
    if (!k.is_none()) {
        const int most = tailored ? code::max_tailored_rate : code::max_m + code::max_extra_bits;
        options.k = whole_number("k at m = " + std::to_string(options.m), k, 1, most << options.m);
    }
    return code(options);
}

//! In the order of the arguments, which is also that of a pickle.
inline py::dict every_option(const code_options& o)
{
    return py::dict("m"_a = o.m,
                    "construction"_a = o.construction,
                    "normalize"_a = o.normalize,
                    "extra_bits"_a = o.extra_bits,
                    "shaping"_a = o.shaping,
                    "k"_a = o.k,
                    "channel"_a = o.channel,
                    "design"_a = o.design);
}

inline py::tuple option_names() { return { every_option({}) }; }

inline py::tuple option_values(const code& c)
{
    return { every_option(c.options()).attr("values")() };
}

inline py::dict to_dict(const code& c)
{
    const py::dict options = every_option(c.options());
    const std::vector<const char*> papers{ "extra_bits" };
    const std::vector<const char*> tailored{ "k", "channel", "design" };
    for (const char* name : c.is_tailored() ? papers : tailored) {
        options.attr("pop")(name);
    }
    return options;
}

inline code from_dict(const py::dict& given)
{
    const py::dict examples = every_option(code::tailored(code::min_tailored_m, 1).options());
    const py::dict defaults = every_option({});
    for (const auto& [name, value] : given) {
        if (!examples.contains(name)) {
            throw py::value_error(shown(name) + " is not one of a code's options: " +
                                  py::str(", ").attr("join")(examples).cast<std::string>());
        }
        const bool left_out = value.is_none() && defaults[name].is_none();
        const std::string refusal =
            py::str("{} must be {}, not {!r}")
                .format(name,
                        py::isinstance<py::str>(examples[name]) ? "a name" : "true or false",
                        value);
        if ((py::isinstance<py::str>(examples[name]) && !py::isinstance<py::str>(value) &&
             !left_out) ||
            (py::isinstance<py::bool_>(examples[name]) && !py::isinstance<py::bool_>(value))) {
            throw py::value_error(refusal);
        }
    }
    if (!given.contains("m")) {
        throw py::value_error("a code needs m");
    }
    return py::type::of<code>()(**given).cast<code>();
}

inline std::string python_source(const code& c)
{
    py::list arguments;
    for (const auto& [name, value] : to_dict(c)) {
        arguments.append(arguments.size() < 2 ? py::repr(value)
                                              : py::str("{}={!r}").format(name, value));
    }
    return "Code(" + py::str(", ").attr("join")(arguments).cast<std::string>() + ")";
}

inline dense<symbol> encode(const code& c, const py::object& message)
{
    const auto bits = bit_array(message);
    auto points = new_array<symbol>(leading_shape("bits", bits, c.k()), { c.n() });
    const py::gil_scoped_release released;
    c.encode(bits.data(), bits.size() / c.k(), points.mutable_data());
    return points;
}

template <auto Map>
dense<symbol> map_each(const code& c, const py::object& values)
{
    const auto in = complex_array("the input", values);
    auto out = new_array<symbol>(shape_of(in));
    const py::gil_scoped_release released;
    (c.*Map)(in.data(), in.size(), out.mutable_data());
    return out;
}

inline void bind_code(py::module_& module)
{
    py::class_<code>(
        module,
        "Code",
        "A code of k bits in n = 2**m symbols. Immutable.\n\n"
        "The paper's: construction 'ring' or 'lattice', m 1 to 10, extra_bits 0 to 4 and "
        "shaping 'box' or 'square'.\n\n"
        "Construction 'tailored': m 3 to 10, k 1 to 8 * n, shaping 'voronoi' or 'box', "
        "and channel 'awgn' for noise alone or 'any' for all else ('bursty' and 'fading' "
        "suit one channel each).")
        .def(py::init(&make_code),
             "m"_a,
             "construction"_a = "ring",
             py::kw_only(),
             "normalize"_a = true,
             "extra_bits"_a = 0,
             "shaping"_a = py::none(),
             "k"_a = py::none(),
             "channel"_a = "awgn",
             "design"_a = py::none())
        .def_property_readonly("m", &code::m)
        .def_property_readonly("construction", &code::construction)
        .def_property_readonly("normalize", &code::normalize)
        .def_property_readonly("extra_bits", &code::extra_bits)
        .def_property_readonly("shaping", &code::shaping)
        .def_property_readonly("channel", &code::channel)
        .def_property_readonly("design", [](const code& c) { return c.options().design; })
        .def_property_readonly("tailored", &code::is_tailored)
        .def_property_readonly("default_algorithm", &default_algorithm)
        .def_property_readonly("needed_esn0_db",
                               &code::needed_esn0_db,
                               "For a CER of 1e-3; None for the paper's codes.")
        .def_property_readonly(
            "rows",
            &code::rows,
            "A tailored code's rows, a string for each level: (m)essage, (c)heck or (s)haping.")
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
        .def("to_dict", &to_dict, "The arguments that make an equal code.")
        .def_static("from_dict", &from_dict, "options"_a, "The inverse of to_dict, with checks.")
        .def_static("option_names", &option_names, "Every key that to_dict can give.")
        .def("__hash__", [](const code& c) { return py::hash(option_values(c)); })
        .def("__str__", &code::label)
        .def("__repr__", &python_source)
        .def(py::pickle(&option_values, [](const py::tuple& values) {
            // An older pickle has only the first few.
            return from_dict(
                py::dict(py::module_::import("builtins").attr("zip")(option_names(), values)));
        }));
}

} // namespace gr::barneswall
