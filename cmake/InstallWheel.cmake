# SPDX-License-Identifier: GPL-3.0-or-later
# In a wheel everything lives inside the package; `barneswall setup-grc` shows GRC the way.
set(package gnuradio/barneswall)
install_python_packages(. ${package})
install(TARGETS gnuradio-barneswall LIBRARY DESTINATION ${package})
install(DIRECTORY grc examples DESTINATION ${package} PATTERN __pycache__ EXCLUDE)
