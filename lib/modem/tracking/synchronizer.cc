// SPDX-License-Identifier: GPL-3.0-or-later
#include "synchronizer.h"

#include "modem/format/modulator.h"
#include "pilot_search.h"

#include <limits>
#include <utility>

namespace gr::barneswall::modem {
namespace {

// Symbols filtered at a time, so that the work stays in the cache.
constexpr std::size_t chunk_symbols = 2048;
// Positions searched for the peak once a score has passed the threshold.
constexpr int peak_width = 16;
// Samples kept before the next position to search.
constexpr int history =
    2 * (most_blocks - 1) * block_symbols + path_reach + 4 + kept_before_a_frame;
// Symbols after a frame's last that the interpolator and the equaliser need. The rest of the guard
// is left for blocks upstream that hold a few samples back.
constexpr int needed_tail = 5;
// A long frame's pilots are checked after this many symbols, and then each time that has doubled.
constexpr int first_pilot_check = 32768;
// The search starts before the stream, which may itself start within a preamble.
constexpr position first_searched = -2 * block_symbols;

//! Whether \p peak is made of the blocks of \p preamble again, or is a mere sidelobe of them.
bool is_remnant(const candidate& peak, const candidate& preamble)
{
    const bool in_step = (peak.at - preamble.at + 4) % (2 * block_symbols) <= 8;
    return (in_step ? 1 : 2) * peak.score <= preamble.score;
}

} // namespace

synchronizer::synchronizer(int samples_per_symbol, frame_handler& handler)
    : d_samples_per_symbol(checked_samples_per_symbol(samples_per_symbol)),
      d_handler(&handler),
      d_stream(samples_per_symbol, history - first_searched),
      d_detectors(d_stream.has_broad() ? 2 : 1, preamble_detector(first_searched)),
      d_next(first_searched),
      d_after_last_preamble(std::numeric_limits<position>::min()),
      d_after_last_path(d_after_last_preamble)
{
}

void synchronizer::process(const sample* in, std::size_t count)
{
    d_own_samples += static_cast<std::int64_t>(count);
    const std::size_t chunk = chunk_symbols * d_samples_per_symbol;
    for (std::size_t done = 0; done < count; done += chunk) {
        feed(in + done, std::min(chunk, count - done));
    }
}

void synchronizer::flush()
{
    // Enough to empty the filters, and to search up to a header that has only just arrived.
    const samples silence((pulse_reach + 2 * peak_width + 64) * d_samples_per_symbol);
    feed(silence.data(), silence.size());
    close_at(d_stream.end());
    give_up_header();
    const std::int64_t all_samples = d_earlier_samples + d_own_samples;
    *this = synchronizer(d_samples_per_symbol, *d_handler);
    d_earlier_samples = all_samples;
}

void synchronizer::feed(const sample* in, std::size_t count)
{
    const position before = d_stream.end();
    d_stream.append(in, count);
    d_detectors[0].append(d_stream.filtered(before), d_stream.end() - before);
    if (d_stream.has_broad()) {
        d_detectors[1].append(d_stream.latest_broad().data(), d_stream.latest_broad().size());
    }
    while (search() || check_pilots_if_due() || close_if_due() || read_header_if_due()) {
    }
    const position oldest = d_unread ? d_unread->likely.at : d_next;
    d_stream.forget(
        std::min(oldest - history, d_open ? d_open->start - kept_before_a_frame : d_next));
    for (auto& detector : d_detectors) {
        detector.forget(d_next);
    }
}

//! The place of the next thing that is due, or the stream's end.
position synchronizer::horizon() const
{
    const position end = d_stream.end();
    return std::min({ end,
                      d_open ? std::min(d_open->limit, d_pilot_check) : end,
                      d_unread ? d_unread->needed : end });
}

//! It goes on inside an open frame, which may have been cut short by the next one.
//! Returns whether it has moved on.
bool synchronizer::search()
{
    const position end = horizon() - samples_to_start - peak_width + 1;
    if (d_next >= end) {
        return false;
    }
    position first_pass = end;
    for (const auto& detector : d_detectors) {
        first_pass = detector.find({ d_next, first_pass }, d_after_last_preamble);
    }
    d_next = first_pass;
    if (d_next == end) {
        return true;
    }
    candidate peak = best_near(d_after_last_preamble);
    if (d_unread && is_remnant(peak, d_unread->likely)) {
        peak = best_near(d_unread->likely.at + 2 * block_symbols);
    }
    if (has_next_block(peak)) {
        d_next = peak.at + 2 * block_symbols - peak_width / 2;
        return true;
    }
    const position limit = d_next + peak_width - 1 + samples_to_start;
    bool found = peak.score >= preamble_detector::threshold && judge(peak, limit);
    if (!found && peak.blocks > 1) {
        // What is left of a long preamble may outscore a short one just after it. And under
        // echoes a sidelobe may outscore the true peak, which one block alone then shows.
        if (const candidate single = best_near(d_next);
            single.score >= preamble_detector::threshold) {
            const candidate whole = d_detectors[0].judge(single.at, d_after_last_preamble);
            found = (whole.blocks > 1 && whole.at != peak.at && judge(whole, limit)) ||
                    judge(single, limit);
        }
    }
    // A header may be read only once. Short of that, a higher peak may lie just beyond the window.
    const bool settled = d_after_last_preamble > peak.at;
    d_next = settled ? peak.at + peak_width
             : found ? std::max(d_next + peak_width, peak.at + 4)
                     : peak.at + 2;
    return true;
}

candidate synchronizer::best_near(position earliest) const
{
    candidate best{ d_next };
    for (const auto& detector : d_detectors) {
        for (position at = d_next; at < d_next + peak_width; ++at) {
            const candidate judged = detector.judge(at, earliest);
            best = judged.score > best.score ? judged : best;
        }
    }
    return best;
}

//! A coherent test of each block, and of the sidelobes between, would take most of a short frame's
//! time.
bool synchronizer::has_next_block(const candidate& likely) const
{
    // Noise or a header scores this once in 1e10 positions.
    constexpr int beyond_doubt = 2 * preamble_detector::threshold;
    const position next_block = likely.at + 2 * block_symbols;
    return d_detectors[0].judge(next_block, next_block).score >= beyond_doubt;
}

//! Returns whether \p likely is a preamble.
bool synchronizer::judge(const candidate& likely, position limit)
{
    const acquisition found =
        acquire(d_stream, likely, { d_after_last_path, limit }, [&](const samples& symbols) {
            return d_handler->decode_header(symbols);
        });
    if (found.result == acquisition::outcome::no_frame) {
        return false;
    }
    if (found.result == acquisition::outcome::more_blocks) {
        return true;
    }
    if (d_unread && found.at < d_unread->likely.at + 2 * block_symbols * likely.blocks) {
        // One of the two is an echo or a sidelobe of the other.
        if (found.fit.noise >= d_unread->noise) {
            return false;
        }
        d_unread.reset();
    }
    give_up_header();
    d_after_last_path = found.at + 4;
    if (found.result == acquisition::outcome::needs_more) {
        d_unread = { { found.at, likely.blocks, likely.score }, found.needed, found.fit.noise };
        return true;
    }
    if (found.header) {
        begin(*found.header, found);
    } else {
        d_handler->bad_header();
    }
    return true;
}

bool synchronizer::read_header_if_due()
{
    if (!d_unread || d_unread->needed > horizon()) {
        return false;
    }
    const auto [likely, needed, noise] = *d_unread;
    d_unread.reset();
    d_after_last_path = likely.at - 2;
    judge(likely, needed);
    return true;
}

void synchronizer::give_up_header()
{
    if (std::exchange(d_unread, std::nullopt)) {
        d_handler->bad_header();
    }
}

void synchronizer::begin(const frame_header& header, const acquisition& found)
{
    const position last_block = found.at;
    const frame_layout& layout = header.layout;
    const position start = last_block - 2 * block_symbols * (layout.blocks - 1);
    d_after_last_preamble = last_block + 2 * block_symbols;
    close_at(last_block + 2 * (block_symbols - found.fit.heard));
    if (d_handler->begin(header)) {
        // The guard grows with the frame, for a sample clock offset of up to 244 ppm.
        const position limit = start + 2 * (layout.symbols + needed_tail + layout.symbols / 4096);
        d_open = { header, found.fit, found.inverted, start, limit };
        d_prolonged = false;
        d_pilot_check = start + 2 * first_pilot_check;
    }
}

//! Gives up a frame whose transmitter has stopped, so that a header alone cannot claim memory.
bool synchronizer::check_pilots_if_due()
{
    if (!d_open || d_pilot_check > horizon()) {
        return false;
    }
    located_frame so_far = *d_open;
    so_far.limit = d_pilot_check;
    d_pilot_check += d_pilot_check - so_far.start;
    if (d_pilot_check > d_open->limit) {
        // To wait for the end costs no more than to look now.
        d_pilot_check = std::numeric_limits<position>::max();
        return true;
    }
    if (const auto end = early_end(so_far, align_frame(d_stream, so_far, false))) {
        close_at(*end);
    }
    return true;
}

//! Where the signal stopped, if that leaves less than half of a long frame.
std::optional<position> synchronizer::early_end(const located_frame& frame,
                                                const aligned_frame& quick) const
{
    // A shorter one costs little to decode, and a fade may hide its pilots.
    if (quick.symbols < first_pilot_check / 2) {
        return std::nullopt;
    }
    const auto heard_in = [&](const aligned_frame& aligned) {
        return symbols_with_pilots(aligned, frame.header.layout, frame.fit.noise);
    };
    int heard = heard_in(quick);
    if (2 * heard < quick.symbols) {
        // Clicks or a spur may have misled the symbol clock.
        heard = std::max(heard, heard_in(align_frame(d_stream, frame, true)));
    }
    return 2 * heard < quick.symbols ? std::optional(frame.start + 2 * heard) : std::nullopt;
}

bool synchronizer::close_if_due()
{
    if (!d_open || d_open->limit > horizon()) {
        return false;
    }
    aligned_frame aligned = align_frame(d_stream, *d_open, false);
    // A faster sample clock still may push the last symbols further.
    const double length = aligned.symbols * (1 + std::min(aligned.clock_offset, 1e-3));
    const position end = d_open->start + 2 * (std::llround(length) + needed_tail);
    if (end - 2 > d_open->limit && !d_prolonged) {
        d_open->limit = end;
        d_prolonged = true;
    } else {
        close(*d_open, std::move(aligned));
    }
    return true;
}

void synchronizer::close_at(position end)
{
    if (d_open) {
        d_open->limit = std::min(d_open->limit, end);
        close(*d_open, align_frame(d_stream, *d_open, false));
    }
}

void synchronizer::close(located_frame frame, aligned_frame aligned)
{
    d_open.reset();
    if (const auto end = early_end(frame, aligned)) {
        frame.limit = *end;
        aligned = align_frame(d_stream, frame, false);
    }
    const frame_layout& layout = frame.header.layout;
    const double first_symbol = (static_cast<double>(frame.start) + frame.fit.delay) / 2;
    const int guard = aligned.symbols == layout.symbols ? layout.guard : 0;
    const frame_extent extent{
        d_earlier_samples + std::llround((first_symbol - pulse_reach) * d_samples_per_symbol),
        std::int64_t{ aligned.symbols + 2 * pulse_reach + guard } * d_samples_per_symbol
    };
    demodulator payload(d_stream, frame, std::move(aligned));
    d_handler->receive(frame, payload, extent);
}

} // namespace gr::barneswall::modem
