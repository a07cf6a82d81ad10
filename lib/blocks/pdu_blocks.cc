// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/barneswall/pdu_blocks.h>

#include "blocks/decoding_block.h"
#include "blocks/padding.h"
#include "blocks/scheduler.h"

#include <gnuradio/barneswall/bits.h>

#include <atomic>
#include <thread>

namespace gr::barneswall {
namespace {

gr::io_signature::sptr no_streams() { return gr::io_signature::make(0, 0, 0); }

bool is_metadata(pmt::pmt_t rest)
{
    while (pmt::is_pair(rest) && pmt::is_pair(pmt::car(rest))) {
        rest = pmt::cdr(rest);
    }
    return pmt::is_null(rest);
}

//! Gathers the PDUs that are waiting into one batch, since the codec works on many words at once.
template <typename Block>
class pdu_block : public fed_by_messages<Block>
{
public:
    std::int64_t bad_pdus() const final { return d_bad; }

    bool start() override
    {
        d_outlet.restart();
        return true;
    }

    bool stop() override
    {
        d_reading = false;
        return true;
    }

protected:
    struct packet {
        pmt::pmt_t metadata;
        std::size_t words;
        bool weighted = false;
        //! It ended in part of a codeword.
        bool truncated = false;
    };

    template <typename... Arguments>
    explicit pdu_block(std::size_t batch_words, Arguments&&... arguments)
        : fed_by_messages<Block>(std::forward<Arguments>(arguments)...), d_batch_words(batch_words)
    {
        this->message_port_register_in(d_port);
        this->message_port_register_out(d_port);
        this->set_msg_handler(d_port, [this](const pmt::pmt_t& first) { take_waiting(first); });
    }

    //! Adds to the batch. \throws std::invalid_argument, having added nothing
    virtual packet add(const pmt::pmt_t& metadata, const pmt::pmt_t& data) = 0;
    //! Empties the batch, and returns a PDU for each of its packets.
    virtual std::vector<pmt::pmt_t> convert(const std::vector<packet>& packets) = 0;

private:
    //! Holds up the sender while the queue is full, unless its outlet has done so already.
    bool intercept(const pmt::pmt_t& /*pdu*/) override
    {
        using clock = std::chrono::steady_clock;
        const auto deadline = clock::now() + message_outlet::usual_patience;
        while (!message_outlet::is_posting() &&
               this->nmsgs(d_port) >= message_outlet::backlog_limit && d_reading &&
               !thread_must_stop() && clock::now() < deadline) {
            sender_wait.load()([] { std::this_thread::sleep_for(std::chrono::milliseconds(1)); });
        }
        return false;
    }

    void senders_finished() override
    {
        while (const auto next = this->delete_head_nowait(d_port)) {
            take_waiting(next);
        }
        d_outlet.wait_until_read();
        this->finish_now();
    }

    void take_waiting(pmt::pmt_t pdu)
    {
        d_reading = true;
        std::vector<packet> packets;
        for (std::size_t words = 0; pdu;
             pdu = words < d_batch_words ? this->delete_head_nowait(d_port) : nullptr) {
            try {
                if (!pmt::is_pair(pdu) || !is_metadata(pmt::car(pdu))) {
                    throw std::invalid_argument("a PDU is a pair of a dictionary and a vector");
                }
                packets.push_back(add(pmt::car(pdu), pmt::cdr(pdu)));
                words += packets.back().words;
            } catch (const std::invalid_argument& error) {
                if (++d_bad <= most_warnings) {
                    this->d_logger->warn("Dropped a message: {}", error.what());
                }
            }
        }
        for (const auto& result : convert(packets)) {
            d_outlet.publish(d_port, result);
        }
    }

