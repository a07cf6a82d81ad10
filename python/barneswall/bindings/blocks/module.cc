// SPDX-License-Identifier: GPL-3.0-or-later
#include "../arguments.h"
#include "../pickling.h"
#include "ber_sink.h"

#include <gnuradio/barneswall/awgn_cc.h>
#include <gnuradio/barneswall/decoder_cb.h>
#include <gnuradio/barneswall/encoder_bc.h>
#include <gnuradio/barneswall/fading_cc.h>
#include <gnuradio/barneswall/pdu_blocks.h>
#include <gnuradio/barneswall/prbs_source_b.h>
#include <gnuradio/barneswall/qam_mapper_cc.h>
#include <pybind11/stl.h>

namespace gr::barneswall {
namespace {

namespace py = pybind11;
using namespace pybind11::literals;
using without_gil = py::call_guard<py::gil_scoped_release>;

template <typename Block>
using block_class = py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>;
template <typename Block>
using sync_block_class =
    py::class_<Block, gr::sync_block, gr::block, gr::basic_block, std::shared_ptr<Block>>;

void bind_transmit_side(py::module_& module)
{
    block_class<encoder_bc>(module, "encoder_bc", "Encodes bits as lattice points.")
        .def(py::init(&encoder_bc::make),
             "code"_a,
             "packed"_a = false,
             "length_tag"_a = "",
             "padding"_a = "zeros");

    block_class<pdu_encoder>(module, "pdu_encoder", "Turns PDUs of bytes into PDUs of QAM symbols.")
        .def(py::init(&pdu_encoder::make), "code"_a, "padding"_a = "exact")
        .def("bad_pdus", &pdu_encoder::bad_pdus);

    sync_block_class<qam_mapper_cc>(
        module, "qam_mapper_cc", "Turns lattice points into QAM symbols.")
        .def(py::init(&qam_mapper_cc::make), "code"_a);

    sync_block_class<prbs_source_b>(module, "prbs_source_b", "A test sequence for ber_sink_b.")
        .def(py::init([](const py::object& order, bool packed) {
                 return prbs_source_b::make(whole_number("order", order), packed);
             }),
             "order"_a = 23,
             "packed"_a = false);
}

std::int64_t checked_hold(const py::object& hold)
{
    return whole_number<std::int64_t>("hold", hold, 1);
}

template <typename Block>
sync_block_class<Block> channel_class(py::module_& module, const char* name, const char* summary)
{
    return sync_block_class<Block>(module, name, summary)
        .def("esn0_db", &Block::esn0_db)
        .def("set_esn0_db", &Block::set_esn0_db, "esn0_db"_a)
        .def("seed", &Block::seed)
        .def(
            "set_seed",
            [](Block& self, const py::object& seed) {
                self.set_seed(whole_number<std::uint64_t>("seed", seed));
            },
            "seed"_a);
}

void bind_channels(py::module_& module)
{
    channel_class<awgn_cc>(module, "awgn_cc", "Adds white Gaussian noise at an Es/N0 in dB.")
        .def(py::init(
                 [](double esn0_db, const py::object& seed, double energy, const std::string& tag) {
                     return awgn_cc::make(
                         esn0_db, whole_number<std::uint64_t>("seed", seed), energy, tag);
                 }),
             "esn0_db"_a,
             "seed"_a = 0,
             "symbol_energy"_a = 1.0,
             "snr_tag"_a = "");

    channel_class<fading_cc>(
        module, "fading_cc", "Flat fading and noise. Gives equalised symbols and their weights.")
        .def(py::init([](double esn0_db,
                         const py::object& seed,
                         double k_factor,
                         const py::object& hold,
                         double energy,
                         const std::string& tag) {
                 return fading_cc::make(esn0_db,
                                        whole_number<std::uint64_t>("seed", seed),
                                        k_factor,
                                        checked_hold(hold),
                                        energy,
                                        tag);
             }),
             "esn0_db"_a,
             "seed"_a = 0,
             "k_factor"_a = 0.0,
             "hold"_a = 1,
             "symbol_energy"_a = 1.0,
             "snr_tag"_a = "")
        .def("k_factor", &fading_cc::k_factor)
        .def("set_k_factor", &fading_cc::set_k_factor, "k_factor"_a)
        .def("hold", &fading_cc::hold)
        .def(
            "set_hold",
            [](fading_cc& self, const py::object& hold) { self.set_hold(checked_hold(hold)); },
            "hold"_a);
}

//! None is the code's default.
using algorithm_name = std::optional<std::string>;

template <typename Block>
block_class<Block> decoding_class(py::module_& module, const char* name, const char* summary)
{
    const auto counted = [](int (*check)(const py::object&), void (Block::*set)(int)) {
        return [=](Block& self, const py::object& value) {
            const int count = check(value);
            const py::gil_scoped_release released;
            (self.*set)(count);
        };
    };
    return block_class<Block>(module, name, summary)
        .def("algorithm", &Block::algorithm, without_gil())
        .def(
            "set_algorithm",
            [](Block& self, const algorithm_name& chosen) {
                self.set_algorithm(chosen.value_or(""));
            },
            "algorithm"_a,
            without_gil())
        .def("epsilon", &Block::epsilon, without_gil())
        .def("set_epsilon", &Block::set_epsilon, "epsilon"_a, without_gil())
        .def("attempts", &Block::attempts, without_gil())
        .def("set_attempts", counted(checked_attempts, &Block::set_attempts), "attempts"_a)
        .def("list_size", &Block::list_size, without_gil())
        .def("set_list_size", counted(checked_list_size, &Block::set_list_size), "list_size"_a);
}

void bind_decoders(py::module_& module)
{
    decoding_class<decoder_cb>(module, "decoder_cb", "Decodes QAM symbols to bits.")
        .def(py::init([](const code& c,
                         const algorithm_name& algorithm,
                         bool packed,
                         const std::string& align,
                         std::optional<double> epsilon,
                         const py::object& attempts,
                         const std::string& length_tag,
                         const std::string& align_tag,
                         const py::object& threads,
                         const std::string& padding,
                         const py::object& list_size) {
                 return decoder_cb::make(c,
                                         algorithm.value_or(""),
                                         packed,
                                         align,
                                         epsilon,
                                         checked_attempts(attempts),
                                         length_tag,
                                         align_tag,
                                         checked_threads(threads),
                                         padding,
                                         checked_list_size(list_size));
             }),
             "code"_a,
             "algorithm"_a = py::none(),
             "packed"_a = false,
             "align"_a = "start",
             "epsilon"_a = py::none(),
             "attempts"_a = decoder::default_attempts,
             "length_tag"_a = "",
             "align_tag"_a = "",
             "threads"_a = 1,
             "padding"_a = "zeros",
             "list_size"_a = decoder::default_list_size)
        .def("aligned", &decoder_cb::aligned)
        .def("quarter_turns", &decoder_cb::quarter_turns);

    decoding_class<pdu_decoder>(
        module, "pdu_decoder", "Turns PDUs of QAM symbols into PDUs of bytes.")
        .def(py::init([](const code& c,
                         const algorithm_name& algorithm,
                         const std::string& padding,
                         std::optional<double> epsilon,
                         const py::object& attempts,
                         const py::object& threads,
                         const py::object& list_size) {
                 return pdu_decoder::make(c,
                                          algorithm.value_or(""),
                                          padding,
                                          epsilon,
                                          checked_attempts(attempts),
                                          checked_threads(threads),
                                          checked_list_size(list_size));
             }),
             "code"_a,
             "algorithm"_a = py::none(),
             "padding"_a = "exact",
             "epsilon"_a = py::none(),
             "attempts"_a = decoder::default_attempts,
             "threads"_a = 1,
             "list_size"_a = decoder::default_list_size)
        .def("bad_pdus", &pdu_decoder::bad_pdus);
}

} // namespace

PYBIND11_MODULE(_blocks, module)
{
    // These register the base classes and the Code type.
    py::module_::import("gnuradio.gr");
    py::module_::import("gnuradio.barneswall._codec");
    bind_transmit_side(module);
    bind_channels(module);
    bind_decoders(module);
    bind_ber_sink(module);
    module.def(
        "owner_count",
        [](const gr::basic_block& block) { return block.weak_from_this().use_count(); },
        "block"_a,
        "1 if Python alone holds the block, and more if a flowgraph does.");
    make_pickling_safe(module);
}

} // namespace gr::barneswall
