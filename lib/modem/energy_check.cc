// SPDX-License-Identifier: GPL-3.0-or-later
#include "energy_check.h"

#include "modem/format/modulator.h"

#include <iomanip>
#include <sstream>

namespace gr::barneswall::modem {

std::optional<std::string> energy_check::add(const samples& symbols)
{
    constexpr std::size_t enough = 1024;
    if (d_symbols >= enough) {
        return std::nullopt;
    }
    constexpr double greatest = 1 / rms_at_full_scale;
    const auto is_clipped = [](sample symbol) { return power(symbol) > greatest * greatest; };
    d_energy += energy(symbols.data(), symbols.size());
    d_symbols += symbols.size();
    d_clipped += std::count_if(symbols.begin(), symbols.end(), is_clipped);
    if (d_symbols < enough) {
        return std::nullopt;
    }

    std::ostringstream fault;
    fault << std::setprecision(3);
    if (const double level = d_energy / static_cast<double>(d_symbols);
        level > 1.5 || (level < 0.5 && level > 0)) {
        fault << "The symbols' mean energy is " << level << ", not 1, so "
              << (level > 1 ? "their peaks may be clipped" : "they are weaker than the pilots")
              << ". Multiply them by " << 1 / std::sqrt(level);
    } else if (100 * d_clipped > d_symbols) {
        fault << "Many symbols have a magnitude over " << std::floor(10 * greatest) / 10
              << ", and are clipped. Scale them down";
    } else {
        return std::nullopt;
    }
    return fault.str();
}

} // namespace gr::barneswall::modem
