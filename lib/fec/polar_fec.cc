// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/barneswall/polar_fec.h>

#include "codec/arguments.h"
#include "fec/polar_frames.h"

#include <gnuradio/barneswall/decoder.h>

#include <utility>

namespace gr::barneswall {
namespace {

//! Whether a frame's size can be told from its coded size. The stock tagged decoder multiplies that
//! by the rate and rounds to the nearest, which above a rate of 1/2 can give one too many. So there
//! only whole bytes, and the size that was \p declared, are supported.
bool is_supported(std::int64_t size, int declared, double rate)
{
    return rate < 0.5 + 1e-9 || size % 8 == 0 || size == declared;
}

// GNU Radio after 3.10 makes generic_work()'s input const, so each class has both forms.

class polar_encoder : public fec::generic_encoder
{
public:
    polar_encoder(int frame_size, double rate)
        : generic_encoder("barneswall_polar_encoder"),
          d_frames(frame_size, rate),
          d_declared(frame_size)
    {
    }

    double rate() override { return 1 / d_frames.rate(); }
    int get_input_size() override { return d_frames.frame_size(); }
    int get_output_size() override { return d_frames.coded_size(); }

    bool set_frame_size(unsigned int frame_size) override
    {
        if (!is_supported(frame_size, d_declared, d_frames.rate()) &&
            !std::exchange(d_warned, true)) {
            d_logger->warn("A frame of " + std::to_string(frame_size) +
                           " bits may not decode. Above a rate of 1/2, frames must be whole bytes "
                           "or have the definition's frame size.");
        }
        return d_frames.resize(frame_size);
    }

    // NOLINTBEGIN(modernize-use-override)
    void generic_work(void* in, void* out) { generic_work(static_cast<const void*>(in), out); }
    void generic_work(const void* in, void* out)
    {
        d_frames.encode(static_cast<const std::uint8_t*>(in), static_cast<std::uint8_t*>(out));
    }
    // NOLINTEND(modernize-use-override)

private:
    polar_frames d_frames;
    int d_declared;
    bool d_warned = false;
};

class polar_decoder : public fec::generic_decoder
{
public:
    polar_decoder(int frame_size, double rate, int list_size)
        : generic_decoder("barneswall_polar_decoder"),
          d_frames(frame_size, rate),
          d_declared(frame_size),
          d_list_size(checked_range("list_size", list_size, 1, decoder::max_list_size))
    {
    }

    double rate() override { return d_frames.rate(); }
    int get_input_size() override { return d_frames.coded_size() - int(d_rounds_up); }
    int get_output_size() override { return d_frames.frame_size(); }

    bool set_frame_size(unsigned int frame_size) override
    {
        std::int64_t size = frame_size;
        if (!is_supported(size, d_declared, rate()) && is_supported(size - 1, d_declared, rate()) &&
            rounds_up(size - 1)) {
            --size;
        }
        if (!d_frames.resize(size)) {
            return false;
        }
        d_rounds_up = rounds_up(size);
        return true;
    }

    // NOLINTBEGIN(modernize-use-override)
    void generic_work(void* in, void* out) { generic_work(static_cast<const void*>(in), out); }
    void generic_work(const void* in, void* out)
    {
        d_frames.decode(
            static_cast<const float*>(in), d_list_size, static_cast<std::uint8_t*>(out));
    }
    // NOLINTEND(modernize-use-override)

private:
    bool rounds_up(std::int64_t size) const
    {
        return std::llround(double(d_frames.coded_size_of(size)) * d_frames.rate()) > size;
    }

    polar_frames d_frames;
    int d_declared;
    int d_list_size;
    //! Blocks that set the frame size read the input size only to find the length of a code's
    //! tail. They would take this rounding for one, and cut the next frame short.
    bool d_rounds_up = false;
};

} // namespace

fec::generic_encoder::sptr polar_encoder_def(int frame_size, double rate)
{
    return std::make_shared<polar_encoder>(frame_size, rate);
}

fec::generic_decoder::sptr polar_decoder_def(int frame_size, double rate, int list_size)
{
    return std::make_shared<polar_decoder>(frame_size, rate, list_size);
}

} // namespace gr::barneswall
