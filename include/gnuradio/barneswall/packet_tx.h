// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/barneswall/burst_stream.h>
#include <gnuradio/sync_block.h>

#include <functional>

namespace gr::barneswall {

/*!
 * \brief Sends each PDU of 1 to 65,535 bytes on the port "pdus" as one burst.
 *
 * The keys bits_per_symbol and channel in a PDU's metadata change the mode for that packet, as
 * do m, construction, extra_bits and shaping for version 1. The key tx_time becomes a tag.
 * Anything else that arrives is counted and dropped.
 * When the block that feeds it finishes, it sends what is queued and then finishes too.
 */
class BARNESWALL_API packet_tx : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<packet_tx>;

    static constexpr int queue_limit = 64;
    static constexpr int max_padding = burst_stream::max_padding;

    static barneswall::code default_code() { return barneswall::code(6, "lattice"); }

    /*!
     * \param mode         such as burst_mode(3.0), or a code for version 1
     * \param samples_per_symbol 2 to 32
     * \param amplitude    0 to 1: a bound on the samples' magnitude
     * \param length_tag   the key of the tag that gives each burst's length; empty for none
     * \param pad_before   zeros before each burst
     * \param pad_after    zeros after it
     * \param pad_multiple more zeros make the whole a multiple of this many samples
     * \param continuous   send zeros when there is no packet
     * \param when_full    "wait" holds up the sender while queue_limit packets are queued;
     *                     "drop" discards and counts its PDUs
     * \param level        as for burst_transmitter
     */
    static sptr make(const burst_mode& mode = default_code(),
                     int samples_per_symbol = 2,
                     double amplitude = 1.0,
                     const std::string& length_tag = "packet_len",
                     int pad_before = 0,
                     int pad_after = 0,
                     int pad_multiple = 1,
                     bool continuous = false,
                     const std::string& when_full = "wait",
                     const std::string& level = "rms");

    /*!
     * \brief Sends at any sample rate, \p offset above the centre, in place of samples_per_symbol.
     * \throws std::invalid_argument if there is a length tag, or the block has started
     */
    virtual void set_tuning(double sample_rate, double symbol_rate, double offset = 0) = 0;

    //! Applies to packets that arrive from now on.
    virtual void set_mode(const burst_mode& mode) = 0;
    virtual burst_mode mode() const = 0;
    void set_code(const barneswall::code& code) { set_mode(code); }
    //! That of version 1 bursts.
    barneswall::code code() const { return mode().code().value_or(default_code()); }

    /*!
     * \brief Queues a payload from outside the flowgraph, waiting for room while that runs.
     * \throws std::invalid_argument for a bad length
     * \throws std::runtime_error if the block has stopped and queue_limit packets are queued
     */
    virtual void send(std::vector<std::uint8_t> payload) = 0;
    //! Queues \p count zero samples, such as will push the last burst through a radio's buffers.
    virtual void send_silence(int count) = 0;
    //! Makes the block finish once its queue is empty.
    virtual void finish() = 0;

    //! Packets and silences that have not been written out in full.
    virtual int queued() const = 0;
    virtual std::int64_t packets_sent() const = 0;
    virtual std::int64_t bad_pdus() const = 0;
    virtual std::int64_t dropped_pdus() const = 0;

    //! For language bindings: \p wrapper runs each short wait for room in a queue, so that a
    //! waiting sender can let go of an interpreter's lock.
    static void set_wait_wrapper(void (*wrapper)(const std::function<void()>& wait));
};

} // namespace gr::barneswall
