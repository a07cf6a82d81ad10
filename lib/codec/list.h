// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codec/engine.h"
#include "codec/list_kernels.h"

namespace gr::barneswall {

/*!
 * Decodes tailored codes with a list of paths that grows only for words in doubt.
 *
 * Every path that is dropped was a rival, and each dynamic frozen bit that the winner meets
 * afterwards is one that a wrong path would meet only by chance. Together these give the odds that
 * the winner is right (after Yuan, Duffy and Medard, arXiv:2412.03623). Poor odds call for a longer
 * list, and at the longest they leave the word untrusted.
 */
class list_engine : public engine
{
public:
    list_engine(const code& c, int list_size);

    void decode(const decode_job& job) override;

private:
    void describe(const decode_job& part, const list_batch& found) const;

    code d_code;
    geometry d_geometry;
    const kernels& d_simd;
    list_scales d_scales;
    quantiser d_quantiser;
    int d_list_size;
    workspace d_memory;
    workspace d_rows;
    std::vector<std::complex<float>> d_points;
};

} // namespace gr::barneswall
