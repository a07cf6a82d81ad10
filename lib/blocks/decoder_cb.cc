// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/barneswall/decoder_cb.h>

#include "blocks/codeword_block.h"
#include "blocks/decoded_outputs.h"
#include "blocks/decoding_block.h"
#include "codec/arguments.h"
#include "measure/boundary_search.h"
#include "measure/phase_ambiguity.h"

#include <atomic>
#include <cstring>

namespace gr::barneswall {
namespace {

constexpr int port_count = decoded_outputs::port_count;

class decoder_cb_impl : public decoding_block<decoder_cb>, public codeword_block
{
public:
    decoder_cb_impl(decoder first,
                    std::optional<double> epsilon,
                    bool packed,
                    const std::string& align,
                    const std::string& length_tag,
                    const std::string& align_tag,
                    const std::string& padding)
        : gr::block("decoder_cb",
                    gr::io_signature::makev(1, 2, { sizeof(gr_complex), sizeof(float) }),
                    gr::io_signature::makev(1, port_count, { 1, sizeof(gr_complex), 2, 1 })),
          decoding_block(std::move(first), epsilon),
          codeword_block(length_tag, port_count, int(symbols_a_call(d_decoder))),
          d_code(d_decoder.code()),
          d_by_tag(align == "tag"),
          d_align_key(align_tag.empty() ? length_tag : align_tag),
          d_aligned(align == "start"),
          d_outputs(d_code, packed, padding, &output(0))
    {
        if (align == "search") {
            if (!length_tag.empty()) {
                throw std::invalid_argument("align must be 'start' or 'tag' when length_tag marks "
                                            "the packets, not 'search'");
            }
            d_search.emplace(d_decoder);
        }
        set_relative_rate(std::uint64_t(d_code.k()), std::uint64_t(d_code.n()) * (packed ? 8 : 1));
        ask_for_buffers(static_cast<int>(double(symbols_a_call(d_decoder)) * relative_rate()));
    }

    bool aligned() const override { return d_aligned; }
    int quarter_turns() const override { return d_quarter_turns; }

    bool check_topology(int ninputs, int noutputs) override
    {
        d_outputs.set_connected(noutputs);
        return codeword_block::check_topology(ninputs, noutputs);
    }

private:
    //! A tag, or the end of a packet, at a place in d_symbols.
    struct mark {
        std::size_t at;
        gr::tag_t tag;
        //! In codewords, if the tag gives a packet's length.
        std::optional<std::uint64_t> packet_words;
        bool ends_packet;
    };

    void prepare_for(decoder& next) override
    {
        if (d_search) {
            d_search.emplace(next);
        }
    }

    void forget_stream() override
    {
        const std::lock_guard<std::mutex> lock(d_mutex);
        d_symbols.clear();
        d_weights.clear();
        d_marks.clear();
        d_outputs.forget();
        d_aligned = !d_by_tag && !d_search;
        if (d_search) {
            d_search.emplace(d_decoder);
        }
    }

    void take_items(const void* items, const float* weights, std::size_t count) override
    {
        if (d_aligned || !d_by_tag) {
            // insert() would copy complex numbers one at a time.
            d_symbols.resize(d_symbols.size() + count);
            std::memcpy(
                d_symbols.data() + d_symbols.size() - count, items, count * sizeof(gr_complex));
            if (weights != nullptr) {
                d_weights.insert(d_weights.end(), weights, weights + count);
                apply_weights(d_symbols.data() + d_symbols.size() - count,
                              d_weights.data() + d_weights.size() - count,
                              count);
            }
        }
    }

    void take_tag(const gr::tag_t& tag) override
    {
        if (d_by_tag && (d_align_key.empty() || pmt::eq(tag.key, pmt::intern(d_align_key)))) {
            begin_codeword();
        }
        d_marks.push_back({ d_symbols.size(), tag, std::nullopt, false });
        drop_piled_up_marks();
    }

    void begin_packet(const gr::tag_t& tag, std::uint64_t length) override
    {
        end_packet();
        if (length % d_code.n() != 0 && !std::exchange(d_warned, true)) {
            warn_of(part_codeword_warning(length, d_code));
        }
        if (d_outputs.too_long(length / d_code.n()) && !std::exchange(d_warned_of_size, true)) {
            d_logger->warn("a packet of more than {:d} bits keeps its padding", max_exact_bits);
        }
        if (const std::uint64_t words = length / d_code.n(); words > 0) {
            d_marks.push_back({ d_symbols.size(), tag, words, false });
        }
    }

    void end_packet() override
    {
        begin_codeword();
        // Tags that wait here pass to the next codeword, and must not hold this packet's end back.
        // A length that waits here has lost all of its codewords.
        const auto here = [&] {
            return std::partition_point(d_marks.begin(), d_marks.end(), [&](const mark& earlier) {
                return earlier.at < d_symbols.size();
            });
        };
        const auto stale = [](const mark& m) { return m.packet_words.has_value(); };
        d_marks.erase(std::remove_if(here(), d_marks.end(), stale), d_marks.end());
        if (const auto first = here(); first == d_marks.end() || !first->ends_packet) {
            d_marks.insert(first, { d_symbols.size(), {}, std::nullopt, true });
        }
    }

