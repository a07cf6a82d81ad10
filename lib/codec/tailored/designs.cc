// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/tailored/designs.h"

#include <algorithm>
#include <array>

namespace gr::barneswall {
namespace {

struct design {
    const char* name;
    recipe (*make)(int m, int k, channel_kind channel, bool voronoi);
};

constexpr std::array designs{ design{ "v1", design_v1 } };

} // namespace

std::vector<std::string> design_names()
{
    std::vector<std::string> names;
    names.reserve(designs.size());
    for (const design& each : designs) {
        names.emplace_back(each.name);
    }
    return names;
}

std::vector<std::string> channel_names() { return { "awgn", "bursty", "fading", "any" }; }

recipe recipe_for(const code_options& checked)
{
    const auto place = [](const std::vector<std::string>& names, const std::string& name) {
        return std::find(names.begin(), names.end(), name) - names.begin();
    };
    const auto channel = static_cast<channel_kind>(place(channel_names(), checked.channel));
    return designs.at(place(design_names(), checked.design.value_or("")))
        .make(checked.m, checked.k.value_or(0), channel, checked.shaping == "voronoi");
}

} // namespace gr::barneswall
