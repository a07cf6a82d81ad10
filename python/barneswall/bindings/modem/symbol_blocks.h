// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "../arguments.h"

#include <gnuradio/barneswall/burst.h>
#include <gnuradio/barneswall/symbol_rx_cc.h>
#include <gnuradio/barneswall/symbol_tx_cc.h>

namespace gr::barneswall {

inline int to_samples_per_symbol(const pybind11::object& value)
{
    return whole_number("samples_per_symbol", value, 2, max_samples_per_symbol);
}

inline void bind_symbol_blocks(pybind11::module_& module)
{
    namespace py = pybind11;
    using namespace py::literals;
    py::class_<symbol_tx_cc, gr::block, gr::basic_block, symbol_tx_cc::sptr>(
        module, "symbol_tx_cc", "Sends any symbols of unit mean energy, in frames with pilots.")
        .def(py::init([](const py::object& sps,
                         const py::object& frame_symbols,
                         double lowest_snr_db,
                         double amplitude,
                         const std::string& length_tag) {
                 return symbol_tx_cc::make(
                     to_samples_per_symbol(sps),
                     whole_number(
                         "frame_symbols", frame_symbols, 1, symbol_tx_cc::max_frame_symbols),
                     lowest_snr_db,
                     amplitude,
                     length_tag);
             }),
             "samples_per_symbol"_a = 2,
             "frame_symbols"_a = 4096,
             "lowest_snr_db"_a = symbol_tx_cc::default_lowest_snr_db,
             "amplitude"_a = 1.0,
             "length_tag"_a = "packet_len");

    py::class_<symbol_rx_cc, gr::block, gr::basic_block, symbol_rx_cc::sptr>(
        module, "symbol_rx_cc", "Gives back the symbols of symbol_tx_cc, and their weights.")
        .def(py::init([](const py::object& sps, const std::string& length_tag) {
                 return symbol_rx_cc::make(to_samples_per_symbol(sps), length_tag);
             }),
             "samples_per_symbol"_a = 2,
             "length_tag"_a = "packet_len")
        .def("snr_db", &symbol_rx_cc::snr_db, "That of the latest frame; NaN before the first.")
        .def("frames", &symbol_rx_cc::frames)
        .def("erased_symbols", &symbol_rx_cc::erased_symbols);
}

} // namespace gr::barneswall
