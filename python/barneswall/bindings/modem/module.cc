// SPDX-License-Identifier: GPL-3.0-or-later
#include "../arguments.h"
#include "../guarded.h"
#include "../pickling.h"
#include "symbol_blocks.h"

#include <gnuradio/barneswall/packet_rx.h>
#include <gnuradio/barneswall/packet_tx.h>

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;
using namespace py::literals;
using namespace gr::barneswall;

namespace {

using sample_array = py::array_t<std::complex<float>, py::array::c_style | py::array::forcecast>;

py::dict to_dict(const named_values& values)
{
    py::dict dict;
    for (const auto& [name, value] : values) {
        dict[name.c_str()] = value;
    }
    return dict;
}

std::vector<std::uint8_t> to_bytes(const py::buffer& payload)
{
    const auto item_size = payload.request().itemsize;
    if (item_size != 1) {
        throw py::value_error("payload must be made of bytes, not of " + std::to_string(item_size) +
                              "-byte items");
    }
    const auto bytes = py::memoryview(payload).attr("tobytes")().cast<std::string>();
    return { bytes.begin(), bytes.end() };
}

using optional_code = std::optional<code>;
using optional_text = std::optional<std::string>;

double to_rate(const py::object& value)
{
    if (!py::hasattr(value, "__float__") || py::isinstance<py::bool_>(value)) {
        throw py::value_error("bits_per_symbol must be a number from 0.25 to 8, not " +
                              shown(value));
    }
    return py::float_(value);
}

burst_mode to_mode(const optional_code& code, const py::object& rate, const optional_text& channel)
{
    if (rate.is_none()) {
        if (channel) {
            throw py::value_error("channel is for version 2 bursts, so give bits_per_symbol too");
        }
        return code.value_or(packet_tx::default_code());
    }
    if (code) {
        throw py::value_error(
            "give a code for version 1 bursts or bits_per_symbol for version 2, not both");
    }
    return burst_mode(to_rate(rate), channel.value_or(burst_mode::default_channel));
}

sample_array modulate_burst(const py::buffer& payload,
                            const optional_code& code,
                            const py::object& sequence,
                            const py::object& samples_per_symbol,
                            double amplitude,
                            const py::object& bits_per_symbol,
                            const optional_text& channel,
                            const std::string& level)
{
    const auto bytes = to_bytes(payload);
    const burst_mode mode = to_mode(code, bits_per_symbol, channel);
    const auto number = whole_number<std::uint32_t>("sequence", sequence, 0, sequence_modulus - 1);
    burst_transmitter transmitter(to_samples_per_symbol(samples_per_symbol), amplitude, level);
    {
        const py::gil_scoped_release released;
        transmitter.load(mode, bytes.data(), bytes.size(), number);
    }
    sample_array samples(static_cast<py::ssize_t>(transmitter.remaining()));
    transmitter.read(samples.mutable_data(), samples.size());
    return samples;
}

using guarded_receiver = guarded<burst_receiver>;

std::vector<received_packet> process(guarded_receiver& self, const py::object& input)
{
    const auto array = py::array::ensure(input);
    if (!array || array.ndim() != 1 || (array.dtype().kind() != 'c' && array.size() > 0)) {
        throw py::value_error("samples must be a one-dimensional complex array" +
                              (array ? py::str(", not {} of shape {}")
                                           .format(array.dtype(), array.attr("shape"))
                                           .cast<std::string>()
                                     : ""));
    }
    const sample_array samples(array);
    return self.run([&](burst_receiver& r) { return r.process(samples.data(), samples.size()); });
}

//! Calls \p use with the members that pybind11 converts by itself. New ones go last.
template <typename Packet, typename Use>
auto with_plain_members(Packet& p, Use use)
{
    return use(p.code,
               p.algorithm,
               p.crc_ok,
               p.sequence,
               p.first_sample,
               p.snr_db,
               p.evm,
               p.level_db,
               p.frequency_offset,
               p.clock_offset_ppm,
               p.attempts,
               p.passes,
               p.inverted,
               p.sample_count);
}

py::tuple packet_state(const received_packet& p)
{
    return py::make_tuple(
        py::bytes(reinterpret_cast<const char*>(p.payload.data()), p.payload.size()),
        sample_array(static_cast<py::ssize_t>(p.symbols.size()), p.symbols.data()),
        py::make_tuple(p.mode.code(), p.mode.bits_per_symbol(), p.mode.channel()),
        with_plain_members(p, [](const auto&... members) { return py::make_tuple(members...); }));
}

received_packet packet_from(const py::tuple& state)
{
    received_packet p;
    p.payload = to_bytes(state[0]);
    const auto symbols = state[1].cast<sample_array>();
    p.symbols.assign(symbols.data(), symbols.data() + symbols.size());
    const auto [code, rate, channel] =
        state[2].cast<std::tuple<optional_code, double, std::string>>();
    p.mode = code ? burst_mode(*code) : burst_mode(rate, channel);
    const auto values = state[3].cast<py::tuple>();
    with_plain_members(p, [&](auto&... members) {
        std::size_t next = 0;
        ((members = values[next++].cast<std::decay_t<decltype(members)>>()), ...);
    });
    return p;
}

void bind_bursts(py::module_& module)
{
    module.attr("MAX_PAYLOAD_BYTES") = max_payload_bytes;
    module.attr("MAX_MODEM_SAMPLES_PER_SYMBOL") = max_samples_per_symbol;
    module.attr("BURST_CHANNELS") = py::tuple(py::cast(burst_mode::channels()));
    module.attr("SEQUENCE_MODULUS") = sequence_modulus;
    module.def(
        "modulate_burst",
        &modulate_burst,
        "The complex64 samples of one burst that carries 1 to 65,535 bytes.\n\n"
        "With bits_per_symbol, from 0.25 to 8, it is of version 2, and channel may be 'awgn', "
        "'any', 'bursty' (the default) or 'fading'. Otherwise it is of version 1, with code or "
        "Code(6, 'lattice').",
        "payload"_a,
        "code"_a = py::none(),
        py::kw_only(),
        "sequence"_a = 0,
        "samples_per_symbol"_a = 2,
        "amplitude"_a = 1.0,
        "bits_per_symbol"_a = py::none(),
        "channel"_a = py::none(),
        "level"_a = "rms");

    py::class_<received_packet>(module, "ReceivedPacket", "A burst whose header was right.")
        .def_property_readonly("payload",
                               [](const received_packet& self) {
                                   return py::bytes(
                                       reinterpret_cast<const char*>(self.payload.data()),
                                       self.payload.size());
                               })
        .def(py::pickle(&packet_state, &packet_from))
        .def_readonly("crc_ok", &received_packet::crc_ok)
        .def_property_readonly("metadata",
                               [](const received_packet& self) { return to_dict(self.metadata()); })
        .def_property_readonly("symbols", [](const received_packet& self) {
            return sample_array(static_cast<py::ssize_t>(self.symbols.size()), self.symbols.data());
        });

    py::class_<guarded_receiver>(module, "BurstReceiver", "Finds and decodes bursts in arrays.")
        .def(py::init([](const py::object& sps,
                         const std::string& algorithm,
                         const py::object& attempts) {
                 return std::make_unique<guarded_receiver>(
                     to_samples_per_symbol(sps), algorithm, checked_attempts(attempts));
             }),
             "samples_per_symbol"_a = 2,
             "algorithm"_a = "ensemble",
             "attempts"_a = decoder::default_attempts)
        .def("process",
             &process,
             "Takes the stream's next samples and returns the packets that end in them.",
             "samples"_a)
        .def(
            "flush",
            [](guarded_receiver& self) {
                return self.run([&](burst_receiver& r) { return r.flush(); });
            },
            "Ends the stream and returns the packets that were waiting for more of it.")
        .def("counts", [](guarded_receiver& self) {
            return to_dict(self.run([&](burst_receiver& r) { return r.counts(); }).named());
        });
}

void bind_burst_stream(py::module_& module)
{
    using stream = guarded<burst_stream>;
    py::class_<stream>(module, "BurstStream", "What packet_tx sends, without a flowgraph.")
        .def(py::init([](double amplitude,
                         int pad_before,
                         int pad_after,
                         int pad_multiple,
                         const std::string& level) {
                 return std::make_unique<stream>(
                     2, amplitude, pad_before, pad_after, pad_multiple, level);
             }),
             "amplitude"_a,
             "pad_before"_a,
             "pad_after"_a,
             "pad_multiple"_a,
             "level"_a = "rms")
        .def("set_tuning",
             [](stream& self, double sample_rate, double symbol_rate, double offset) {
                 self.run([&](burst_stream& s) { s.set_tuning(sample_rate, symbol_rate, offset); });
             })
        .def("load",
             [](stream& self,
                const py::buffer& payload,
                std::uint32_t sequence,
                const optional_code& code,
                const py::object& rate,
                const optional_text& channel) {
                 const auto bytes = to_bytes(payload);
                 const burst_mode mode = to_mode(code, rate, channel);
                 self.run(
                     [&](burst_stream& s) { s.load(mode, bytes.data(), bytes.size(), sequence); });
             })
        .def("empty",
             [](stream& self) { return self.run([](burst_stream& s) { return s.empty(); }); })
        .def("read", [](stream& self, std::size_t most) {
            sample_array samples(static_cast<py::ssize_t>(most));
            auto* out = samples.mutable_data();
            samples.resize({ self.run([&](burst_stream& s) { return s.read(out, most); }) });
            return samples;
        });
}

//! A Python block that waited with the GIL would starve any Python block downstream.
void wait_without_gil(const std::function<void()>& wait)
{
    if (PyGILState_Check() == 0) {
        wait();
        return;
    }
    {
        const py::gil_scoped_release released;
        wait();
    }
    if (PyErr_CheckSignals() != 0) {
        throw py::error_already_set();
    }
}

packet_tx::sptr make_packet_tx(const optional_code& code,
                               const py::object& samples_per_symbol,
                               double amplitude,
                               const std::string& length_tag,
                               const py::object& pad_before,
                               const py::object& pad_after,
                               const py::object& pad_multiple,
                               bool continuous,
                               const std::string& when_full,
                               const py::object& bits_per_symbol,
                               const optional_text& channel,
                               const std::string& level)
{
    constexpr int most = packet_tx::max_padding;
    return packet_tx::make(to_mode(code, bits_per_symbol, channel),
                           to_samples_per_symbol(samples_per_symbol),
                           amplitude,
                           length_tag,
                           whole_number("pad_before", pad_before, 0, most),
                           whole_number("pad_after", pad_after, 0, most),
                           whole_number("pad_multiple", pad_multiple, 1, most),
                           continuous,
                           when_full,
                           level);
}

py::object rate_of(const packet_tx& block)
{
    const burst_mode mode = block.mode();
    return py::cast(mode.version() == 2 ? std::optional(mode.bits_per_symbol()) : std::nullopt);
}

void bind_packet_tx(py::module_& module)
{
    packet_tx::set_wait_wrapper(&wait_without_gil);
    py::class_<packet_tx, gr::sync_block, gr::block, gr::basic_block, packet_tx::sptr>(
        module, "packet_tx", "Sends each PDU on the port 'pdus' as one burst.")
        .def(py::init(&make_packet_tx),
             "code"_a = py::none(),
             "samples_per_symbol"_a = 2,
             "amplitude"_a = 1.0,
             "length_tag"_a = "packet_len",
             "pad_before"_a = 0,
             "pad_after"_a = 0,
             "pad_multiple"_a = 1,
             "continuous"_a = false,
             "when_full"_a = "wait",
             py::kw_only(),
             "bits_per_symbol"_a = py::none(),
             "channel"_a = py::none(),
             "level"_a = "rms")
        .def(
            "set_bits_per_symbol",
            [](packet_tx& self, const py::object& rate) {
                const burst_mode old = self.mode();
                self.set_mode(
                    burst_mode(to_rate(rate),
                               old.version() == 2 ? old.channel() : burst_mode::default_channel));
            },
            "Sends version 2 bursts at this rate from now on.",
            "bits_per_symbol"_a)
        .def(
            "set_channel",
            [](packet_tx& self, const std::string& channel) {
                self.set_mode(to_mode(std::nullopt, rate_of(self), channel));
            },
            "channel"_a)
        .def("bits_per_symbol", &rate_of, "None while it sends version 1.")
        .def(
            "channel",
            [](const packet_tx& self) {
                const burst_mode mode = self.mode();
                return mode.version() == 2 ? optional_text(mode.channel()) : std::nullopt;
            },
            "None while it sends version 1.")
        .def("set_tuning",
             &packet_tx::set_tuning,
             "Before the start, and with no length tag: sends at any sample rate and offset.",
             "sample_rate"_a,
             "symbol_rate"_a,
             "offset"_a = 0.0)
        .def("set_code", &packet_tx::set_code, "code"_a)
        .def("code", &packet_tx::code)
        .def(
            "send",
            [](packet_tx& self, const py::buffer& payload) { self.send(to_bytes(payload)); },
            "Queues a payload from outside the flowgraph, waiting for room if need be.",
            "payload"_a)
        .def("send_silence", &packet_tx::send_silence, "Queues zero samples.", "count"_a)
        .def("finish", &packet_tx::finish, "Makes the block finish once its queue is empty.")
        .def("queued", &packet_tx::queued)
        .def("packets_sent", &packet_tx::packets_sent)
        .def("bad_pdus", &packet_tx::bad_pdus)
        .def("dropped_pdus", &packet_tx::dropped_pdus);
}

void bind_packet_rx(py::module_& module)
{
    py::class_<packet_rx, gr::block, gr::basic_block, packet_rx::sptr> block(
        module, "packet_rx", "Gives the payloads of bursts on the ports 'pdus' and 'failed'.");
    block
        .def(py::init([](const py::object& sps,
                         const std::string& algorithm,
                         const py::object& attempts) {
                 return packet_rx::make(
                     to_samples_per_symbol(sps), algorithm, checked_attempts(attempts));
             }),
             "samples_per_symbol"_a = 2,
             "algorithm"_a = "ensemble",
             "attempts"_a = decoder::default_attempts)
        .def("snr_db", &packet_rx::snr_db)
        .def("counts", [](const packet_rx& self) { return to_dict(self.counts().named()); });
    // One method a count, which is what GRC's function probe can call.
    const auto names = receiver_counts().named();
    for (std::size_t j = 0; j < names.size(); ++j) {
        block.def(names[j].first.c_str(),
                  [j](const packet_rx& self) { return self.counts().named()[j].second; });
    }
}

} // namespace

PYBIND11_MODULE(_modem, module)
{
    py::module_::import("gnuradio.gr");
    py::module_::import("gnuradio.barneswall._codec");
    bind_bursts(module);
    bind_burst_stream(module);
    bind_packet_tx(module);
    bind_packet_rx(module);
    bind_symbol_blocks(module);
    make_pickling_safe(module);
}
