// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/barneswall/simd.h>

#include "codec/arguments.h"
#include "codec/kernels.h"

#include <atomic>
#include <cstdlib>

namespace gr::barneswall {
namespace {

const std::vector<named_kernels>& choices()
{
    static const std::vector<named_kernels> all = supported_kernels();
    return all;
}

const named_kernels* find(const std::string& setting, const std::string& name)
{
    const auto names = simd_targets();
    const auto at = std::find(names.begin(), names.end(), checked_choice(setting, name, names));
    return &choices()[at - names.begin()];
}

std::atomic<const named_kernels*>& chosen()
{
    static std::atomic<const named_kernels*> current = [] {
        const char* forced = std::getenv("BARNESWALL_SIMD");
        return forced != nullptr && *forced != 0 ? find("BARNESWALL_SIMD", forced)
                                                 : choices().data();
    }();
    return current;
}

} // namespace

std::vector<std::string> simd_targets()
{
    std::vector<std::string> names;
    for (const auto& choice : choices()) {
        names.emplace_back(choice.name);
    }
    return names;
}

std::string simd_target() { return chosen().load()->name; }

void set_simd_target(const std::string& name) { chosen() = find("the SIMD target", name); }

const kernels& active_kernels() { return *chosen().load()->table; }

instruction_set active_instruction_set() { return chosen().load()->set; }

} // namespace gr::barneswall
