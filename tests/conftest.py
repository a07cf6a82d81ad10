# SPDX-License-Identifier: GPL-3.0-or-later
import signal

# A shell's background job ignores Ctrl-C, and the commands under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)
