# SPDX-License-Identifier: GPL-3.0-or-later
# Sets HWY_INCLUDE_DIR, and HWY_LIBRARY if the instruction set is chosen at run time.
set(least_highway 1.0.3)
find_path(HWY_INCLUDE_DIR hwy/highway.h HINTS ${gnuradio_prefix}/include)
set(found "none was found")
set(highway_version 0)
if(HWY_INCLUDE_DIR)
  set(numbers "")
  # The version has moved from one header to the other.
  foreach(header highway.h base.h)
    file(STRINGS ${HWY_INCLUDE_DIR}/hwy/${header} lines REGEX "^#define HWY_(MAJOR|MINOR|PATCH) ")
    string(REGEX MATCHALL "[0-9]+" more "${lines}")
    list(APPEND numbers ${more})
  endforeach()
  list(JOIN numbers . highway_version)
  set(found "${HWY_INCLUDE_DIR} has ${highway_version}")
endif()
if(highway_version VERSION_LESS least_highway)
  # Or the next run would not look again.
  unset(HWY_INCLUDE_DIR CACHE)
  message(FATAL_ERROR "Google Highway ${least_highway} or later is needed, but ${found}. Install "
    "libhwy-dev, or build a newer one and add -DCMAKE_PREFIX_PATH=ITS_PREFIX: see docs/install.md.")
endif()

# Only x86 has a choice of targets to make at run time; every aarch64 has NEON.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|i.86")
  option(BARNESWALL_DISPATCH "Choose the instruction set at run time" ON)
endif()
if(BARNESWALL_DISPATCH)
  get_filename_component(highway_prefix ${HWY_INCLUDE_DIR} DIRECTORY)
  find_library(HWY_LIBRARY hwy REQUIRED HINTS ${highway_prefix} PATH_SUFFIXES lib lib64)
endif()