    const pmt::pmt_t d_port = pmt::intern("pdus");
    const std::size_t d_batch_words;
    //! Not before the first message, since no block reads until every start() has returned.
    std::atomic<bool> d_reading{ false };
    std::atomic<std::int64_t> d_bad{ 0 };
    message_outlet d_outlet{ *this, this->d_logger };
};

class pdu_encoder_impl : public pdu_block<pdu_encoder>
{
public:
    pdu_encoder_impl(const code& c, const std::string& padding)
        : gr::block("pdu_encoder", no_streams(), no_streams()),
          pdu_block(usual_symbols_a_call / c.n()),
          d_code(c),
          d_padding(padding, c.k())
    {
    }

private:
    packet add(const pmt::pmt_t& metadata, const pmt::pmt_t& data) override
    {
        if (!pmt::is_u8vector(data)) {
            throw std::invalid_argument("the encoder takes PDUs of bytes");
        }
        const std::vector<std::uint8_t> bytes = pmt::u8vector_elements(data);
        const std::size_t words = d_padding.words_for(8 * bytes.size());
        checked_range<std::size_t>("a PDU's length in symbols", words * d_code.n(), 0, max_symbols);
        const std::size_t at = d_bits.size();
        d_bits.resize(at + 8 * bytes.size());
        unpack_bits(bytes.data(), bytes.size(), d_bits.data() + at);
        d_padding.pad(d_bits);
        return { metadata, words };
    }

    std::vector<pmt::pmt_t> convert(const std::vector<packet>& packets) override
    {
        const std::size_t words = d_bits.size() / d_code.k();
        std::vector<gr_complex> symbols(words * d_code.n());
        d_code.encode(d_bits.data(), words, symbols.data());
        d_code.to_qam(symbols.data(), symbols.size(), symbols.data());
        d_bits.clear();

        std::vector<pmt::pmt_t> results;
        const gr_complex* next = symbols.data();
        for (const packet& each : packets) {
            const std::size_t count = each.words * d_code.n();
            results.push_back(pmt::cons(each.metadata, pmt::init_c32vector(count, next)));
            next += count;
        }
        return results;
    }

    const code d_code;
    const padding_rule d_padding;
    std::vector<std::uint8_t> d_bits;
};

class pdu_decoder_impl : public pdu_block<decoding_block<pdu_decoder>>
{
public:
    pdu_decoder_impl(const code& c,
                     std::size_t batch_words,
                     decoder first,
                     std::optional<double> epsilon,
                     const std::string& padding)
        : gr::block("pdu_decoder", no_streams(), no_streams()),
          pdu_block(batch_words, std::move(first), epsilon),
          d_code(c),
          d_padding(padding, c.k())
    {
    }

    bool stop() override
    {
        const std::lock_guard lock(d_mutex);
        warn_of(d_check.finish(d_decoder));
        return pdu_block::stop();
    }

private:
    struct batch {
        std::vector<gr_complex> symbols;
        std::vector<float> weights;
        std::vector<std::uint8_t> bits;
        std::vector<std::uint8_t> trusted;
        std::size_t words_given = 0;
    };

    batch& batch_of(bool weighted) { return weighted ? d_weighted : d_unweighted; }

    packet add(const pmt::pmt_t& metadata, const pmt::pmt_t& data) override
    {
        if (!pmt::is_c32vector(data)) {
            throw std::invalid_argument("the decoder takes PDUs of complex symbols");
        }
        std::size_t length = 0;
        const gr_complex* symbols = pmt::c32vector_elements(data, length);
        const std::size_t used = length / d_code.n() * d_code.n();
        std::vector<float> weights = weights_in(metadata, length);
        if (used < length && !std::exchange(d_warned_of_length, true)) {
            warn_of(part_codeword_warning(length, d_code));
        }
        batch& into = batch_of(!weights.empty());
        into.symbols.insert(into.symbols.end(), symbols, symbols + used);
        if (!weights.empty()) {
            apply_weights(into.symbols.data() + into.symbols.size() - used, weights.data(), used);
            into.weights.insert(into.weights.end(), weights.data(), weights.data() + used);
        }
        return { pmt::dict_delete(metadata, d_weights_key),
                 used / d_code.n(),
                 !weights.empty(),
                 used < length };
    }

