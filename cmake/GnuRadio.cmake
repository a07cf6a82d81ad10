# SPDX-License-Identifier: GPL-3.0-or-later
# Finds GNU Radio, and what bindings must share with it: its Python and pybind11's definitions.
find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fec fft filter)
string(REGEX REPLACE "/lib[^/]*(/[^/]+)?/cmake/[^/]+/?$" "" gnuradio_prefix "${Gnuradio_DIR}")

# GNU Radio's package has set PYTHON_EXECUTABLE, but under conda to any Python on PATH, or to one
# on the machine that built it. On Windows the prefix is the environment's folder Library.
if(IS_DIRECTORY ${gnuradio_prefix}/conda-meta)
  set(conda_python ${gnuradio_prefix}/bin/python)
elseif(WIN32 AND IS_DIRECTORY ${gnuradio_prefix}/../conda-meta)
  get_filename_component(conda_python ${gnuradio_prefix}/../python.exe ABSOLUTE)
endif()
if(conda_python)
  set(PYTHON_EXECUTABLE ${conda_python})
  if(CMAKE_INSTALL_PREFIX_INITIALIZED_TO_DEFAULT)
    set(CMAKE_INSTALL_PREFIX ${gnuradio_prefix} CACHE PATH "Where to install" FORCE)
  endif()
  set(CMAKE_INSTALL_LIBDIR lib CACHE PATH "Where libraries go, from the prefix")
endif()

# pybind11 shares types only between modules whose definitions agree, and conda changes them.
file(STRINGS ${Gnuradio_DIR}/GrPybind.cmake lines REGEX "^[^#]*PYBIND11_[A-Z_]+=")
string(REGEX MATCHALL "PYBIND11_[A-Z_]+=(\"[^\"]*\"|[A-Za-z0-9_]+)" pybind11_definitions "${lines}")
list(REMOVE_DUPLICATES pybind11_definitions)
