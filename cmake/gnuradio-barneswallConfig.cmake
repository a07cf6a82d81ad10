# SPDX-License-Identifier: GPL-3.0-or-later
# Gives the target gnuradio::gnuradio-barneswall.
if(NOT TARGET gnuradio::gnuradio-runtime)
  # GNU Radio's own package needs C, and a FindPythonInterp that later policies hide.
  cmake_policy(VERSION 3.18...3.26)
  enable_language(C)
  include(CMakeFindDependencyMacro)
  find_dependency(Gnuradio 3.10)
endif()
include(${CMAKE_CURRENT_LIST_DIR}/gnuradio-barneswallTargets.cmake)
