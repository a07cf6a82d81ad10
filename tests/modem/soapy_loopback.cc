// SPDX-License-Identifier: GPL-3.0-or-later
// A SoapySDR device whose air is a file: "driver=barneswall_loopback,air=PATH".
// Settings and the ends of bursts are logged to PATH.tx and PATH.rx. It also takes:
//   like=hackrf|plutosdr|lime|limemini|rtlsdr
//       that radio's antennas, gains, rates, buffers and habits
//   fault=setup|hang|errors|overflow|unplugged
//       a stream that throws or blocks in setupStream, that only ever fails, that overflows three
//       times, or that soon does nothing but time out
//   starved=zeros
//       sends zeros while it has no samples, as a radio does. Without this a test on a busy
//       machine keeps its bursts whole.
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Errors.h>
#include <SoapySDR/Registry.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <thread>
#include <utility>

namespace {

using SoapySDR::Kwargs;
using SoapySDR::Stream;
using names = std::vector<std::string>;
using steady = std::chrono::steady_clock;

constexpr std::size_t sample_bytes = sizeof(std::complex<float>);
// Less than the blocks offer, as with a real device.
constexpr std::size_t mtu = 1000;

struct model {
    //! For sending and for receiving, as SoapySDR numbers them.
    std::array<names, 2> antennas, gains;
    SoapySDR::RangeList rates;
    //! Samples go out only in buffers of this size, unless a burst's end is flagged.
    std::size_t buffer = 1;
    //! So many may wait to go out, and are lost when the stream is stopped.
    std::size_t queue = 16 * mtu;
    std::array<std::size_t, 2> channels{ 1, 1 };
    double tuning_step = 1;
    //! It gives back whatever frequency was asked for.
    bool claims_any_frequency = false;
    bool tells_overflows = true;
    //! It sets its port by the frequency, until one is named.
    bool chooses_antenna = false;
};

model model_of(const std::string& radio)
{
    if (radio == "hackrf") {
        model hackrf{ { names{ "TX/RX" }, names{ "TX/RX" } },
                      { names{ "VGA", "AMP" }, names{ "LNA", "AMP", "VGA" } },
                      {},
                      1 << 17,
                      15 << 17 };
        for (int megahertz = 1; megahertz <= 20; ++megahertz) {
            hackrf.rates.emplace_back(1e6 * megahertz, 1e6 * megahertz);
        }
        hackrf.claims_any_frequency = true;
        return hackrf;
    }
    if (radio == "plutosdr") {
        model pluto{ { names{ "A" }, names{ "A_BALANCED" } },
                     { names{ "PGA" }, names{ "PGA" } },
                     { { 25e6 / 96, 61.44e6 } },
                     4096,
                     4 * 4096 };
        pluto.tells_overflows = false;
        return pluto;
    }
    if (radio == "lime" || radio == "limemini") {
        model lime{ { names{ "NONE", "BAND1", "BAND2" }, names{ "NONE", "LNAH", "LNAL", "LNAW" } },
                    { names{ "PAD", "IAMP" }, names{ "TIA", "LNA", "PGA" } },
                    { { 1e5, 61.44e6 } },
                    1020,
                    1 << 22,
                    { 2, 2 } };
        lime.tells_overflows = false;
        if (radio == "limemini") {
            lime.channels = { 1, 1 };
            lime.antennas = { names{ "NONE", "BAND1", "BAND2", "Auto" },
                              names{ "NONE", "LNAH", "LNAL_NC", "LNAW", "Auto" } };
            lime.chooses_antenna = true;
        }
        return lime;
    }
    if (radio == "rtlsdr") {
        return { { names{}, names{ "RX" } },
                 { names{}, names{ "TUNER" } },
                 { { 225001, 3e5 }, { 900001, 3.2e6 } },
                 1,
                 mtu,
                 { 0, 1 },
                 440 };
    }
    return { { names{ "TX", "RX", "AUX" }, names{ "TX", "RX", "AUX" } }, {}, { { 1e5, 2e7 } } };
}

class loopback : public SoapySDR::Device
{
public:
    explicit loopback(Kwargs arguments)
        : d_air(arguments.at("air")),
          d_fault(arguments["fault"]),
          d_model(model_of(arguments["like"])),
          d_starves(arguments["starved"] == "zeros")
    {
    }

