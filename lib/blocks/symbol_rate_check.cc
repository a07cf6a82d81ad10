// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/symbol_rate_check.h"

#include "blocks/scheduler.h"

namespace gr::barneswall {

void check_samples_per_symbol(const gr::block& receiver, int samples_per_symbol, gr::logger& log)
{
    // A channel model's resampler is off by parts in a million.
    constexpr double tolerance = 0.01;
    for (auto writer = writer_of(receiver); writer; writer = writer_of(*writer)) {
        if (const auto* source = dynamic_cast<const sampled_source*>(writer.get())) {
            const int given = source->output_samples_per_symbol();
            if (given != 0 && given != samples_per_symbol) {
                log.warn("Nothing will be received: {} gives {} samples a symbol, but this block "
                         "is set to {}. Give both the same samples_per_symbol",
                         writer->name(),
                         given,
                         samples_per_symbol);
            }
            return;
        }
        if (std::abs(writer->relative_rate() - 1) > tolerance) {
            return;
        }
    }
}

} // namespace gr::barneswall
