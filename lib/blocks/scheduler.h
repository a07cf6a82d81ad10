// SPDX-License-Identifier: GPL-3.0-or-later
// All that the blocks ask of GNU Radio's scheduler beyond a block's ordinary calls. Its insides
// change between releases, so only scheduler.cc may include their headers.
#pragma once

#include <gnuradio/block.h>

#include <atomic>
#include <chrono>
#include <functional>
#include <map>

namespace gr::barneswall {

//! A block warns of this many bad messages, and then only counts them.
constexpr int most_warnings = 10;

/*!
 * One input of a block that must see its stream end.
 *
 * The scheduler ends a block whose input has run dry without a last call to its work function. So
 * the newest item, though taken, stays in the buffer. Forecast wanted() to wait for news, or 0 once
 * drained(). Then flush, release() and return WORK_DONE.
 */
class stream_input
{
public:
    struct state {
        //! Items not yet taken. There may be more than the scheduler has told of.
        int fresh;
        //! Nothing will come after those.
        bool ended;
    };

    explicit stream_input(gr::block& owner, int port = 0) : d_owner(owner), d_port(port) {}

    //! For start(). Both a new run and unlock() empty the buffers.
    void restart() { d_held = 0; }

    state peek() const;
    bool drained() const;
    int wanted() const { return d_held + 1; }

    //! How many of a work call's items are not yet taken, and the first of them.
    int count(const gr_vector_int& available) const { return available[d_port] - d_held; }
    template <typename T>
    const T* items(const gr_vector_const_void_star& buffers) const
    {
        const std::size_t size = d_owner.input_signature()->sizeof_stream_item(d_port);
        return reinterpret_cast<const T*>(static_cast<const char*>(buffers[d_port]) +
                                          d_held * size);
    }
    //! That item's offset, as tags count it.
    std::uint64_t offset() const { return d_owner.nitems_read(d_port) + d_held; }

    //! After this the items may be overwritten.
    void take(int count);
    void release();

    //! Whether a block upstream is short of room because another of its readers lags behind us.
    bool held_up_by_another_path() const;

private:
    gr::block& d_owner;
    int d_port;
    int d_held = 0;
};

//! Tells a new run from the restart that unlock() makes.
class run_watch
{
public:
    //! Call it once in each start().
    bool run_is_new(const gr::block& owner);

private:
    std::weak_ptr<const void> d_run;
};

//! Whether the block has come to its end, and was not merely interrupted.
bool has_ended(gr::block& block);

//! The block that writes to \p reader's first input, or null if it has none.
gr::block_sptr writer_of(const gr::block& reader);

//! Whether the calling thread is a block's, and has been asked to stop.
bool thread_must_stop();

//! Runs a short wait in a thread that is sending a message. Language bindings put their own in its
//! place, which lets go of the interpreter's lock meanwhile.
inline std::atomic<void (*)(const std::function<void()>&)> sender_wait{
    [](const std::function<void()>& wait) { wait(); }
};

//! Enlarges the buffers on both sides of a block, unless the user has limited its output buffers.
class buffer_request
{
public:
    //! For check_topology(). They will hold twice \p output_items, or the input for as many.
    void make(gr::block& owner, int outputs, int output_items);
    //! For start(). Leaves the block's settings as they were.
    void withdraw(gr::block& owner);

private:
    std::vector<int> d_unlimited_ports;
};

/*!
 * Publishes a block's messages no faster than they are read. GNU Radio's queues have no limit.
 *
 * A reader that takes nothing for \p patience is no longer waited for, until it reads again.
 * Meanwhile \p most_bytes more are queued for it, and it misses the rest.
 *
 * A reader whose output comes back to the owner may be waiting for the owner in turn. It is allowed
 * a far longer backlog, and is not waited for once the owner's own is as long.
 */
class message_outlet
{
public:
    static constexpr std::size_t backlog_limit = 64;
    static constexpr std::size_t backlog_limit_in_a_loop = 1 << 14;
    static constexpr std::chrono::seconds usual_patience{ 30 };

    message_outlet(gr::block& owner,
                   gr::logger_ptr log,
                   std::chrono::milliseconds patience = usual_patience,
                   std::size_t most_bytes = std::size_t{ 64 } << 20);

    //! For start().
    void restart()
    {
        d_stalled.clear();
        d_in_a_loop.clear();
    }
    void publish(const pmt::pmt_t& port, const pmt::pmt_t& message);
    //! Before finishing, since "done" would overtake unread messages.
    void wait_until_read();

    //! Whether the calling thread is in publish(), which has waited as long as is safe.
    static bool is_posting();

private:
    struct stall {
        std::size_t unread = 0;
        std::size_t bytes = 0;
    };

    std::size_t allowed_backlog(gr::block& reader, const pmt::pmt_t& port);
    //! Returns the reader's stall if it has not come down to \p limit unread messages.
    stall* wait_for(gr::block& reader, const pmt::pmt_t& port, std::size_t limit);

    gr::block& d_owner;
    gr::logger_ptr d_log;
    std::chrono::milliseconds d_patience;
    std::size_t d_most_bytes;
    //! By the reader's unique_id() and port.
    std::map<std::pair<long, std::string>, stall> d_stalled;
    std::map<long, bool> d_in_a_loop;
};

//! A \p Block that decides for itself when to finish, once the blocks that send it messages have.
template <typename Block>
class fed_by_messages : public Block
{
protected:
    template <typename... Arguments>
    explicit fed_by_messages(Arguments&&... arguments)
        : Block(std::forward<Arguments>(arguments)...)
    {
        this->set_msg_handler(this->d_system_port, [this](const pmt::pmt_t& message) {
            if (pmt::is_pair(message) && pmt::eqv(pmt::car(message), this->d_pmt_done)) {
                senders_finished();
            }
        });
    }

    //! In the block's own thread.
    virtual void senders_finished() = 0;
    //! In the sender's thread, and holding that up is the only back-pressure that messages have.
    //! Returns whether the message has been dealt with. If not, it goes to its port's handler.
    virtual bool intercept(const pmt::pmt_t& /*message*/) { return false; }

    //! Ends a block that has no stream.
    void finish_now() { this->system_handler(pmt::cons(this->d_pmt_done, pmt::from_long(1))); }
    //! Brings on a call to the work function, from any thread.
    void wake() { this->_post(this->d_system_port, pmt::PMT_NIL); }

public:
    void post(pmt::pmt_t port, pmt::pmt_t message) override
    {
        // A "done" that comes after the end would end the next run.
        if (pmt::eqv(port, this->d_system_port) ? !has_ended(*this) : !intercept(message)) {
            Block::post(port, message);
        }
    }
};

} // namespace gr::barneswall
