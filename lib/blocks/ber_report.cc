// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/ber_report.h"

#include <iomanip>
#include <sstream>

namespace gr::barneswall {

pmt::pmt_t report_as_dictionary(const error_counter& counter,
                                double confidence,
                                const pmt::pmt_t& reset_value,
                                double idle_seconds)
{
    const tally& counts = counter.counts();
    const auto [ber_low, ber_high] = counts.ber_interval(confidence);
    const auto [cer_low, cer_high] = counts.cer_interval(confidence);
    const std::initializer_list<std::pair<const char*, pmt::pmt_t>> fields{
        { "locked", pmt::from_bool(counter.locked()) },
        { "bits", pmt::from_uint64(counts.bits()) },
        { "bit_errors", pmt::from_uint64(counts.bit_errors()) },
        { "bit_errors_squared", pmt::from_double(counts.bit_errors_squared()) },
        { "codewords", pmt::from_uint64(counts.codewords()) },
        { "codeword_errors", pmt::from_uint64(counts.codeword_errors()) },
        { "ber", pmt::from_double(counts.ber()) },
        { "ber_low", pmt::from_double(ber_low) },
        { "ber_high", pmt::from_double(ber_high) },
        { "cer", pmt::from_double(counts.cer()) },
        { "cer_low", pmt::from_double(cer_low) },
        { "cer_high", pmt::from_double(cer_high) },
        { "delay", pmt::from_long(counter.delay()) },
        { "slips", pmt::from_uint64(counter.slips()) },
        { "lost_bits", pmt::from_uint64(counter.lost_bits()) },
        { "reset_value", reset_value },
        { "idle_seconds", pmt::from_double(idle_seconds) },
    };
    pmt::pmt_t dictionary = pmt::make_dict();
    for (const auto& [name, value] : fields) {
        dictionary = pmt::dict_add(dictionary, pmt::mp(name), value);
    }
    return dictionary;
}

std::string report_as_text(const error_counter& counter, double confidence, double idle_seconds)
{
    const tally& counts = counter.counts();
    std::ostringstream text;
    if (idle_seconds >= 2) {
        text << "nothing received for " << static_cast<long>(idle_seconds) << " s; ";
    }
    text << std::scientific << std::setprecision(2) << (counter.locked() ? "" : "not locked; ");
    if (counts.bits() == 0) {
        text << "no bits counted";
    } else if (counts.bit_errors() == 0) {
        text << "CER < " << counts.cer_interval(confidence).second << " (no errors in "
             << counts.bits() << " bits)";
    } else {
        text << "BER " << counts.ber() << " (" << counts.bit_errors() << " of " << counts.bits()
             << "), CER " << counts.cer() << " (" << counts.codeword_errors() << " of "
             << counts.codewords() << ")";
    }
    if (counter.slips() > 0 || counter.lost_bits() > 0) {
        text << "; slips " << counter.slips() << ", bits lost " << counter.lost_bits();
    }
    return text.str();
}

} // namespace gr::barneswall
