// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sample_queue.h"

#include <functional>

namespace gr::barneswall::modem {

/*!
 * \brief Filters a stream, and changes its whole number of samples a symbol.
 *
 * Output j is centred on input j * in_rate / out_rate. It is a polyphase filter.
 */
class resampler
{
public:
    //! With unit_dc each phase gets a gain of 1 at DC, or a large offset would become a tone.
    enum class gain { unit_dc, as_given };

    //! \param shape the impulse response against time in symbols, up to \p reach either way
    resampler(int in_rate,
              int out_rate,
              int reach,
              const std::function<double(double)>& shape,
              gain scaling = gain::unit_dc);

    //! Appends the outputs, which lag `reach` symbols behind the input, or up to one more.
    void append(const sample* in, std::size_t count, sample_queue& out);

private:
    struct filter {
        //! The zero taps at the start, which are left out.
        std::size_t skipped = 0;
        std::vector<float> taps;
    };
    //! The inputs whose positions are equal modulo the period, and their part in each output.
    struct branch {
        sample_queue input;
        std::vector<filter> filters;
    };

    void make_phase(std::size_t phase, std::size_t count, sample* out) const;

    std::size_t d_span;
    std::vector<branch> d_branches;
    std::size_t d_next_branch = 0;
};

} // namespace gr::barneswall::modem