    std::size_t getNumChannels(int direction) const override { return d_model.channels[direction]; }
    std::size_t getStreamMTU(Stream*) const override { return mtu; }
    int activateStream(Stream*, int, long long, std::size_t) override { return 0; }

    SoapySDR::ArgInfoList getStreamArgsInfo(int, std::size_t) const override
    {
        SoapySDR::ArgInfo buffers;
        buffers.key = "buffers";
        return { buffers };
    }

    Stream* setupStream(int direction,
                        const std::string& format,
                        const std::vector<std::size_t>& channels,
                        const Kwargs& arguments) override
    {
        log(direction, "format", format);
        if (d_fault == "setup") {
            throw std::runtime_error("the USB interface is busy");
        }
        if (d_fault == "hang") {
            std::this_thread::sleep_for(std::chrono::hours(1));
        }
        for (const auto& [key, value] : arguments) {
            log(direction, key, value);
        }
        // The air is wired to the highest channel in use.
        d_channel = channels.size() - 1;
        return reinterpret_cast<Stream*>(this);
    }

    //! What a real radio still holds never reaches the air.
    int deactivateStream(Stream*, int, long long) override
    {
        if (d_model.buffer > 1 && play() < d_written) {
            std::filesystem::resize_file(
                d_air, (static_cast<std::size_t>(d_played) + d_inserted) * sample_bytes);
        }
        return 0;
    }

    int writeStream(Stream*,
                    const void* const* buffers,
                    std::size_t offered,
                    int& flags,
                    long long,
                    long) override
    {
        if (d_fault == "errors") {
            return nothing(SOAPY_SDR_STREAM_ERROR);
        }
        if (d_fault == "unplugged" && d_written >= 20 * mtu) {
            return nothing(SOAPY_SDR_TIMEOUT);
        }
        const std::size_t count = std::min(offered, mtu);
        while (d_written + count > play() + d_model.queue) {
            std::this_thread::sleep_for(std::chrono::microseconds(500));
        }
        if (!d_out.is_open()) {
            d_out.open(d_air, std::ios::binary | std::ios::app);
        }
        // Only readStreamStatus would tell of this, and gr-soapy never calls it.
        if (const auto gap = static_cast<std::size_t>(std::exchange(d_dry, 0)); d_starves) {
            d_out << std::string(gap * sample_bytes, '\0');
            d_inserted += gap;
        }
        d_out.write(static_cast<const char*>(buffers[d_channel]), count * sample_bytes).flush();
        d_written += count;
        const bool ends_burst = (flags & SOAPY_SDR_END_BURST) != 0 && count == offered;
        if (ends_burst) {
            log(SOAPY_SDR_TX, "end_burst", d_written);
        }
        d_released =
            std::max(d_released, d_written - (ends_burst ? 0 : d_written % d_model.buffer));
        return static_cast<int>(count);
    }

    int readStream(Stream*, void* const* buffers, std::size_t room, int&, long long&, long) override
    {
        if (d_fault == "errors") {
            return nothing(SOAPY_SDR_STREAM_ERROR);
        }
        if (d_fault == "unplugged" && d_read >= 20 * mtu) {
            return nothing(SOAPY_SDR_TIMEOUT);
        }
        if (d_fault == "overflow" && d_model.tells_overflows && d_hiccups < 4 &&
            d_read > 10 * mtu * d_hiccups) {
            // Drivers print, and gr-soapy logs any other error, on standard output.
            std::printf("a driver's remark\n");
            return ++d_hiccups == 2 ? SOAPY_SDR_CORRUPTION : SOAPY_SDR_OVERFLOW;
        }
        std::ifstream air(d_air, std::ios::binary);
        air.seekg(d_read * sample_bytes);
        air.read(static_cast<char*>(buffers[d_channel]), std::min(room, mtu) * sample_bytes);
        const std::size_t count = air.gcount() / sample_bytes;
        d_read += count;
        if (count > 0) {
            d_heard_at = steady::now();
            return static_cast<int>(count);
        }
        // A working radio never stops. The delay lets a slow sender finish its burst.
        if (steady::now() - d_heard_at < std::chrono::seconds(3)) {
            return nothing(SOAPY_SDR_TIMEOUT);
        }
        std::fill_n(static_cast<std::complex<float>*>(buffers[d_channel]), std::min(room, mtu), 0);
        return nothing(static_cast<int>(std::min(room, mtu)));
    }

