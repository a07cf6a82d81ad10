# SPDX-License-Identifier: GPL-3.0-or-later
"""Starts the barneswall command.

It lives outside the gnuradio package so that it runs when that cannot be imported.
"""

import sys


def main() -> int:
    if sys.argv[1:2] == ["doctor"]:
        from . import doctor

        return doctor.main(sys.argv[2:])
    try:
        from gnuradio.barneswall import cli
    except ImportError as error:
        print(f"barneswall: cannot start ({error}); run 'barneswall doctor'", file=sys.stderr)
        return 1
    return int(cli.main())
