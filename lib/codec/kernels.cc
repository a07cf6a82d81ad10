// SPDX-License-Identifier: GPL-3.0-or-later
// Highway compiles this file, and so the headers in simd/, once for each instruction set.
#include "codec/kernels.h"
#include "codec/list_kernels.h"
#include "codec/portable.h"
#include "codec/simd/targets.h"

#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::barneswall::HWY_NAMESPACE {

// Each builds on those before it.
#include "codec/simd/lanes-inl.h"

#include "codec/simd/butterflies-inl.h"
#include "codec/simd/rows-inl.h"

#include "codec/simd/reed_muller-inl.h"

#include "codec/simd/sequential-inl.h"

#include "codec/simd/attempt-inl.h"

#include "codec/simd/permuting-inl.h"
#include "codec/simd/rotating-inl.h"

extern const list_kernels list_table;

const kernels table{ lanes,         workspace_bytes,  quantise,          encode,     decode,
                     first_attempt, rotating_attempt, permuting_attempt, &list_table };

} // namespace gr::barneswall::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::barneswall {

std::vector<named_kernels> supported_kernels()
{
    std::vector<named_kernels> found;
#ifdef HWY_COMPILE_ONLY_STATIC
    constexpr bool neon = (HWY_STATIC_TARGET & (HWY_NEON | HWY_NEON << 1)) != 0;
    const char* other = HWY_STATIC_TARGET == HWY_AVX2 ? "AVX2" : "portable";
    found.push_back(
        { neon ? "NEON" : other, instruction_set::baseline, &HWY_STATIC_DISPATCH(table) });
#else
    const auto offer = [&](std::int64_t target, const named_kernels& choice) {
        if (choice.table != nullptr && (hwy::SupportedTargets() & target) != 0) {
            found.push_back(choice);
        }
    };
    offer(HWY_AVX3, { "AVX-512", instruction_set::avx512, HWY_CHOOSE_AVX3(table) });
    offer(HWY_AVX2, { "AVX2", instruction_set::avx2, HWY_CHOOSE_AVX2(table) });
    offer(HWY_SSE4, { "SSE4", instruction_set::sse4, HWY_CHOOSE_SSE4(table) });
    found.push_back({ "portable", instruction_set::baseline, HWY_CHOOSE_FALLBACK(table) });
#endif
    return found;
}

} // namespace gr::barneswall
#endif
