// SPDX-License-Identifier: GPL-3.0-or-later
// Pickling under every protocol. Left to itself, pybind11 aborts Python under protocols 0 and 1.
#pragma once

#include <pybind11/pybind11.h>

#include <string>
#include <type_traits>

namespace gr::barneswall {

//! For class_<T>::def(): pickles a plain struct as a tuple of these members. New ones go last.
template <typename T, typename... Members>
auto pickled_members(Members T::*... members)
{
    namespace py = pybind11;
    return py::pickle([=](const T& self) { return py::make_tuple(self.*members...); },
                      [=](const py::tuple& state) {
                          T made{};
                          std::size_t next = 0;
                          const auto restore = [&](auto& member) {
                              if (next < state.size()) {
                                  using type = std::decay_t<decltype(member)>;
                                  member = state[next++].template cast<type>();
                              }
                          };
                          (restore(made.*members), ...);
                          return made;
                      });
}

//! Call this last in a module. Each of its classes then pickles under every protocol if it has a
//! py::pickle, and otherwise raises TypeError.
inline void make_pickling_safe(const pybind11::module_& module)
{
    namespace py = pybind11;
    const auto reduce = [](const py::object& self) {
        const py::object type = py::type::of(self);
        if (!py::hasattr(self, "__setstate__")) {
            throw py::type_error("cannot pickle '" + type.attr("__name__").cast<std::string>() +
                                 "' object");
        }
        return py::make_tuple(py::module_::import("copyreg").attr("__newobj__"),
                              py::make_tuple(type),
                              self.attr("__getstate__")());
    };
    for (const auto& item : py::dict(module.attr("__dict__"))) {
        const py::handle type = item.second;
        if (py::isinstance<py::type>(type) &&
            type.attr("__module__").equal(module.attr("__name__")) &&
            py::detail::get_type_info(reinterpret_cast<PyTypeObject*>(type.ptr())) != nullptr &&
            !type.attr("__dict__").contains("__reduce__")) {
            type.attr("__reduce__") = py::cpp_function(reduce, py::is_method(type));
        }
    }
}

} // namespace gr::barneswall