    std::vector<float> weights_in(const pmt::pmt_t& metadata, std::size_t length)
    {
        if (!pmt::dict_has_key(metadata, d_weights_key)) {
            return {};
        }
        const auto given = pmt::dict_ref(metadata, d_weights_key, pmt::PMT_NIL);
        std::vector<float> weights;
        if (pmt::is_f32vector(given)) {
            weights = pmt::f32vector_elements(given);
        } else if (pmt::is_f64vector(given)) {
            const auto wide = pmt::f64vector_elements(given);
            weights.assign(wide.begin(), wide.end());
        }
        if (weights.size() != length) {
            throw std::invalid_argument("the metadata's weights must be a vector of " +
                                        std::to_string(length) + " floats, one for each symbol");
        }
        return weights;
    }

    std::vector<pmt::pmt_t> convert(const std::vector<packet>& packets) override
    {
        decode(d_weighted);
        decode(d_unweighted);
        std::vector<pmt::pmt_t> results;
        results.reserve(packets.size());
        for (const packet& each : packets) {
            results.push_back(next_result(each, batch_of(each.weighted)));
        }
        return results;
    }

    void decode(batch& waiting)
    {
        const std::lock_guard lock(d_mutex);
        const std::size_t words = waiting.symbols.size() / d_code.n();
        const float* weights = waiting.weights.empty() ? nullptr : waiting.weights.data();
        waiting.bits.resize(words * d_code.k());
        waiting.trusted.resize(words);
        decode_details details;
        details.trusted = waiting.trusted.data();
        decode_with_erasures(
            d_decoder, waiting.symbols.data(), weights, words, waiting.bits.data(), details);
        warn_of(d_check.look(d_decoder, waiting.symbols.data(), weights, words));
        waiting.symbols.clear();
        waiting.weights.clear();
        waiting.words_given = 0;
    }

    pmt::pmt_t next_result(const packet& each, batch& from) const
    {
        const std::uint8_t* flags = from.trusted.data() + from.words_given;
        const std::uint8_t* bits = from.bits.data() + from.words_given * d_code.k();
        const std::uint8_t* end = bits + each.words * d_code.k();
        from.words_given += each.words;

        const std::size_t padding = each.words > 0 ? d_padding.padding_before(end) : 0;
        std::vector<std::uint8_t> kept(bits, end - padding);
        // When whole codewords are missing, what passes for padding seldom leaves whole bytes.
        const bool whole =
            !each.truncated && (!d_padding.exact() || (padding > 0 && kept.size() % 8 == 0));
        const bool trusted =
            whole && each.words > 0 && std::count(flags, flags + each.words, 0) == 0;

        std::vector<std::uint8_t> bytes((kept.size() + 7) / 8);
        kept.resize(8 * bytes.size());
        pack_bits(kept.data(), bytes.size(), bytes.data());
        return pmt::cons(
            pmt::dict_add(each.metadata, pmt::intern("trusted"), pmt::from_bool(trusted)),
            pmt::init_u8vector(bytes.size(), bytes.data()));
    }

    const pmt::pmt_t d_weights_key = pmt::intern("weights");
    const code d_code;
    const padding_rule d_padding;
    //! Apart, since weights of 1 are not the same to a decoder as none.
    batch d_weighted;
    batch d_unweighted;
    bool d_warned_of_length = false;
};

} // namespace

pdu_encoder::sptr pdu_encoder::make(const code& code, const std::string& padding)
{
    return gnuradio::make_block_sptr<pdu_encoder_impl>(code, padding);
}

pdu_decoder::sptr pdu_decoder::make(const code& code,
                                    const std::string& algorithm,
                                    const std::string& padding,
                                    std::optional<double> epsilon,
                                    int attempts,
                                    int threads,
                                    int list_size)
{
    decoder first(code, algorithm, epsilon, attempts, threads, list_size);
    const std::size_t batch = symbols_a_call(first) / code.n();
    return gnuradio::make_block_sptr<pdu_decoder_impl>(
        code, batch, std::move(first), epsilon, padding);
}

} // namespace gr::barneswall
