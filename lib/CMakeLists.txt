# SPDX-License-Identifier: GPL-3.0-or-later
file(GLOB_RECURSE sources CONFIGURE_DEPENDS measure/*.cc modem/*.cc)
add_library(barneswall-radio OBJECT ${sources})
compile_together(barneswall-radio modem ${sources})
target_link_libraries(barneswall-radio PUBLIC barneswall-codec)
# A loop's vectors and its remainder must round alike, or results would depend on the cutting.
set_source_files_properties(modem/dsp/kernels.cc PROPERTIES COMPILE_OPTIONS "${unfused};${no_traps}")

# C++ tests link the objects, to reach the classes that the shared library hides.
add_library(barneswall-internal STATIC)
target_link_libraries(barneswall-internal PUBLIC barneswall-radio barneswall-codec)
set_target_properties(barneswall-internal PROPERTIES EXCLUDE_FROM_ALL ON)
if(BARNESWALL_CODEC_ONLY)
  return()
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS front_end/*.cc blocks/*.cc)
target_sources(barneswall-radio PRIVATE ${sources})
compile_together(barneswall-radio blocks ${sources})
target_link_libraries(barneswall-radio PUBLIC
  gnuradio::gnuradio-runtime gnuradio::gnuradio-fft gnuradio::gnuradio-filter)

add_library(gnuradio-barneswall SHARED)
target_link_libraries(gnuradio-barneswall
  PUBLIC gnuradio::gnuradio-runtime
  PRIVATE barneswall-radio barneswall-codec)
file(GLOB sources CONFIGURE_DEPENDS fec/*.cc)
target_sources(gnuradio-barneswall PRIVATE ${sources})
compile_together(gnuradio-barneswall fec ${sources})
target_link_libraries(gnuradio-barneswall PRIVATE gnuradio::gnuradio-fec)
target_include_directories(gnuradio-barneswall PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(gnuradio-barneswall PUBLIC cxx_std_17)
# A wheel cannot hold the links that versioned names need.
if(NOT SKBUILD)
  set_target_properties(gnuradio-barneswall PROPERTIES
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
endif()
