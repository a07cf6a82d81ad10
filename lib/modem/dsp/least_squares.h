// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "samples.h"

namespace gr::barneswall::modem {

/*!
 * \brief Fits groups of columns to a target, each group to what those before it leave.
 *
 * Every column also fits some noise. So a group should count only as far as it explains more
 * than noise would (James and Stein): then columns that a channel does not need cost nothing.
 */
class grouped_fit
{
public:
    //! The energy of the target that a group explained, and how much of that noise would have.
    struct evidence {
        double explained = 0;
        double chance = 0;

        double share() const { return explained > chance ? 1 - chance / explained : 0; }
    };

    /*!
     * \param columns    end to end, each as long as \p target
     * \param group_ends where each group's columns end
     * \param row_weight the sum of the rows' squared weights over the sum of the weights
     * \param rows       the sum of the rows' weights
     */
    grouped_fit(const samples& columns,
                const samples& target,
                const std::vector<int>& group_ends,
                double rows,
                double row_weight = 1);

    //! One for each group.
    const std::vector<evidence>& groups() const { return d_groups; }

    /*!
     * The columns' weights, when the first group counts in full and each other by its entry of
     * \p evidence. They are scaled to give the target at its own size, which least squares does
     * not.
     */
    samples weights(const std::vector<evidence>& evidence) const;

private:
    std::vector<evidence> d_groups;
    //! What each group adds to the weights.
    std::vector<samples> d_steps;
    double d_target_energy;
};

} // namespace gr::barneswall::modem
