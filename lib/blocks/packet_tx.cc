// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/barneswall/packet_tx.h>

#include "blocks/packet_queue.h"
#include "blocks/scheduler.h"
#include "blocks/symbol_rate_check.h"
#include "codec/arguments.h"

#include <boost/thread/synchronized_value.hpp>

#include <atomic>

namespace gr::barneswall {
namespace {

constexpr std::size_t idle_run = 1024;

enum class run { idle, silence, burst };
using phase = packet_queue::phase;
using answer = packet_queue::answer;

class packet_tx_impl : public fed_by_messages<packet_tx>, public sampled_source
{
public:
    packet_tx_impl(const burst_mode& mode,
                   int samples_per_symbol,
                   double amplitude,
                   const std::string& length_tag,
                   int pad_before,
                   int pad_after,
                   int pad_multiple,
                   bool continuous,
                   const std::string& when_full,
                   const std::string& level)
        : gr::sync_block("packet_tx",
                         gr::io_signature::make(0, 0, 0),
                         gr::io_signature::make(1, 1, sizeof(gr_complex))),
          d_mode(mode),
          d_stream(samples_per_symbol, amplitude, pad_before, pad_after, pad_multiple, level),
          d_samples_per_symbol(samples_per_symbol),
          d_length_tag(length_tag),
          d_continuous(continuous),
          d_drop(checked_choice("when_full", when_full, { "wait", "drop" }) == "drop")
    {
        message_port_register_in(d_port);
        // Only _post() comes this way, and the block cannot wait for itself.
        set_msg_handler(d_port, [this](const pmt::pmt_t& pdu) { accept(pdu, true); });
    }

    void send(std::vector<std::uint8_t> payload) override
    {
        checked_range<std::size_t>(
            "the payload's length in bytes", payload.size(), 1, max_payload_bytes);
        send_or_throw({ mode(), std::move(payload), nullptr });
    }

    void send_silence(int count) override
    {
        const std::size_t silence = checked_range("count", count, 1, max_padding);
        send_or_throw({ mode(), {}, nullptr, silence });
    }

    void finish() override
    {
        if (!d_finishing.exchange(true)) {
            wake();
        }
    }

    void set_tuning(double sample_rate, double symbol_rate, double offset) override
    {
        if (!d_length_tag.empty() || d_has_started) {
            throw std::invalid_argument("set_tuning needs an empty length_tag, and a block that "
                                        "has not started");
        }
        d_stream.set_tuning(sample_rate, symbol_rate, offset);
        d_samples_per_symbol = 0;
    }

    int output_samples_per_symbol() const override { return d_samples_per_symbol; }

    void set_mode(const burst_mode& mode) override { d_mode = mode; }
    burst_mode mode() const override { return d_mode.get(); }
    int queued() const override { return static_cast<int>(d_queue.size()); }
    std::int64_t packets_sent() const override { return d_sent; }
    std::int64_t bad_pdus() const override { return d_bad; }
    std::int64_t dropped_pdus() const override { return d_dropped; }

    //! The one call that comes before any block's start().
    bool check_topology(int /*ninputs*/, int /*noutputs*/) override
    {
        d_has_started = true;
        d_queue.enter(phase::starting);
        return true;
    }

    bool start() override
    {
        if (d_runs.run_is_new(*this)) {
            d_sequence = 0;
        }
        return true;
    }

    bool stop() override
    {
        // The buffers are emptied before the next start, so an unfinished burst begins again.
        if (!d_stream.empty() && d_run == run::burst && !d_stream.has_signal_left()) {
            end_queued();
        }
        d_stream.load_silence(0);
        const bool ended = has_ended(*this);
        if (ended) {
            d_finishing = false;
        }
        d_queue.enter(ended ? phase::ended : phase::stopped);
        return true;
    }

    int work(int room, gr_vector_const_void_star&, gr_vector_void_star& outputs) override
    {
        auto* out = static_cast<gr_complex*>(outputs[0]);
        d_queue.enter(phase::running);
        // Read first: whatever was sent before "done" is then surely in a queue.
        const bool finishing = d_finishing && empty_p(d_port);
        std::size_t written = 0;
        while (written < static_cast<std::size_t>(room)) {
            if (d_stream.empty() && !begin_queued(nitems_written(0) + written)) {
                if (finishing || !d_continuous || written > 0) {
                    break;
                }
                d_stream.load_silence(idle_run);
                begin_run(run::idle, nitems_written(0));
            }
            written += write(out + written, room - written, nitems_written(0) + written);
        }
        return written == 0 && finishing ? WORK_DONE : static_cast<int>(written);
    }

private:
    void senders_finished() override { finish(); }

    bool intercept(const pmt::pmt_t& pdu) override
    {
        accept(pdu, false);
        return true;
    }

