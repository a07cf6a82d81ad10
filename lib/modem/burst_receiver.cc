// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/barneswall/burst.h>

#include "codec/arguments.h"
#include "demodulator.h"
#include "detector.h"
#include "matched_filter.h"

#include <list>

namespace gr::barneswall {

using namespace modem;

namespace {

// Symbols filtered at a time, so that the work stays in the cache.
constexpr std::size_t chunk_symbols = 2048;
// Positions searched for the peak once a score has passed the threshold.
constexpr std::size_t peak_width = 16;
// Samples kept before the next position to search, and the silence before the first.
constexpr std::size_t history = 64;
constexpr std::size_t kept_decoders = 8;

//! A burst with a good header, whose end is awaited.
struct open_burst {
    std::size_t start;
    acquisition found;
    burst_header header;
    std::size_t length;
};

} // namespace

struct burst_receiver::impl {
    impl(int samples_per_symbol, const std::string& algorithm, int attempts)
        : samples_per_symbol(samples_per_symbol),
          attempts(attempts),
          algorithm(decoder(code(1), algorithm, std::nullopt, attempts).algorithm()),
          filter(samples_per_symbol)
    {
    }

    void feed(const sample* in, std::size_t count)
    {
        filter.append(in, count, stream);
        if (stream.size() > scores.size() + preamble_detector::ahead) {
            const std::size_t fresh = stream.size() - scores.size() - preamble_detector::ahead;
            detector.append_scores(&stream[scores.size()], fresh, scores);
        }
        search();
        if (open && stream.size() >= open->start + open->length) {
            close(stream.size());
        }
        forget();
    }

    //! It goes on inside an open burst, which may have been cut short by the next one.
    void search()
    {
        while (next + peak_width + acquisition::ahead <= stream.size()) {
            if (scores[next] < preamble_detector::threshold) {
                ++next;
                continue;
            }
            const int* nearby = &scores[next];
            const std::size_t peak = std::max_element(nearby, nearby + peak_width) - scores.data();
            const auto found = acquire(&stream[peak]);
            next = peak + (found ? peak_width : 1);
            if (found) {
                begin(peak, *found);
            }
        }
    }

    void begin(std::size_t start, const acquisition& found)
    {
        ++counts.bursts;
        if (!found.header) {
            ++counts.bad_headers;
            return;
        }
        close(start);
        const burst_header& header = *found.header;
        if (last_sequence) {
            const std::uint32_t skipped = (header.sequence - *last_sequence - 1) % sequence_modulus;
            // A step back is a transmitter that has started again.
            counts.missing += skipped < sequence_modulus / 2 ? skipped : 0;
        }
        last_sequence = header.sequence;
        // Wait no longer than the guard lasts: there may be no samples after it.
        const burst_layout layout(header.code, header.payload_bytes);
        open = {
            start, found, header, 2 * static_cast<std::size_t>(layout.symbols + layout.guard - 6)
        };
    }

    void close(std::size_t end)
    {
        if (!open) {
            return;
        }
        const open_burst burst = *open;
        open.reset();
        received_packet packet = demodulate(stream,
                                            burst.start,
                                            end - burst.start,
                                            burst.found,
                                            burst.header,
                                            decoder_for(burst.header.code));
        const double first_symbol =
            (origin + static_cast<double>(burst.start) + burst.found.delay) / 2;
        packet.first_sample = std::llround((first_symbol - pulse_reach) * samples_per_symbol);
        ++(packet.crc_ok ? counts.packets_ok : counts.bad_crcs);
        packets.push_back(std::move(packet));
    }

    void forget()
    {
        const std::size_t needed = open ? open->start : next;
        if (needed < history + chunk_symbols) {
            return;
        }
        const std::size_t stale = needed - history;
        stream.erase(stream.begin(), stream.begin() + stale);
        scores.erase(scores.begin(), scores.begin() + stale);
        origin += static_cast<double>(stale);
        next -= stale;
        if (open) {
            open->start -= stale;
        }
    }

    decoder& decoder_for(const code& code)
    {
        for (auto& kept : decoders) {
            if (kept.code() == code) {
                return kept;
            }
        }
        if (decoders.size() == kept_decoders) {
            decoders.pop_front();
        }
        const bool refused = algorithm == "ensemble" && !code.inside_lattice();
        return decoders.emplace_back(code, refused ? "bwcd" : algorithm, std::nullopt, attempts);
    }

    const int samples_per_symbol;
    const int attempts;
    const std::string algorithm;
    matched_filter filter;
    preamble_detector detector;
    std::list<decoder> decoders;

    //! The matched filter's output from its sample `origin` on, and each position's score.
    samples stream = samples(history);
    std::vector<int> scores = std::vector<int>(history);
    double origin = -static_cast<double>(history);
    std::size_t next = history;
    std::optional<open_burst> open;

    std::optional<std::uint32_t> last_sequence;
    receiver_counts counts;
    std::vector<received_packet> packets;
};

burst_receiver::burst_receiver(int samples_per_symbol, const std::string& algorithm, int attempts)
    : d_impl(std::make_unique<impl>(
          checked_range("samples_per_symbol", samples_per_symbol, 2, max_samples_per_symbol),
          algorithm,
          attempts))
{
}

burst_receiver::~burst_receiver() = default;

std::vector<received_packet> burst_receiver::process(const std::complex<float>* in,
                                                     std::size_t count)
{
    const std::size_t chunk = chunk_symbols * d_impl->samples_per_symbol;
    for (std::size_t done = 0; done < count; done += chunk) {
        d_impl->feed(in + done, std::min(chunk, count - done));
    }
    return std::exchange(d_impl->packets, {});
}

std::vector<received_packet> burst_receiver::flush()
{
    // Enough to empty the filter, and to search up to a header that has only just arrived.
    const samples silence((pulse_reach + 2 * peak_width) * d_impl->samples_per_symbol);
    d_impl->feed(silence.data(), silence.size());
    d_impl->close(d_impl->stream.size());
    return std::exchange(d_impl->packets, {});
}

receiver_counts burst_receiver::counts() const { return d_impl->counts; }

} // namespace gr::barneswall
