// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/ber_report.h"

#include <iomanip>
#include <sstream>

namespace gr::barneswall {
namespace {

//! What to check when nothing matches, in a sentence.
std::string likely_causes(const error_counter& counter)
{
    const auto& settings = counter.chosen();
    if (counter.locked()) {
        return "";
    }
    if (counter.received().end() == 0) {
        return "Nothing has come to the received input.";
    }
    if (counter.has_locked()) {
        return "Likely causes: the SNR has fallen, the signal has stopped, or a symbol was dropped "
               "ahead of a decoder with align=\"start\".";
    }
    return std::string("Likely causes: a low SNR; no QAM mapper; two different codes; a block that "
                       "shifts the symbols, as the Channel Model does, ahead of a decoder with "
                       "align=\"start\"; a phase that is a quarter or half turn off, which the "
                       "paper's codes "
                       "cannot see; packed bits on one side only; ") +
           (settings.pattern ? "another PRBS order." : "a delay above max_delay.") +
           " The decoder warns of some of these. To measure a BER above 0.3, set delay.";
}

void write_rates(std::ostream& text, const tally& counts, double confidence)
{
    text << std::scientific << std::setprecision(2);
    if (counts.all_codewords() == 0) {
        text << "no bits counted";
    } else if (counts.cer() == 0) {
        const bool saw_all = counts.missed_bits() == 0 && !counts.unbounded();
        text << "CER < " << counts.cer_interval(confidence).second
             << (saw_all ? " (no errors in " : " (0 wrong of ") << counts.bits()
             << (saw_all ? " bits)" : " bits compared)");
    } else {
        const auto write = [&](double rate, auto wrong, auto lost, auto all) {
            text << rate << " (" << wrong;
            if (lost > 0) {
                text << " wrong and " << lost << " lost";
            }
            text << " of " << all << ")";
        };
        text << "BER ";
        write(counts.ber(),
              counts.bit_errors(),
              counts.lost_bits(),
              counts.bits() + counts.lost_bits());
        text << ", CER ";
        write(counts.cer(),
              counts.codeword_errors(),
              counts.lost_codewords(),
              counts.all_codewords());
    }
}

} // namespace

pmt::pmt_t report_as_dictionary(const error_counter& counter,
                                double confidence,
                                const pmt::pmt_t& reset_value,
                                std::uint64_t resets,
                                double idle_seconds)
{
    const tally counts = counter.counts();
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
        { "fixed_delay", pmt::from_bool(counter.chosen().fixed_delay.has_value()) },
        { "slips", pmt::from_uint64(counts.slips()) },
        { "lost_bits", pmt::from_uint64(counts.lost_bits()) },
        { "lost_codewords", pmt::from_uint64(counts.lost_codewords()) },
        { "all_codewords", pmt::from_uint64(counts.all_codewords()) },
        { "missed_bits", pmt::from_uint64(counts.missed_bits()) },
        { "unknown_loss", pmt::from_bool(counts.unbounded()) },
        { "advice", pmt::mp(likely_causes(counter)) },
        { "resets", pmt::from_uint64(resets) },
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
    const tally counts = counter.counts();
    std::ostringstream text;
    if (idle_seconds >= 2) {
        text << "nothing received for " << static_cast<long>(idle_seconds) << " s; ";
    }
    text << (counter.locked() ? "" : "not locked; ");
    write_rates(text, counts, confidence);
    if (counts.slips() > 0 || counts.lost_bits() > 0) {
        text << "; slips " << counts.slips() << ", bits lost " << counts.lost_bits()
             << (counts.unbounded() ? " and an unknown number more" : "");
    }
    if (counts.missed_bits() > 0) {
        text << "; the first " << counts.missed_bits() << " bits were missed";
    }
    if (counter.ended_early()) {
        text << "; the received stream ended before the sent one";
    }
    if (!counter.locked()) {
        text << ". " << likely_causes(counter);
    }
    return text.str();
}

} // namespace gr::barneswall
