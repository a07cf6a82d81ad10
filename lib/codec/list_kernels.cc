// SPDX-License-Identifier: GPL-3.0-or-later
// Highway compiles this file, and so the headers in simd/, once for each instruction set.
#include "codec/list_kernels.h"
#include "codec/simd/targets.h"

#include <gnuradio/barneswall/decoder.h>

#include <hwy/cache_control.h>

#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/list_kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::barneswall::HWY_NAMESPACE {

// Each builds on those before it.
#include "codec/simd/lanes-inl.h"

#include "codec/simd/butterflies-inl.h"
#include "codec/simd/rows-inl.h"

#include "codec/simd/paths-inl.h"

#include "codec/simd/polar-inl.h"
#include "codec/simd/weights-inl.h"

#include "codec/simd/adaptive_list-inl.h"

#include "codec/simd/binary_decode-inl.h"
#include "codec/simd/gray_demapper-inl.h"
#include "codec/simd/multilevel_decode-inl.h"

#include "codec/simd/bicm-inl.h"

#include "codec/simd/tailored_encode-inl.h"

inline void decode_tailored(const geometry& g,
                            const tailoring& rows,
                            const list_scales& scales,
                            workspace& memory,
                            list_batch& batch)
{
    if (rows.bit_interleaved) {
        decode_bit_interleaved(g, rows, scales, memory, batch);
    } else {
        multilevel_decoder(g, rows, scales, memory, batch).run();
    }
}

extern const list_kernels list_table{
    encode_tailored, decode_tailored, encode_binary, decode_binary
};

} // namespace gr::barneswall::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
