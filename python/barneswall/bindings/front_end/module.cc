// SPDX-License-Identifier: GPL-3.0-or-later
#include "../arguments.h"
#include "../guarded.h"
#include "../pickling.h"

#include <gnuradio/barneswall/burst.h>
#include <gnuradio/barneswall/front_end_cc.h>

#include <pybind11/complex.h>
#include <pybind11/numpy.h>

namespace py = pybind11;
using namespace py::literals;
using namespace gr::barneswall;

namespace {

using sample_array = py::array_t<std::complex<float>, py::array::c_style | py::array::forcecast>;

//! The array takes the samples over.
sample_array to_array(front_end::samples samples)
{
    auto kept = std::make_unique<front_end::samples>(std::move(samples));
    const py::capsule owner(kept.get(), [](void* old) {
        std::default_delete<front_end::samples>()(static_cast<front_end::samples*>(old));
    });
    const auto* owned = kept.release();
    return sample_array(static_cast<py::ssize_t>(owned->size()), owned->data(), owner);
}

template <typename T>
sample_array process(guarded<T>& self, const py::object& input)
{
    const auto array = py::array::ensure(input);
    if (!array || array.ndim() != 1 || (array.dtype().kind() != 'c' && array.size() > 0)) {
        throw py::value_error("samples must be a one-dimensional complex array");
    }
    const sample_array in(array);
    return to_array(self.run([&](T& end) { return end.process(in.data(), in.size()); }));
}

template <typename T>
sample_array flush(guarded<T>& self)
{
    return to_array(self.run([](T& end) { return end.flush(); }));
}

int to_samples_per_symbol(const py::object& value)
{
    return whole_number("samples_per_symbol", value, 2, max_samples_per_symbol);
}

} // namespace

PYBIND11_MODULE(_front_end, module)
{
    // The block's base classes are known only once this is loaded.
    py::module_::import("gnuradio.gr");
    module.attr("MAX_SAMPLES_PER_SYMBOL") = max_capture_samples_per_symbol;

    using front = guarded<front_end>;
    py::class_<front>(module, "FrontEnd", "Tunes and resamples arrays for a BurstReceiver.")
        .def(py::init([](double rate, double symbol_rate, double offset, const py::object& sps) {
                 return std::make_unique<front>(
                     rate, symbol_rate, offset, to_samples_per_symbol(sps));
             }),
             "sample_rate"_a,
             "symbol_rate"_a,
             "offset"_a = 0.0,
             "samples_per_symbol"_a = front_end::default_samples_per_symbol)
        .def("process", &process<front_end>, "Takes the stream's next samples.", "samples"_a)
        .def("flush", &flush<front_end>, "Ends the stream and returns what the filters still hold.")
        .def_property_readonly(
            "ratio",
            [](const front& self) { return self.object.ratio(); },
            "Input samples for each output sample.");

    using back = guarded<back_end>;
    py::class_<back>(module, "BackEnd", "Takes bursts to a sample rate and an offset.")
        .def(py::init<double, double, double, double>(),
             "sample_rate"_a,
             "symbol_rate"_a,
             "offset"_a = 0.0,
             "amplitude"_a = 1.0)
        .def("process", &process<back_end>, "samples"_a)
        .def("flush", &flush<back_end>, "Ends a burst.")
        .def_property_readonly(
            "samples_per_symbol",
            [](const back& self) { return self.object.samples_per_symbol(); },
            "That at which to modulate the bursts.");

    py::class_<front_end_cc, gr::block, gr::basic_block, front_end_cc::sptr>(
        module, "front_end_cc", "Tunes and resamples a stream for packet_rx.")
        .def(py::init([](double rate, double symbol_rate, double offset, const py::object& sps) {
                 return front_end_cc::make(rate, symbol_rate, offset, to_samples_per_symbol(sps));
             }),
             "sample_rate"_a,
             "symbol_rate"_a,
             "offset"_a = 0.0,
             "samples_per_symbol"_a = front_end::default_samples_per_symbol)
        .def("set_offset", &front_end_cc::set_offset, "offset"_a);
    make_pickling_safe(module);
}
