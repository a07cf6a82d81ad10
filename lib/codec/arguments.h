// SPDX-License-Identifier: GPL-3.0-or-later
// Argument checks whose messages give the value and what is allowed.
#pragma once

#include <algorithm>
#include <cctype>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

namespace gr::barneswall {

//! Returns \p value if it lies in [low, high], which NaN does not.
template <typename T>
T checked_range(const std::string& name, T value, T low, T high)
{
    if (!(value >= low && value <= high)) {
        std::ostringstream message;
        message << name << " must be from " << low << " to " << high << ", not " << value;
        throw std::invalid_argument(message.str());
    }
    return value;
}

//! Returns the entry of \p choices that is \p value but for letter case.
inline std::string checked_choice(const std::string& name,
                                  const std::string& value,
                                  const std::vector<std::string>& choices)
{
    const auto same_letter = [](unsigned char a, unsigned char b) {
        return std::tolower(a) == std::tolower(b);
    };
    std::string allowed;
    for (const auto& choice : choices) {
        if (std::equal(value.begin(), value.end(), choice.begin(), choice.end(), same_letter)) {
            return choice;
        }
        allowed += (allowed.empty() ? "'" : ", '") + choice + "'";
    }
    throw std::invalid_argument(name + " must be one of " + allowed + ", not '" + value + "'");
}

} // namespace gr::barneswall
