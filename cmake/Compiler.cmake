# SPDX-License-Identifier: GPL-3.0-or-later
# The flags that differ between compilers and processors.
if(MSVC)
  # Not warned of: GCC's pragmas, and the standard library's types in exported classes.
  add_compile_options(/W2 /wd4068 /wd4251 /wd4275 /permissive- /utf-8 /bigobj)
  # MSVC fuses no multiply-add unless it is asked to.
  set(unfused "")
  set(no_traps "")
  set(light_optimisation "")
else()
  add_compile_options(-Wall -Wextra)
  set(unfused -ffp-contract=off)
  set(no_traps -fno-trapping-math)
  set(light_optimisation -O1)
endif()
if(WIN32)
  add_compile_definitions(_USE_MATH_DEFINES NOMINMAX)
endif()
if(MINGW AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # On Windows GCC cannot align the stack for AVX's vectors.
  add_compile_options(-Wa,-muse-unaligned-vector-move)
endif()
# 32-bit systems leave NEON off, for the first Pi and the Zero. Those call themselves armv6.
if(CMAKE_SIZEOF_VOID_P EQUAL 4 AND CMAKE_SYSTEM_PROCESSOR MATCHES "armv[78]|aarch64")
  add_compile_options(-march=armv7-a -mfpu=neon-vfpv4)
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    # Highway uses the 16-bit float type, which GCC has only when asked.
    add_compile_options(-mfp16-format=ieee -Wno-psabi)
  endif()
endif()
if(BARNESWALL_SANITIZE)
  add_compile_options(-fsanitize=${BARNESWALL_SANITIZE} -fno-sanitize-recover=all -g1)
  add_link_options(-fsanitize=${BARNESWALL_SANITIZE})
endif()

# Most of a small file's time goes to the headers that its neighbours read too.
option(BARNESWALL_UNITY "Compile the files of lib in a few groups, which is quicker" ON)
# Highway's kernels include themselves, so they stay apart.
function(compile_together target group)
  list(FILTER ARGN EXCLUDE REGEX "kernels\\.cc$")
  set_source_files_properties(${ARGN} PROPERTIES UNITY_GROUP ${group})
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${BARNESWALL_UNITY} UNITY_BUILD_MODE GROUP)
endfunction()
