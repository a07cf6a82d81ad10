// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/barneswall/burst.h>
#include <gnuradio/barneswall/front_end.h>

namespace gr::barneswall {

/*!
 * \brief Padded bursts, at any sample rate and offset. It is packet_tx without the flowgraph.
 *
 * They are read in pieces, since at a high rate one burst may have billions of samples.
 */
class BARNESWALL_API burst_stream
{
public:
    static constexpr int max_padding = 1 << 26;

    //! The arguments are those of packet_tx.
    burst_stream(int samples_per_symbol,
                 double amplitude,
                 int pad_before,
                 int pad_after,
                 int pad_multiple,
                 const std::string& level = "rms");

    //! Puts a back_end in place of samples_per_symbol. Padding counts samples at \p sample_rate.
    void set_tuning(double sample_rate, double symbol_rate, double offset);

    //! Starts a burst, in place of whatever was left.
    void load(const burst_mode& mode,
              const std::uint8_t* payload,
              std::size_t bytes,
              std::uint32_t sequence);
    //! The same with \p count zeros, padded to the multiple.
    void load_silence(std::size_t count);

    //! The padded length of what was loaded. After set_tuning() a burst's is not known beforehand.
    std::size_t length() const { return d_length; }
    bool has_signal_left() const { return d_unshaped > 0 || d_taken < d_tuned.size(); }
    bool empty() const { return d_trailing_zeros == 0 && !has_signal_left(); }

    //! Writes up to \p room samples and returns how many.
    std::size_t read(std::complex<float>* out, std::size_t room);

private:
    void discard();
    void tune_more();
    void end_with_zeros(std::size_t least);

    burst_transmitter d_transmitter;
    double d_amplitude;
    std::string d_level;
    std::size_t d_pad_before, d_pad_after, d_pad_multiple;
    std::unique_ptr<back_end> d_back_end;

    //! What is still to be read from the transmitter.
    std::size_t d_unshaped = 0;
    front_end::samples d_tuned;
    std::size_t d_taken = 0;
    std::size_t d_leading_zeros = 0, d_trailing_zeros = 0, d_length = 0;
};

} // namespace gr::barneswall
