# SPDX-License-Identifier: GPL-3.0-or-later
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
add_library(barneswall-codec OBJECT ${sources})
compile_together(barneswall-codec codec ${sources})
target_include_directories(barneswall-codec PUBLIC
  ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/lib)
target_link_libraries(barneswall-codec PUBLIC Threads::Threads)
# A fused multiply-add rounds differently, and only some targets have one.
target_compile_options(barneswall-codec PRIVATE ${unfused})
if(WIN32)
  target_compile_definitions(barneswall-codec PUBLIC BARNESWALL_EXPORTS)
endif()

target_include_directories(barneswall-codec SYSTEM PUBLIC ${HWY_INCLUDE_DIR})
if(BARNESWALL_DISPATCH)
  target_link_libraries(barneswall-codec PUBLIC ${HWY_LIBRARY})
else()
  target_compile_definitions(barneswall-codec PUBLIC HWY_COMPILE_ONLY_STATIC)
endif()
