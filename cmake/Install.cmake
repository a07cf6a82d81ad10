# SPDX-License-Identifier: GPL-3.0-or-later
include(CMakePackageConfigHelpers)

set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-barneswall)
set(blocks_dir ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)

install(TARGETS gnuradio-barneswall EXPORT targets)
install(EXPORT targets NAMESPACE gnuradio:: FILE gnuradio-barneswallTargets.cmake DESTINATION ${config_dir})
write_basic_package_version_file(gnuradio-barneswallConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/gnuradio-barneswallConfig.cmake
  ${PROJECT_BINARY_DIR}/gnuradio-barneswallConfigVersion.cmake DESTINATION ${config_dir})
install(DIRECTORY include/ TYPE INCLUDE)
install(DIRECTORY grc/ DESTINATION ${blocks_dir})
install(DIRECTORY examples/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/barneswall
  USE_SOURCE_PERMISSIONS PATTERN __pycache__ EXCLUDE)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md TYPE DOC)
install(FILES LICENSE TYPE DOC RENAME copyright)

if(BARNESWALL_PYTHON)
  set(BARNESWALL_PYTHON_DIR "" CACHE STRING "Where Python packages go, from the prefix; found if empty")
  set(python_dir ${BARNESWALL_PYTHON_DIR})
  if(NOT python_dir)
    execute_process(
      COMMAND ${PYTHON_EXECUTABLE} -I ${CMAKE_CURRENT_LIST_DIR}/python_dir.py ${CMAKE_INSTALL_PREFIX}
      OUTPUT_VARIABLE python_dir OUTPUT_STRIP_TRAILING_WHITESPACE)
  endif()
  install_python_packages(${python_dir} ${CMAKE_INSTALL_LIBDIR})

  get_filename_component(full_python_dir ${python_dir} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
  file(RELATIVE_PATH packages_from_bin ${CMAKE_INSTALL_FULL_BINDIR} ${full_python_dir})
  configure_file(apps/barneswall.in to-install/barneswall @ONLY)
  install(PROGRAMS ${PROJECT_BINARY_DIR}/to-install/barneswall TYPE BIN)
  if(WIN32)
    configure_file(apps/barneswall.bat.in to-install/barneswall.bat @ONLY NEWLINE_STYLE CRLF)
    install(PROGRAMS ${PROJECT_BINARY_DIR}/to-install/barneswall.bat TYPE BIN)
  endif()

  configure_file(cmake/AfterInstall.cmake.in AfterInstall.cmake @ONLY)
  install(SCRIPT ${PROJECT_BINARY_DIR}/AfterInstall.cmake)
endif()

add_custom_target(uninstall COMMAND ${CMAKE_COMMAND} -P ${CMAKE_CURRENT_LIST_DIR}/Uninstall.cmake)
