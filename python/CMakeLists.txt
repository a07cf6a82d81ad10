# SPDX-License-Identifier: GPL-3.0-or-later

# GNU Radio's CMake package has set PYTHON_EXECUTABLE to the interpreter it was built for.
set(Python_EXECUTABLE ${PYTHON_EXECUTABLE})
find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
# A pybind11 from pip or conda would not know GNU Radio's block types.
find_path(PYBIND11_HEADERS pybind11/pybind11.h REQUIRED NO_DEFAULT_PATH
  PATHS ${Gnuradio_DIR}/../../../include ${Gnuradio_DIR}/../../../../include /usr/include)

# The build tree holds an importable package: links to the sources, beside the extensions.
set(package_dir ${PROJECT_BINARY_DIR}/python/gnuradio/barneswall)
file(MAKE_DIRECTORY ${package_dir})
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/barneswall barneswall/*)
list(REMOVE_ITEM entries bindings __pycache__)
foreach(entry ${entries})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/barneswall/${entry} ${package_dir}/${entry} SYMBOLIC)
endforeach()

foreach(part codec blocks modem)
  file(GLOB sources CONFIGURE_DEPENDS barneswall/bindings/${part}/*.cc)
  if(sources)
    Python_add_library(_${part} MODULE WITH_SOABI ${sources})
    target_include_directories(_${part} SYSTEM PRIVATE ${PYBIND11_HEADERS})
    target_link_libraries(_${part} PRIVATE gnuradio-barneswall)
    # Glue code: more optimisation only slows the build.
    target_compile_options(_${part} PRIVATE -O1)
    set_target_properties(_${part} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package_dir})
  endif()
endforeach()

file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/barneswall_launcher
  ${PROJECT_BINARY_DIR}/python/barneswall_launcher SYMBOLIC)
set(packages_from_bin ../python)
configure_file(${PROJECT_SOURCE_DIR}/apps/barneswall.in ${PROJECT_BINARY_DIR}/bin/barneswall @ONLY)