    //! Drops an unfinished codeword, whose tags pass to the next.
    void begin_codeword()
    {
        d_symbols.resize(d_symbols.size() / d_code.n() * d_code.n());
        d_weights.resize(std::min(d_weights.size(), d_symbols.size()));
        for (auto later = d_marks.rbegin(); later != d_marks.rend() && later->at > d_symbols.size();
             ++later) {
            later->at = d_symbols.size();
        }
        d_aligned = true;
    }

    bool codewords_wait() const override { return d_symbols.size() >= std::size_t(d_code.n()); }

    const float* weights_from(std::size_t first) const
    {
        return d_weights.empty() ? nullptr : d_weights.data() + first;
    }

    void process(input_status status) override
    {
        const std::lock_guard lock(d_mutex);
        const std::size_t used = d_search
                                     ? decode_aligned(*d_search, status != input_status::flowing)
                                     : decode(0, d_symbols.size() / d_code.n());
        if (status == input_status::ended) {
            d_outputs.finish();
            warn_of(d_check.finish(d_decoder));
        }
        d_symbols.erase(d_symbols.begin(), d_symbols.begin() + std::ptrdiff_t(used));
        if (!d_weights.empty()) {
            d_weights.erase(d_weights.begin(), d_weights.begin() + std::ptrdiff_t(used));
        }
        for (mark& waiting : d_marks) {
            waiting.at -= std::min(waiting.at, used);
        }
    }

    //! Dropped symbols pass their tags on, which has no end if no codeword is ever complete.
    void drop_piled_up_marks()
    {
        constexpr int most = 1024;
        if (d_marks.size() > most && d_marks.end()[-1 - most].at == d_marks.back().at &&
            !d_marks.end()[-1 - most].ends_packet) {
            d_marks.erase(d_marks.end() - 1 - most);
            if (!std::exchange(d_warned_of_tags, true)) {
                d_logger->warn("dropping tags, since no whole codeword has come among the last "
                               "{:d}. Is align_tag right?",
                               most);
            }
        }
    }

    std::size_t decode_aligned(boundary_search& search, bool now)
    {
        for (std::size_t used = 0;;) {
            const auto next = search.advise(
                d_symbols.data() + used, d_symbols.size() - used, now, weights_from(used));
            d_quarter_turns = search.quarter_turns();
            if (next.words == 0) {
                d_aligned = search.locked();
                return used + next.skip;
            }
            if (gr_complex* words = d_symbols.data() + used + next.skip; d_quarter_turns != 0) {
                derotate(words, next.words * d_code.n(), d_quarter_turns, words);
            }
            used = decode(used + next.skip, next.words);
        }
    }

    //! Decodes and queues the words from symbol \p first, with their marks. Returns their end.
    std::size_t decode(std::size_t first, std::size_t words)
    {
        d_outputs.decode(d_decoder, d_symbols.data() + first, weights_from(first), words);
        warn_of(d_check.look(d_decoder, d_symbols.data() + first, weights_from(first), words));
        const std::size_t end = first + words * d_code.n();
        std::size_t done = 0;
        for (; !d_marks.empty(); d_marks.pop_front()) {
            const mark& next = d_marks.front();
            if (next.at >= end + (next.ends_packet ? 1 : 0) || (words == 0 && !next.ends_packet)) {
                break;
            }
            const std::size_t word = (std::max(next.at, first) - first) / d_code.n();
            d_outputs.emit_words(done, word - done);
            done = word;
            if (next.ends_packet) {
                d_outputs.finish();
            } else {
                d_outputs.emit_tag(next.tag, next.packet_words);
            }
        }
        d_outputs.emit_words(done, words - done);
        return end;
    }

    const code d_code;
    const bool d_by_tag;
    const std::string d_align_key;

    //! It shares the decoder's lock.
    std::optional<boundary_search> d_search;

    std::atomic<bool> d_aligned;
    std::atomic<int> d_quarter_turns{ 0 };
    bool d_warned = false;
    bool d_warned_of_tags = false;
    bool d_warned_of_size = false;
    std::vector<gr_complex> d_symbols;
    //! One for each of those, or none.
    std::vector<float> d_weights;
    std::deque<mark> d_marks;
    decoded_outputs d_outputs;
};

} // namespace

decoder_cb::sptr decoder_cb::make(const code& code,
                                  const std::string& algorithm,
                                  bool packed,
                                  const std::string& align,
                                  std::optional<double> epsilon,
                                  int attempts,
                                  const std::string& length_tag,
                                  const std::string& align_tag,
                                  int threads,
                                  const std::string& padding,
                                  int list_size)
{
    return gnuradio::make_block_sptr<decoder_cb_impl>(
        decoder(code, algorithm, epsilon, attempts, threads, list_size),
        epsilon,
        packed,
        checked_choice("align", align, { "start", "tag", "search" }),
        length_tag,
        align_tag,
        padding);
}

} // namespace gr::barneswall
