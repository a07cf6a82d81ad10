# SPDX-License-Identifier: GPL-3.0-or-later
# These two need no test library, so that they can be cross-compiled.
add_executable(vectors_test codec/vectors_test.cc)
target_link_libraries(vectors_test PRIVATE barneswall-codec)
add_test(NAME vectors COMMAND vectors_test ${CMAKE_CURRENT_SOURCE_DIR}/codec/vectors)
add_executable(bursts_test systems/bursts_test.cc)
target_link_libraries(bursts_test PRIVATE barneswall-internal)
add_test(NAME bursts COMMAND bursts_test ${CMAKE_CURRENT_SOURCE_DIR}/modem/data)

if(NOT BARNESWALL_CODEC_ONLY)
  find_package(GTest REQUIRED)
  add_executable(streams_test codec/memory_test.cc blocks/flowgraph_test.cc)
  target_link_libraries(streams_test PRIVATE barneswall-internal gnuradio::gnuradio-blocks GTest::gtest_main)
  add_test(NAME streams COMMAND streams_test)
  add_subdirectory(modem)
endif()