    SoapySDR::RangeList getSampleRateRange(int, std::size_t) const override
    {
        return d_model.rates;
    }
    double getSampleRate(int direction, std::size_t) const override { return d_rates[direction]; }
    void setSampleRate(int direction, std::size_t, double rate) override
    {
        log(direction, "rate", d_rates[direction] = rate);
    }

    double getFrequency(int direction, std::size_t) const override { return d_tuned[direction]; }
    void setFrequency(int direction, std::size_t, double frequency, const Kwargs&) override
    {
        const double step = d_model.tuning_step;
        d_tuned[direction] = std::clamp(step * std::round(frequency / step), 7e7, 6e9);
        log(direction, "frequency", d_tuned[direction]);
        if (d_model.claims_any_frequency) {
            d_tuned[direction] = frequency;
        }
        if (d_model.chooses_antenna && !d_named[direction]) {
            const bool high = frequency >= 2e9;
            const names ports{ high ? "BAND1" : "BAND2", high ? "LNAH" : "LNAW" };
            log(direction, "antenna", d_antennas[direction] = ports[direction]);
        }
    }

    names listGains(int direction, std::size_t) const override { return d_model.gains[direction]; }
    SoapySDR::Range getGainRange(int, std::size_t) const override { return { 0, 40 }; }
    SoapySDR::Range getGainRange(int, std::size_t, const std::string& stage) const override
    {
        return { 0, stage == "AMP" ? 14.0 : 40.0 };
    }
    void setGain(int direction, std::size_t channel, double gain) override
    {
        setGain(direction, channel, "gain", gain);
    }
    void setGain(int direction, std::size_t channel, const std::string& stage, double gain) override
    {
        log(direction, channel > 0 ? stage + "@1" : stage, gain);
    }

    names listAntennas(int direction, std::size_t) const override
    {
        return d_model.antennas[direction];
    }
    std::string getAntenna(int direction, std::size_t) const override
    {
        return d_antennas[direction].empty() ? d_model.antennas[direction].at(0)
                                             : d_antennas[direction];
    }
    void setAntenna(int direction, std::size_t, const std::string& name) override
    {
        d_named[direction] = name != "Auto";
        log(direction, "antenna", d_antennas[direction] = name);
    }

    void setBandwidth(int direction, std::size_t, double bandwidth) override
    {
        log(direction, "bandwidth", bandwidth);
    }

    names listClockSources() const override { return { "internal", "external" }; }
    void setClockSource(const std::string& name) override
    {
        log(SOAPY_SDR_TX, "clock", name);
        log(SOAPY_SDR_RX, "clock", name);
    }

private:
    template <typename T>
    void log(int direction, const std::string& name, const T& value) const
    {
        std::ofstream file(d_air + (direction == SOAPY_SDR_TX ? ".tx" : ".rx"), std::ios::app);
        file.precision(10);
        file << name << ' ' << value << '\n';
    }

    static int nothing(int code)
    {
        std::this_thread::sleep_for(std::chrono::milliseconds(5));
        return code;
    }

    //! Lets the released samples out at the sample rate, and returns how many have gone.
    double play()
    {
        const auto now = steady::now();
        const std::chrono::duration<double> passed = now - std::exchange(d_played_at, now);
        const double could = d_played + passed.count() * d_rates[SOAPY_SDR_TX];
        d_played = std::min<double>(d_released, could);
        d_dry += d_released > 0 ? could - d_played : 0;
        return d_played;
    }

    const std::string d_air, d_fault;
    const model d_model;
    const bool d_starves;
    std::array<std::string, 2> d_antennas;
    std::array<bool, 2> d_named{};
    std::array<double, 2> d_rates{ 1e6, 1e6 };
    std::array<double, 2> d_tuned{};
    std::ofstream d_out;
    std::size_t d_channel = 0;
    std::size_t d_written = 0, d_released = 0, d_read = 0, d_hiccups = 0, d_inserted = 0;
    double d_played = 0, d_dry = 0;
    steady::time_point d_played_at = steady::now(), d_heard_at = steady::now();
};

const SoapySDR::Registry registration(
    "barneswall_loopback",
    [](const Kwargs& arguments) { return SoapySDR::KwargsList{ arguments }; },
    [](const Kwargs& arguments) -> SoapySDR::Device* { return new loopback(arguments); },
    SOAPY_SDR_ABI_VERSION);

} // namespace
