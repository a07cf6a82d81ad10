// SPDX-License-Identifier: GPL-3.0-or-later
// A SoapySDR device whose air is a file: "driver=barneswall_loopback,air=PATH".
// Settings and the ends of bursts are logged to PATH.tx and PATH.rx.
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Errors.h>
#include <SoapySDR/Registry.hpp>

#include <algorithm>
#include <array>
#include <complex>
#include <fstream>
#include <thread>

namespace {

using SoapySDR::Kwargs;
using SoapySDR::Stream;

constexpr std::size_t sample_bytes = sizeof(std::complex<float>);
// Less than the blocks offer, as with a real device.
constexpr std::size_t mtu = 1000;

class loopback : public SoapySDR::Device
{
public:
    explicit loopback(std::string air) : d_air(std::move(air)) {}

    std::size_t getNumChannels(int) const override { return 1; }
    std::size_t getStreamMTU(Stream*) const override { return mtu; }
    int activateStream(Stream*, int, long long, std::size_t) override { return 0; }
    int deactivateStream(Stream*, int, long long) override { return 0; }

    Stream* setupStream(int direction,
                        const std::string& format,
                        const std::vector<std::size_t>&,
                        const Kwargs&) override
    {
        log(direction, "format", format);
        return reinterpret_cast<Stream*>(this);
    }

    int writeStream(Stream*,
                    const void* const* buffers,
                    std::size_t offered,
                    int& flags,
                    long long,
                    long) override
    {
        const std::size_t count = std::min(offered, mtu);
        std::ofstream(d_air, std::ios::binary | std::ios::app)
            .write(static_cast<const char*>(buffers[0]), count * sample_bytes);
        d_written += count;
        if ((flags & SOAPY_SDR_END_BURST) != 0 && count == offered) {
            log(SOAPY_SDR_TX, "end_burst", d_written);
        }
        std::this_thread::sleep_for(std::chrono::duration<double>(count / d_rates[SOAPY_SDR_TX]));
        return static_cast<int>(count);
    }

    int readStream(Stream*, void* const* buffers, std::size_t room, int&, long long&, long) override
    {
        std::ifstream air(d_air, std::ios::binary);
        air.seekg(d_read * sample_bytes);
        air.read(static_cast<char*>(buffers[0]), std::min(room, mtu) * sample_bytes);
        const std::size_t count = air.gcount() / sample_bytes;
        if (count == 0) {
            std::this_thread::sleep_for(std::chrono::milliseconds(5));
            return SOAPY_SDR_TIMEOUT;
        }
        d_read += count;
        return static_cast<int>(count);
    }

    SoapySDR::RangeList getSampleRateRange(int, std::size_t) const override
    {
        return { { 1e5, 2e7 } };
    }
    double getSampleRate(int direction, std::size_t) const override { return d_rates[direction]; }
    void setSampleRate(int direction, std::size_t, double rate) override
    {
        log(direction, "rate", d_rates[direction] = rate);
    }

    double getFrequency(int direction, std::size_t) const override { return d_tuned[direction]; }
    void setFrequency(int direction, std::size_t, double frequency, const Kwargs&) override
    {
        log(direction, "frequency", d_tuned[direction] = std::clamp(frequency, 7e7, 6e9));
    }

    SoapySDR::Range getGainRange(int, std::size_t) const override { return { 0, 40 }; }
    void setGain(int direction, std::size_t, double gain) override { log(direction, "gain", gain); }

    std::vector<std::string> listAntennas(int, std::size_t) const override
    {
        return { "TX", "RX", "AUX" };
    }
    void setAntenna(int direction, std::size_t, const std::string& name) override
    {
        log(direction, "antenna", name);
    }

    void setBandwidth(int direction, std::size_t, double bandwidth) override
    {
        log(direction, "bandwidth", bandwidth);
    }

private:
    template <typename T>
    void log(int direction, const char* name, const T& value) const
    {
        std::ofstream(d_air + (direction == SOAPY_SDR_TX ? ".tx" : ".rx"), std::ios::app)
            << name << ' ' << value << '\n';
    }

    const std::string d_air;
    std::array<double, 2> d_rates{ 1e6, 1e6 };
    std::array<double, 2> d_tuned{};
    std::size_t d_written = 0;
    std::size_t d_read = 0;
};

const SoapySDR::Registry registration(
    "barneswall_loopback",
    [](const Kwargs& arguments) { return SoapySDR::KwargsList{ arguments }; },
    [](const Kwargs& arguments) -> SoapySDR::Device* { return new loopback(arguments.at("air")); },
    SOAPY_SDR_ABI_VERSION);

} // namespace
