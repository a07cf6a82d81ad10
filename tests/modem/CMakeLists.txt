# SPDX-License-Identifier: GPL-3.0-or-later
add_executable(modem-tests estimators_test.cc fuzz_test.cc kernels_test.cc)
target_link_libraries(modem-tests PRIVATE barneswall-internal GTest::gtest_main)
add_test(NAME modem COMMAND modem-tests)

# The SigMF parser is Python, so the sanitizers go into the interpreter that runs it.
add_test(NAME sigmf-fuzz COMMAND ${PYTHON_EXECUTABLE} -B ${CMAKE_CURRENT_SOURCE_DIR}/fuzz_sigmf.py)
if(BARNESWALL_SANITIZE MATCHES address)
  execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=libasan.so
                  OUTPUT_VARIABLE asan OUTPUT_STRIP_TRAILING_WHITESPACE)
  set_tests_properties(sigmf-fuzz PROPERTIES
    ENVIRONMENT "LD_PRELOAD=${asan};PYTHONMALLOC=malloc_debug;ASAN_OPTIONS=detect_leaks=0")
endif()

if(BARNESWALL_PYTHON)
  find_library(SOAPY_LIBRARY SoapySDR REQUIRED)
  add_library(soapy-loopback MODULE soapy_loopback.cc)
  target_link_libraries(soapy-loopback PRIVATE ${SOAPY_LIBRARY})
  set_target_properties(soapy-loopback PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/soapy)
endif()
