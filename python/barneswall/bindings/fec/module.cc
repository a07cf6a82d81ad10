// SPDX-License-Identifier: GPL-3.0-or-later
#include "../arguments.h"

#include <gnuradio/barneswall/polar_fec.h>

namespace py = pybind11;
using namespace py::literals;
using namespace gr::barneswall;

namespace {

int checked_frame_size(const py::object& frame_size)
{
    // It makes the results' types known. Other users of this package need not wait for it.
    py::module_::import("gnuradio.fec");
    return whole_number("frame_size", frame_size, 1, max_polar_frame_size);
}

} // namespace

PYBIND11_MODULE(_fec, module)
{
    module.def(
        "polar_encoder_def",
        [](const py::object& frame_size, double rate) {
            return polar_encoder_def(checked_frame_size(frame_size), rate);
        },
        "frame_size"_a = 1024,
        "rate"_a = 0.5,
        "A polar code for GNU Radio's FEC encoder blocks, of a rate from 1/16 to 15/16.\n\n"
        "A frame of frame_size bits becomes frame_size / rate, rounded up.");
    module.def(
        "polar_decoder_def",
        [](const py::object& frame_size, double rate, const py::object& list_size) {
            return polar_decoder_def(
                checked_frame_size(frame_size), rate, checked_list_size(list_size));
        },
        "frame_size"_a = 1024,
        "rate"_a = 0.5,
        "list_size"_a = decoder::default_list_size,
        "Its list decoder, for GNU Radio's FEC decoder blocks.\n\n"
        "It takes floats on any scale. A positive one means 1, and 0 is an erasure.");
}
