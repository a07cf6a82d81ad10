# SPDX-License-Identifier: GPL-3.0-or-later
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The gr-barneswall developers")
set(CPACK_PACKAGE_DESCRIPTION
  "Encoder, decoders, BER sink and burst modem blocks for Python, C++ and\nGNU Radio Companion, and the barneswall command.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_LIST_DIR}/debian/prerm)

# The extensions work with one minor version of Python.
execute_process(COMMAND ${PYTHON_EXECUTABLE} -I -c "import sys; print(sys.version_info.minor, end='')"
  OUTPUT_VARIABLE python_minor)
math(EXPR next_minor "${python_minor} + 1")
string(JOIN ", " CPACK_DEBIAN_PACKAGE_DEPENDS
  gnuradio "python3 (>= 3.${python_minor})" "python3 (<< 3.${next_minor})"
  python3-matplotlib python3-numpy python3-pyqt5 python3-scipy python3-soundfile python3-tqdm
  python3-yaml python3-zfec)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gir1.2-gtk-3.0, python3-gi-cairo")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gnuradio-dev, python3-distributed, soapysdr-module-hackrf, \
soapysdr-module-lms7, soapysdr-module-rtlsdr, uhd-host")
include(CPack)
