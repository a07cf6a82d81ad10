# SPDX-License-Identifier: GPL-3.0-or-later
add_executable(single_word single_word.cc)
target_link_libraries(single_word PRIVATE barneswall-codec)
