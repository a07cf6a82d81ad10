# SPDX-License-Identifier: GPL-3.0-or-later
if(SKBUILD)
  set(show_prefix -I -c "print(__import__('sys').base_prefix, end='')")
  execute_process(COMMAND ${Python_EXECUTABLE} ${show_prefix} OUTPUT_VARIABLE pip_prefix)
  execute_process(COMMAND ${PYTHON_EXECUTABLE} ${show_prefix} OUTPUT_VARIABLE gnuradio_prefix)
  if(NOT pip_prefix STREQUAL gnuradio_prefix)
    message(FATAL_ERROR "pip is running a Python from ${pip_prefix}, but GNU Radio works with "
      "${PYTHON_EXECUTABLE}. Install into a venv made by: "
      "${PYTHON_EXECUTABLE} -m venv --system-site-packages DIR")
  endif()
else()
  set(Python_EXECUTABLE ${PYTHON_EXECUTABLE})
endif()
find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
# A pybind11 from anywhere but GNU Radio's own prefix would not know its block types.
find_path(PYBIND11_HEADERS pybind11/pybind11.h REQUIRED NO_DEFAULT_PATH
  PATHS ${gnuradio_prefix}/include /usr/include)

set(package_dir ${PROJECT_BINARY_DIR}/python/gnuradio/barneswall)
file(GLOB modules CONFIGURE_DEPENDS barneswall/bindings/*/module.cc)
list(TRANSFORM modules REPLACE ".*/([^/]+)/module.cc" "\\1" OUTPUT_VARIABLE parts)
list(TRANSFORM parts PREPEND _ OUTPUT_VARIABLE extensions)
set(BARNESWALL_EXTENSIONS ${extensions} CACHE INTERNAL "")
foreach(part ${parts})
  file(GLOB sources CONFIGURE_DEPENDS barneswall/bindings/${part}/*.cc)
  Python_add_library(_${part} MODULE WITH_SOABI ${sources})
  target_include_directories(_${part} SYSTEM PRIVATE ${PYBIND11_HEADERS})
  target_link_libraries(_${part} PRIVATE gnuradio-barneswall)
  # Glue code: more optimisation only slows the build.
  target_compile_options(_${part} PRIVATE ${light_optimisation})
  target_compile_definitions(_${part} PRIVATE ${pybind11_definitions})
  set_target_properties(_${part} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package_dir})
endforeach()
add_dependencies(_modem _front_end)
target_link_libraries(_fec PRIVATE gnuradio::gnuradio-fec)
add_custom_target(extensions DEPENDS ${extensions})

# The build tree holds an importable package: links to the sources, beside the extensions.
# Windows has no links for ordinary users, so there it must be installed.
if(NOT WIN32)
  file(MAKE_DIRECTORY ${package_dir})
  file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/barneswall barneswall/*)
  list(REMOVE_ITEM entries bindings __pycache__)
  foreach(entry ${entries})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/barneswall/${entry} ${package_dir}/${entry} SYMBOLIC)
  endforeach()
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/barneswall_launcher
    ${PROJECT_BINARY_DIR}/python/barneswall_launcher SYMBOLIC)
  set(packages_from_bin ../python)
  configure_file(${PROJECT_SOURCE_DIR}/apps/barneswall.in ${PROJECT_BINARY_DIR}/bin/barneswall @ONLY)
  # For scripts/run.
  file(WRITE ${PROJECT_BINARY_DIR}/python_path "${PYTHON_EXECUTABLE}")
endif()

# Installs the two packages in `folder`. The extensions find the library at `library_folder`
# without ldconfig, wherever the prefix is moved.
function(install_python_packages folder library_folder)
  set(package ${folder}/gnuradio/barneswall)
  set(sources ${PROJECT_SOURCE_DIR}/python)
  set(left_out PATTERN __pycache__ EXCLUDE PATTERN bindings EXCLUDE)
  install(DIRECTORY ${sources}/barneswall/ DESTINATION ${package} ${left_out})
  install(DIRECTORY ${sources}/barneswall_launcher DESTINATION ${folder} ${left_out})
  get_filename_component(from ${package} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
  get_filename_component(to ${library_folder} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
  file(RELATIVE_PATH to_library ${from} ${to})
  set(origin $ORIGIN)
  if(APPLE)
    set(origin @loader_path)
  endif()
  set_target_properties(${BARNESWALL_EXTENSIONS} PROPERTIES INSTALL_RPATH "${origin}/${to_library}")
  install(TARGETS ${BARNESWALL_EXTENSIONS} LIBRARY DESTINATION ${package})
  if(WIN32)
    # There is no such path on Windows, but Python looks beside the extension.
    install(TARGETS gnuradio-barneswall RUNTIME DESTINATION ${package})
  endif()
endfunction()
