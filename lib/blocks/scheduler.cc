// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/scheduler.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/block_registry.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

#include <set>
#include <thread>
#include <utility>

namespace gr::barneswall {
namespace {

bool half_full(gr::buffer_reader& reader)
{
    const gr::thread::scoped_lock lock(*reader.mutex());
    return 2 * reader.items_available() >= reader.max_possible_items_available();
}

//! Whether the writer has a reader that lags, while \p ours does not.
bool another_lags(gr::block_detail& writer, gr::buffer_reader& ours)
{
    for (int port = 0; port < writer.noutputs(); ++port) {
        const auto buffer = writer.output(port);
        for (std::size_t j = 0; j < buffer->nreaders(); ++j) {
            if (half_full(*buffer->reader(j)) && !half_full(ours)) {
                return true;
            }
        }
    }
    return false;
}

//! Calls \p visit with each block that subscribes to \p port, and the port that it reads from.
template <typename Visit>
void for_each_reader(gr::block& owner, const pmt::pmt_t& port, Visit visit)
{
    for (auto rest = owner.message_subscribers(port); pmt::is_pair(rest); rest = pmt::cdr(rest)) {
        if (const auto reader =
                gr::cast_to_block_sptr(global_block_registry.block_lookup(pmt::caar(rest)))) {
            visit(*reader, pmt::cdar(rest));
        }
    }
}

//! Whether streams or messages lead from one block to the other.
bool leads_to(gr::block& first, const gr::block& last)
{
    std::set<const gr::block*> seen{ &first };
    std::vector<gr::block*> ahead{ &first };
    const auto reach = [&](gr::block& next, const pmt::pmt_t& /*port*/ = {}) {
        if (seen.insert(&next).second) {
            ahead.push_back(&next);
        }
    };
    while (!ahead.empty() && seen.count(&last) == 0) {
        gr::block& block = *ahead.back();
        ahead.pop_back();
        const auto ports = block.message_ports_out();
        for (std::size_t j = 0; j < pmt::length(ports); ++j) {
            for_each_reader(block, pmt::vector_ref(ports, j), reach);
        }
        const auto detail = block.detail();
        for (int port = 0; detail && port < detail->noutputs(); ++port) {
            const auto buffer = detail->output(port);
            for (std::size_t j = 0; j < buffer->nreaders(); ++j) {
                reach(*buffer->reader(j)->link());
            }
        }
    }
    return seen.count(&last) > 0;
}

std::size_t longest_queue(gr::block& block)
{
    std::size_t longest = 0;
    const auto ports = block.message_ports_in();
    for (std::size_t j = 0; j < pmt::length(ports); ++j) {
        longest = std::max(longest, block.nmsgs(pmt::vector_ref(ports, j)));
    }
    return longest;
}

thread_local bool posting = false; // NOLINT(cppcoreguidelines-avoid-non-const-global-variables)

std::size_t memory_used_by(const pmt::pmt_t& message)
{
    constexpr std::size_t typical_metadata = 2048;
    const auto data = pmt::is_pair(message) ? pmt::cdr(message) : message;
    return typical_metadata + (pmt::is_uniform_vector(data)
                                   ? pmt::length(data) * pmt::uniform_vector_itemsize(data)
                                   : 0);
}

} // namespace

stream_input::state stream_input::peek() const
{
    const auto reader = d_owner.detail()->input(d_port);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return { reader->items_available() - d_held, reader->done() };
}

bool stream_input::drained() const
{
    const state now = peek();
    return now.ended && now.fresh == 0;
}

void stream_input::take(int count)
{
    if (count > 0) {
        d_owner.consume(d_port, std::exchange(d_held, 1) + count - 1);
    }
}

void stream_input::release() { d_owner.consume(d_port, std::exchange(d_held, 0)); }

bool stream_input::held_up_by_another_path() const
{
    std::vector<gr::buffer_reader_sptr> path{ d_owner.detail()->input(d_port) };
    std::set<gr::block_detail_sptr> seen;
    while (!path.empty()) {
        const auto reader = path.back();
        path.pop_back();
        const auto writer = reader->buffer()->link()->detail();
        if (another_lags(*writer, *reader)) {
            return true;
        }
        if (seen.insert(writer).second) {
            for (int port = 0; port < writer->ninputs(); ++port) {
                path.push_back(writer->input(port));
            }
        }
    }
    return false;
}

// Each run gives a block a new detail, and unlock() keeps the old one.
bool run_watch::run_is_new(const gr::block& owner)
{
    return std::exchange(d_run, owner.detail()).lock() != owner.detail();
}

bool has_ended(gr::block& block)
{
    const auto detail = block.detail();
    return detail &&
           (detail->done() || (detail->ninputs() + detail->noutputs() == 0 && block.finished()));
}

gr::block_sptr writer_of(const gr::block& reader)
{
    const auto detail = reader.detail();
    return detail && detail->ninputs() > 0 ? detail->input(0)->buffer()->link() : nullptr;
}

bool thread_must_stop() { return boost::this_thread::interruption_requested(); }

// A block can enlarge its input's buffer only through its output multiple.
void buffer_request::make(gr::block& owner, int outputs, int output_items)
{
    d_unlimited_ports.clear();
    for (int port = 0; port < outputs; ++port) {
        if (owner.max_output_buffer(port) <= 0) {
            d_unlimited_ports.push_back(port);
        }
    }
    const bool unlimited = d_unlimited_ports.size() == static_cast<std::size_t>(outputs);
    owner.set_output_multiple(unlimited ? std::max(output_items, 1) : 1);
}

void buffer_request::withdraw(gr::block& owner)
{
    owner.set_output_multiple(1);
    // GNU Radio 3.10.5 records each buffer's size as its limit, as if the user had set it.
    for (const int port : d_unlimited_ports) {
        owner.set_max_output_buffer(port, -1);
    }
}

message_outlet::message_outlet(gr::block& owner,
                               gr::logger_ptr log,
                               std::chrono::milliseconds patience,
                               std::size_t most_bytes)
    : d_owner(owner), d_log(std::move(log)), d_patience(patience), d_most_bytes(most_bytes)
{
}

void message_outlet::publish(const pmt::pmt_t& port, const pmt::pmt_t& message)
{
    for_each_reader(d_owner, port, [&](gr::block& reader, const pmt::pmt_t& its_port) {
        if (stall* stalled = wait_for(reader, its_port, allowed_backlog(reader, its_port) - 1)) {
            if (stalled->bytes >= d_most_bytes) {
                return;
            }
            ++stalled->unread;
            stalled->bytes += memory_used_by(message);
            if (stalled->bytes >= d_most_bytes) {
                d_log->warn("{} will miss messages until it reads again", reader.alias());
            }
        }
        posting = true;
        reader.post(its_port, message);
        posting = false;
    });
}

bool message_outlet::is_posting() { return posting; }

std::size_t message_outlet::allowed_backlog(gr::block& reader, const pmt::pmt_t& port)
{
    if (reader.nmsgs(port) < backlog_limit) {
        return backlog_limit;
    }
    const auto [known, is_new] = d_in_a_loop.try_emplace(reader.unique_id());
    if (is_new) {
        known->second = leads_to(reader, d_owner);
    }
    if (!known->second) {
        return backlog_limit;
    }
    return longest_queue(d_owner) < backlog_limit_in_a_loop ? backlog_limit_in_a_loop : SIZE_MAX;
}

void message_outlet::wait_until_read()
{
    const auto ports = d_owner.message_ports_out();
    for (std::size_t j = 0; j < pmt::length(ports); ++j) {
        for_each_reader(d_owner,
                        pmt::vector_ref(ports, j),
                        [&](gr::block& reader, const auto& port) { wait_for(reader, port, 0); });
    }
}

message_outlet::stall*
message_outlet::wait_for(gr::block& reader, const pmt::pmt_t& port, std::size_t limit)
{
    using clock = std::chrono::steady_clock;
    const std::pair key(reader.unique_id(), pmt::symbol_to_string(port));
    std::size_t unread = reader.nmsgs(port);
    if (const auto known = d_stalled.find(key); known != d_stalled.end()) {
        if (unread >= known->second.unread) {
            return &known->second;
        }
        d_stalled.erase(known);
    }
    for (auto deadline = clock::now() + d_patience; unread > limit && !thread_must_stop();) {
        const bool gone = !reader.detail() || has_ended(reader);
        if (gone || clock::now() > deadline) {
            if (!gone) {
                d_log->warn("{} has stopped reading its messages", reader.alias());
            }
            return &(d_stalled[key] = { unread, 0 });
        }
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
        if (const std::size_t before = std::exchange(unread, reader.nmsgs(port)); unread < before) {
            deadline = clock::now() + d_patience;
        }
    }
    return nullptr;
}

} // namespace gr::barneswall
