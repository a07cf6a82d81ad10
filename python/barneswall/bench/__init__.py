# SPDX-License-Identifier: GPL-3.0-or-later
"""Speed, as a ratio to GNU Radio's Viterbi decoder on the same machine."""
