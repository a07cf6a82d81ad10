# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.18...4.0)
project(outside CXX)
find_package(gnuradio-barneswall REQUIRED)
add_executable(outside main.cc)
target_link_libraries(outside gnuradio::gnuradio-barneswall)
