// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/barneswall/burst_stream.h>

#include "codec/arguments.h"

#include <algorithm>

namespace gr::barneswall {
namespace {

// The back end makes up to 250 samples of each.
constexpr std::size_t tuned_at_a_time = 2048;

std::size_t write_zeros(std::complex<float>* out, std::size_t room, std::size_t& left)
{
    const std::size_t count = std::min(room, left);
    std::fill_n(out, count, std::complex<float>());
    left -= count;
    return count;
}

} // namespace

burst_stream::burst_stream(int samples_per_symbol,
                           double amplitude,
                           int pad_before,
                           int pad_after,
                           int pad_multiple,
                           const std::string& level)
    : d_transmitter(samples_per_symbol, amplitude, level),
      d_amplitude(amplitude),
      d_level(level),
      d_pad_before(checked_range("pad_before", pad_before, 0, max_padding)),
      d_pad_after(checked_range("pad_after", pad_after, 0, max_padding)),
      d_pad_multiple(checked_range("pad_multiple", pad_multiple, 1, max_padding))
{
}

void burst_stream::set_tuning(double sample_rate, double symbol_rate, double offset)
{
    d_back_end = std::make_unique<back_end>(sample_rate, symbol_rate, offset, d_amplitude);
    d_transmitter = burst_transmitter(d_back_end->samples_per_symbol(), d_amplitude, d_level);
    discard();
}

void burst_stream::load(const burst_mode& mode,
                        const std::uint8_t* payload,
                        std::size_t bytes,
                        std::uint32_t sequence)
{
    discard();
    d_transmitter.load(mode, payload, bytes, sequence);
    d_unshaped = d_transmitter.remaining();
    d_length = d_leading_zeros = d_pad_before;
    if (!d_back_end) {
        d_length += d_unshaped;
        end_with_zeros(d_pad_after);
    }
}

void burst_stream::load_silence(std::size_t count)
{
    discard();
    end_with_zeros(count);
}

std::size_t burst_stream::read(std::complex<float>* out, std::size_t room)
{
    std::size_t done = write_zeros(out, room, d_leading_zeros);
    if (!d_back_end) {
        const std::size_t count = d_transmitter.read(out + done, std::min(room - done, d_unshaped));
        d_unshaped -= count;
        done += count;
    }
    while (done < room && has_signal_left()) {
        if (d_taken == d_tuned.size()) {
            tune_more();
        }
        const std::size_t count = std::min(room - done, d_tuned.size() - d_taken);
        std::copy_n(d_tuned.data() + d_taken, count, out + done);
        d_taken += count;
        done += count;
    }
    return done + write_zeros(out + done, room - done, d_trailing_zeros);
}

void burst_stream::discard()
{
    if (d_back_end && d_unshaped > 0) {
        d_back_end->flush();
    }
    d_tuned.clear();
    d_unshaped = d_taken = d_leading_zeros = d_trailing_zeros = d_length = 0;
}

void burst_stream::tune_more()
{
    front_end::samples piece(std::min(tuned_at_a_time, d_unshaped));
    d_unshaped -= d_transmitter.read(piece.data(), piece.size());
    d_tuned = d_back_end->process(piece.data(), piece.size());
    d_taken = 0;
    d_length += d_tuned.size();
    if (d_unshaped == 0) {
        const auto tail = d_back_end->flush();
        d_tuned.insert(d_tuned.end(), tail.begin(), tail.end());
        d_length += tail.size();
        end_with_zeros(d_pad_after);
    }
}

void burst_stream::end_with_zeros(std::size_t least)
{
    const std::size_t padded =
        (d_length + least + d_pad_multiple - 1) / d_pad_multiple * d_pad_multiple;
    d_trailing_zeros = padded - d_length;
    d_length = padded;
}

} // namespace gr::barneswall