    void accept(const pmt::pmt_t& pdu, bool insist)
    {
        try {
            if (!enqueue(parse_pdu(pdu, mode()), insist) && ++d_dropped == 1) {
                d_logger->warn("Dropping PDUs: the block has stopped, and its queue is full");
            }
        } catch (const std::invalid_argument& error) {
            if (++d_bad <= most_warnings) {
                d_logger->warn("Dropped a message: {}", error.what());
            }
        }
    }

    void send_or_throw(outgoing_packet packet)
    {
        if (!enqueue(std::move(packet), false)) {
            throw std::runtime_error("packet_tx has stopped, and " + std::to_string(queued()) +
                                     " packets already wait for its next run");
        }
    }

    //! Returns false if the queue is full and nothing is going to empty it.
    bool enqueue(outgoing_packet packet, bool insist)
    {
        if (d_drop && d_queue.full()) {
            ++d_dropped;
            return true;
        }
        // Polled, because a wait that threw out of the sender's work function would leave its
        // buffers locked, and the flowgraph would hang after lock() and unlock().
        for (;;) {
            const answer given = d_queue.offer(packet, insist || thread_must_stop());
            if (given != answer::wait) {
                if (d_idle.exchange(false)) {
                    wake();
                }
                return given == answer::taken;
            }
            sender_wait.load()([&] { d_queue.wait_for_room(); });
        }
    }

    bool begin_queued(std::uint64_t offset)
    {
        d_idle = true; // before looking, or a packet might come unannounced in between
        const outgoing_packet* packet = d_queue.front();
        if (!packet) {
            return false;
        }
        d_idle = false;
        if (packet->payload.empty()) {
            d_stream.load_silence(packet->silence);
            begin_run(run::silence, offset);
        } else {
            d_stream.load(packet->mode, packet->payload.data(), packet->payload.size(), d_sequence);
            begin_run(run::burst, offset);
        }
        if (d_timed && !packet->time && !packet->payload.empty() && !d_length_tag.empty() &&
            !std::exchange(d_warned_of_time, true)) {
            d_logger->warn("A burst without tx_time follows one with it. A USRP sink with a TSB "
                           "tag name reuses the last time: leave that name empty");
        }
        if (packet->time) {
            d_timed = true;
            add_item_tag(0, offset, pmt::intern("tx_time"), packet->time);
        }
        if (!d_continuous) {
            add_item_tag(0, offset, pmt::intern("tx_sob"), pmt::PMT_T);
        }
        return true;
    }

    //! Idle zeros are tagged too: a sink that looks for length tags drops untagged samples.
    void begin_run(run kind, std::uint64_t offset)
    {
        d_run = kind;
        if (!d_length_tag.empty()) {
            add_item_tag(0,
                         offset,
                         pmt::intern(d_length_tag),
                         pmt::from_long(static_cast<long>(d_stream.length())));
        }
    }

    std::size_t write(gr_complex* out, std::size_t room, std::uint64_t offset)
    {
        const std::size_t count = d_stream.read(out, room);
        if (d_stream.empty() && d_run != run::idle) {
            end_queued();
            if (!d_continuous) {
                add_item_tag(0, offset + count - 1, pmt::intern("tx_eob"), pmt::PMT_T);
            }
        }
        return count;
    }

    void end_queued()
    {
        if (d_run == run::burst) {
            ++d_sent;
            ++d_sequence;
        }
        d_queue.pop();
    }

    const pmt::pmt_t d_port = pmt::intern("pdus");
    boost::synchronized_value<burst_mode> d_mode;
    burst_stream d_stream;
    int d_samples_per_symbol;
    const std::string d_length_tag;
    const bool d_continuous, d_drop;

    packet_queue d_queue{ queue_limit };
    std::atomic<bool> d_has_started{ false }, d_finishing{ false };
    //! Whether the work function may be asleep for want of a packet.
    std::atomic<bool> d_idle{ false };
    std::atomic<std::int64_t> d_sent{ 0 }, d_bad{ 0 }, d_dropped{ 0 };

    run_watch d_runs;
    std::uint32_t d_sequence = 0;
    bool d_timed = false;
    bool d_warned_of_time = false;
    run d_run = run::idle;
};

} // namespace

packet_tx::sptr packet_tx::make(const burst_mode& mode,
                                int samples_per_symbol,
                                double amplitude,
                                const std::string& length_tag,
                                int pad_before,
                                int pad_after,
                                int pad_multiple,
                                bool continuous,
                                const std::string& when_full,
                                const std::string& level)
{
    return gnuradio::make_block_sptr<packet_tx_impl>(mode,
                                                     samples_per_symbol,
                                                     amplitude,
                                                     length_tag,
                                                     pad_before,
                                                     pad_after,
                                                     pad_multiple,
                                                     continuous,
                                                     when_full,
                                                     level);
}

void packet_tx::set_wait_wrapper(void (*wrapper)(const std::function<void()>&))
{
    sender_wait = wrapper;
}

} // namespace gr::barneswall
