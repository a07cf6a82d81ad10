# SPDX-License-Identifier: GPL-3.0-or-later
"""One module for each command.

A module's `register(subparsers)` adds its parser and calls `set_defaults(run=run)`, where
`run(args)` returns the exit status. Every module is imported at start-up, so heavy imports
belong inside `run`. A ValueError or an OSError reaches the user as one line.
"""
