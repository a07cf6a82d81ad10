// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/codeword_block.h"

#include "blocks/ports.h"

#include <algorithm>

namespace gr::barneswall {

codeword_block::codeword_block(const std::string& length_tag, int outputs, int batch)
    : d_length_key(length_tag.empty() ? nullptr : pmt::intern(length_tag)),
      d_batch(batch),
      d_outputs(outputs)
{
    set_tag_propagation_policy(TPP_DONT);
}

// With default buffers, waking threads costs several times what the codec does. A block can enlarge
// its input's buffer only through its output multiple, so it has one from here until it starts.
bool codeword_block::check_topology(int /*ninputs*/, int /*noutputs*/)
{
    const bool user_set_a_limit = max_output_buffer(0) > 0;
    set_output_multiple(user_set_a_limit ? 1 : d_buffer_items);
    return true;
}

bool codeword_block::start()
{
    set_output_multiple(1);
    if (stream_is_new(detail())) {
        std::fill(d_outputs.begin(), d_outputs.end(), output_queue());
        d_packet_left = 0;
        d_flushed = true;
        forget_stream();
    }
    return true;
}

bool codeword_block::output_waiting() const
{
    return !std::all_of(d_outputs.begin(), d_outputs.end(), std::mem_fn(&output_queue::empty));
}

void codeword_block::forecast(int /*noutput_items*/, gr_vector_int& required)
{
    // Asking for input that can never come is what ends a block.
    required[0] = output_waiting() || (!d_flushed && peek_input(detail(), 0).ended) ? 0 : 1;
}

int codeword_block::general_work(int noutput_items,
                                 gr_vector_int& ninput_items,
                                 gr_vector_const_void_star& input_items,
                                 gr_vector_void_star& output_items)
{
    if (!output_waiting()) {
        const double fits = std::max<double>(d_batch, noutput_items / relative_rate());
        const int count = static_cast<int>(std::min<double>(ninput_items[0], fits));
        const input_state input = peek_input(detail(), 0);
        take_input(static_cast<const char*>(input_items[0]), count);
        consume_each(count);
        d_flushed = input.ended && input.available == count;
        process(d_flushed);
    }
    for (std::size_t port = 0; port < output_items.size(); ++port) {
        drain(static_cast<int>(port), static_cast<char*>(output_items[port]), noutput_items);
    }
    return WORK_CALLED_PRODUCE;
}

void codeword_block::take_input(const char* items, int count)
{
    std::uint64_t at = nitems_read(0);
    const std::uint64_t end = at + count;
    get_tags_in_range(d_tags, 0, at, end);
    // A length tag goes first among those on its item, since it may close a codeword.
    std::stable_sort(d_tags.begin(), d_tags.end(), [&](const gr::tag_t& a, const gr::tag_t& b) {
        return std::pair(a.offset, a.key != d_length_key) <
               std::pair(b.offset, b.key != d_length_key);
    });
    for (const gr::tag_t& tag : d_tags) {
        take_run(items, tag.offset - at);
        at = tag.offset;
        if (tag.key == d_length_key) {
            take_length_tag(tag);
        } else {
            take_tag(tag);
        }
    }
    take_run(items, end - at);
}

void codeword_block::take_run(const char*& items, std::uint64_t count)
{
    const int item_size = input_signature()->sizeof_stream_item(0);
    while (count > 0) {
        const std::uint64_t part = d_packet_left > 0 ? std::min(count, d_packet_left) : count;
        take_items(items, part);
        items += part * item_size;
        count -= part;
        if (d_packet_left > 0) {
            d_packet_left -= part;
            if (d_packet_left == 0) {
                end_packet();
            }
        }
    }
}

void codeword_block::take_length_tag(const gr::tag_t& tag)
{
    constexpr std::int64_t longest = std::int64_t{ 1 } << 40;
    const std::int64_t length = pmt::is_integer(tag.value) ? pmt::to_long(tag.value)
                                : pmt::is_uint64(tag.value)
                                    ? static_cast<std::int64_t>(pmt::to_uint64(tag.value))
                                    : 0;
    if (length > 0 && length <= longest) {
        fill_short_packet();
        d_packet_left = length;
        begin_packet(tag, length);
    } else if (!std::exchange(d_warned_of_tag, true)) {
        d_logger->warn("dropped the length tag {:s} at item {:d}, and will drop any like it: a "
                       "length is a whole number from 1 to 2^40",
                       pmt::write_string(tag.value),
                       tag.offset);
    }
}

//! Its length has gone out already, so a packet that ends early is made up with zeros.
void codeword_block::fill_short_packet()
{
    if (d_packet_left == 0) {
        return;
    }
    if (!std::exchange(d_warned_of_packet, true)) {
        d_logger->warn("a packet was {:d} items shorter than its length tag said", d_packet_left);
    }
    constexpr std::uint64_t most_zeros = 1 << 20;
    d_packet_left = std::min(d_packet_left, most_zeros);
    const std::vector<gr_complex> zeros(d_packet_left);
    const auto* items = reinterpret_cast<const char*>(zeros.data());
    take_run(items, d_packet_left);
}

void codeword_block::drain(int port, char* out, int room)
{
    output_queue& queue = d_outputs[port];
    const std::size_t item_size = output_signature()->sizeof_stream_item(port);
    const std::size_t bytes = std::min(room * item_size, queue.d_end - queue.d_begin);
    std::copy_n(queue.d_bytes.data() + queue.d_begin, bytes, out);
    auto& tags = queue.d_tags;
    for (; !tags.empty() && tags.front().first < queue.d_begin + bytes; tags.pop_front()) {
        auto& [place, tag] = tags.front();
        tag.offset = nitems_written(port) + (place - queue.d_begin) / item_size;
        add_item_tag(port, tag);
    }
    produce(port, static_cast<int>(bytes / item_size));
    queue.d_begin += bytes;
    if (queue.empty()) {
        for (auto& waiting : tags) {
            waiting.first -= queue.d_end;
        }
        queue.d_begin = queue.d_end = 0;
    }
}

} // namespace gr::barneswall
