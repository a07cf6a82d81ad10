// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/barneswall/decoder_cb.h>

#include "blocks/codeword_block.h"
#include "blocks/decoded_outputs.h"
#include "codec/arguments.h"
#include "codec/boundary_search.h"
#include "codec/kernels.h"

#include <gnuradio/block_detail.h>

#include <atomic>
#include <cstring>
#include <mutex>

namespace gr::barneswall {
namespace {

constexpr int port_count = decoded_outputs::port_count;
constexpr int symbols_a_call = 1 << 15;

class decoder_cb_impl : public decoder_cb, public codeword_block
{
public:
    decoder_cb_impl(decoder first,
                    std::optional<double> epsilon,
                    bool packed,
                    const std::string& align,
                    const std::string& length_tag,
                    const std::string& align_tag)
        : gr::block("decoder_cb",
                    gr::io_signature::make(1, 1, sizeof(gr_complex)),
                    gr::io_signature::makev(1, port_count, { 1, sizeof(gr_complex), 2, 1 })),
          codeword_block(length_tag, port_count, int(max_lanes) * first.code().n()),
          d_code(first.code()),
          d_by_tag(align == "tag"),
          d_align_key(align_tag.empty() ? length_tag : align_tag),
          d_decoder(std::move(first)),
          d_given_epsilon(epsilon),
          d_aligned(align == "start"),
          d_outputs(d_code, packed, &output(0))
    {
        if (align == "search") {
            if (!length_tag.empty()) {
                throw std::invalid_argument("align must be 'start' or 'tag' when length_tag marks "
                                            "the packets, not 'search'");
            }
            d_search.emplace(d_decoder);
        }
        set_relative_rate(std::uint64_t(d_code.k()), std::uint64_t(d_code.n()) * (packed ? 8 : 1));
        ask_for_buffers(static_cast<int>(symbols_a_call * relative_rate()));
    }

    std::string algorithm() const override { return locked(&decoder::algorithm); }
    std::optional<double> epsilon() const override { return locked(&decoder::epsilon); }
    int attempts() const override { return locked(&decoder::attempts); }
    bool aligned() const override { return d_aligned; }

    void set_algorithm(const std::string& algorithm) override
    {
        const std::lock_guard<std::mutex> lock(d_mutex);
        rebuild(algorithm, d_given_epsilon, d_decoder.attempts());
    }

    void set_epsilon(std::optional<double> epsilon) override
    {
        const std::lock_guard<std::mutex> lock(d_mutex);
        rebuild(d_decoder.algorithm(), epsilon, d_decoder.attempts());
    }

    void set_attempts(int attempts) override
    {
        const std::lock_guard<std::mutex> lock(d_mutex);
        rebuild(d_decoder.algorithm(), d_given_epsilon, attempts);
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

    template <typename Result>
    Result locked(Result (decoder::*getter)() const) const
    {
        const std::lock_guard<std::mutex> lock(d_mutex);
        return (d_decoder.*getter)();
    }

    void rebuild(const std::string& algorithm, std::optional<double> epsilon, int attempts)
    {
        d_decoder = decoder(d_code, algorithm, epsilon, attempts, d_decoder.threads());
        d_given_epsilon = epsilon;
        if (d_search) {
            d_search.emplace(d_decoder);
        }
    }

    void forget_stream() override
    {
        const std::lock_guard<std::mutex> lock(d_mutex);
        d_symbols.clear();
        d_marks.clear();
        d_outputs.forget_part_byte();
        d_aligned = !d_by_tag && !d_search;
        if (d_search) {
            d_search.emplace(d_decoder);
        }
    }

    void take_items(const void* items, std::size_t count) override
    {
        if (d_aligned || !d_by_tag) {
            // insert() would copy complex numbers one at a time.
            d_symbols.resize(d_symbols.size() + count);
            std::memcpy(
                d_symbols.data() + d_symbols.size() - count, items, count * sizeof(gr_complex));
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
            d_logger->warn("a packet of {:d} symbols is not whole codewords of {:d}, so its last "
                           "symbols are dropped. Do both ends use the same code?",
                           length,
                           d_code.n());
        }
        if (const std::uint64_t words = length / d_code.n(); words > 0) {
            d_marks.push_back({ d_symbols.size(), tag, words, false });
        }
    }

    void end_packet() override
    {
        begin_codeword();
        d_marks.push_back({ d_symbols.size(), {}, std::nullopt, true });
    }

    //! Drops an unfinished codeword, whose tags pass to the next.
    void begin_codeword()
    {
        d_symbols.resize(d_symbols.size() / d_code.n() * d_code.n());
        for (auto later = d_marks.rbegin(); later != d_marks.rend() && later->at > d_symbols.size();
             ++later) {
            later->at = d_symbols.size();
        }
        d_aligned = true;
    }

    void process(bool last) override
    {
        const std::lock_guard<std::mutex> lock(d_mutex);
        d_outputs.set_connected(detail()->noutputs());
        const std::size_t used =
            d_search ? decode_aligned(*d_search, last) : decode(0, d_symbols.size() / d_code.n());
        if (last) {
            d_outputs.finish_byte();
            d_symbols.clear();
            d_marks.clear();
            return;
        }
        d_symbols.erase(d_symbols.begin(), d_symbols.begin() + std::ptrdiff_t(used));
        for (mark& waiting : d_marks) {
            waiting.at -= std::min(waiting.at, used);
        }
    }

    //! Dropped symbols pass their tags on, which has no end if no codeword is ever complete.
    void drop_piled_up_marks()
    {
        constexpr int most = 1024;
        if (d_marks.size() > most && d_marks.end()[-1 - most].at == d_marks.back().at) {
            d_marks.erase(d_marks.end() - 1 - most);
            if (!std::exchange(d_warned_of_tags, true)) {
                d_logger->warn("dropping tags, since no whole codeword has come among the last "
                               "{:d}. Is align_tag right?",
                               most);
            }
        }
    }

    std::size_t decode_aligned(boundary_search& search, bool last)
    {
        for (std::size_t used = 0;;) {
            const auto next = search.advise(d_symbols.data() + used, d_symbols.size() - used, last);
            if (next.words == 0) {
                d_aligned = search.locked();
                return used + next.skip;
            }
            used = decode(used + next.skip, next.words);
        }
    }

    //! Decodes and queues the words from symbol \p first, with their marks. Returns their end.
    std::size_t decode(std::size_t first, std::size_t words)
    {
        d_outputs.decode(d_decoder, d_symbols.data() + first, words);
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
                d_outputs.finish_byte();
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

    //! Guards the three that the setters replace.
    mutable std::mutex d_mutex;
    decoder d_decoder;
    std::optional<double> d_given_epsilon;
    std::optional<boundary_search> d_search;

    std::atomic<bool> d_aligned;
    bool d_warned = false;
    bool d_warned_of_tags = false;
    std::vector<gr_complex> d_symbols;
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
                                  int threads)
{
    return gnuradio::make_block_sptr<decoder_cb_impl>(
        decoder(code, algorithm, epsilon, attempts, threads),
        epsilon,
        packed,
        checked_choice("align", align, { "start", "tag", "search" }),
        length_tag,
        align_tag);
}

} // namespace gr::barneswall
