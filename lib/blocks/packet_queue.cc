// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet_queue.h"

#include "blocks/radio_time.h"
#include "codec/arguments.h"

#include <gnuradio/barneswall/packet_tx.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

namespace gr::barneswall {
namespace {

//! What \p read makes of the entry \p key, or \p fallback if there is none.
template <typename T, typename Read>
T entry(const pmt::pmt_t& metadata,
        const std::string& key,
        const T& fallback,
        Read read,
        const char* form)
{
    // pmt's errors have no nearer base in common than std::logic_error.
    const auto name = pmt::intern(key);
    try {
        if (!pmt::dict_has_key(metadata, name)) {
            return fallback;
        }
    } catch (const std::logic_error&) {
        throw std::invalid_argument("a PDU's metadata must be a dictionary");
    }
    try {
        return read(pmt::dict_ref(metadata, name, pmt::PMT_NIL));
    } catch (const std::logic_error&) {
        throw std::invalid_argument("the metadata's " + key + " must be " + form);
    }
}

// NumPy gives unsigned numbers.
double read_real(const pmt::pmt_t& value)
{
    return pmt::is_uint64(value) ? static_cast<double>(pmt::to_uint64(value))
                                 : pmt::to_double(value);
}

// Sliders and JSON give whole numbers as floats.
int read_int(const pmt::pmt_t& value)
{
    constexpr double widest = std::numeric_limits<int>::max();
    const double number = read_real(value);
    if (number != std::floor(number)) {
        throw std::invalid_argument("not whole");
    }
    return static_cast<int>(std::clamp(number, -widest, widest));
}

std::string read_text(const pmt::pmt_t& value) { return pmt::symbol_to_string(value); }

pmt::pmt_t read_time(const pmt::pmt_t& value)
{
    if (const auto time = radio_time::from(value)) {
        return time->as_pmt();
    }
    throw std::invalid_argument("not a time");
}

//! A rate asks for version 2, and else any key of a code for version 1.
burst_mode read_mode(const pmt::pmt_t& metadata, const burst_mode& usual)
{
    const auto has = [&](const char* key) {
        return entry(metadata, key, false, [](const pmt::pmt_t&) { return true; }, "");
    };
    const bool names_a_code =
        has("m") || has("construction") || has("extra_bits") || has("shaping");
    if (has("bits_per_symbol") || (usual.version() == 2 && !names_a_code)) {
        const std::string channel =
            usual.version() == 2 ? usual.channel() : burst_mode::default_channel;
        return burst_mode(
            entry(metadata, "bits_per_symbol", usual.bits_per_symbol(), read_real, "a number"),
            entry(metadata, "channel", channel, read_text, "a symbol"));
    }
    const code base = usual.code().value_or(packet_tx::default_code());
    const auto construction =
        entry(metadata, "construction", base.construction(), read_text, "a symbol");
    return code(entry(metadata, "m", base.m(), read_int, "a whole number"),
                checked_choice("construction", construction, { "ring", "lattice" }),
                true,
                entry(metadata, "extra_bits", base.extra_bits(), read_int, "a whole number"),
                entry(metadata, "shaping", base.shaping(), read_text, "a symbol"));
}

} // namespace

outgoing_packet parse_pdu(const pmt::pmt_t& pdu, const burst_mode& usual)
{
    if (!pmt::is_pair(pdu) || !pmt::is_dict(pmt::car(pdu)) || !pmt::is_u8vector(pmt::cdr(pdu))) {
        throw std::invalid_argument("a PDU must be a pair of a dictionary and a vector of bytes");
    }
    checked_range<std::size_t>(
        "the payload's length in bytes", pmt::length(pmt::cdr(pdu)), 1, max_payload_bytes);
    const auto metadata = pmt::car(pdu);
    return { read_mode(metadata, usual),
             pmt::u8vector_elements(pmt::cdr(pdu)),
             entry(metadata, "tx_time", pmt::pmt_t(), read_time, "(whole seconds, fraction)") };
}

void packet_queue::enter(phase next)
{
    const std::lock_guard lock(d_mutex);
    if (next != d_phase) {
        d_phase = next;
        d_first_wait.reset();
    }
}

packet_queue::answer packet_queue::offer(outgoing_packet& packet, bool insist)
{
    const std::lock_guard lock(d_mutex);
    const answer given = insist || d_packets.size() < d_limit ? answer::taken : when_full();
    if (given == answer::taken) {
        d_packets.push_back(std::move(packet));
    }
    return given;
}

packet_queue::answer packet_queue::when_full()
{
    switch (d_phase) {
    case phase::unstarted:
        return answer::taken;
    case phase::starting:
        return has_waited(std::chrono::milliseconds(500)) ? answer::taken : answer::wait;
    case phase::running:
        return answer::wait;
    case phase::stopped:
        return has_waited(std::chrono::seconds(2)) ? answer::refused : answer::wait;
    case phase::ended:
        break;
    }
    return answer::refused;
}

bool packet_queue::has_waited(clock::duration patience)
{
    if (!d_first_wait) {
        d_first_wait = clock::now();
    }
    return clock::now() - *d_first_wait > patience;
}

void packet_queue::wait_for_room()
{
    std::unique_lock lock(d_mutex);
    d_room.wait_for(
        lock, std::chrono::milliseconds(50), [&] { return d_packets.size() < d_limit; });
}

const outgoing_packet* packet_queue::front() const
{
    const std::lock_guard lock(d_mutex);
    return d_packets.empty() ? nullptr : &d_packets.front();
}

void packet_queue::pop()
{
    const std::lock_guard lock(d_mutex);
    d_packets.pop_front();
    d_room.notify_all();
}

std::size_t packet_queue::size() const
{
    const std::lock_guard lock(d_mutex);
    return d_packets.size();
}

} // namespace gr::barneswall
