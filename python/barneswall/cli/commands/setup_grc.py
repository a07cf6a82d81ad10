# SPDX-License-Identifier: GPL-3.0-or-later
"""`barneswall setup-grc`: shows GNU Radio Companion a copy that it would not find."""

import argparse
import site
from pathlib import Path
from typing import Any


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "setup-grc",
        help="make GNU Radio Companion see these blocks",
        description="For a pip install or a private prefix. Links the block definitions into your "
        "GRC folder, and the package into your user site-packages, where GRC's Python finds it.",
    )
    parser.add_argument("--undo", action="store_true", help="remove the links")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from barneswall_launcher import places
    from gnuradio.grc.core.Config import Config

    block_links = Path(Config.hier_block_lib_dir) / "barneswall"
    package_link = Path(site.getusersitepackages()) / "gnuradio" / "barneswall"
    blocks = places.block_folder()
    if blocks is None and not args.undo:
        raise ValueError("this copy has no GRC block definitions; install it again")
    # pip install --user puts the package itself there.
    link_package = package_link != places.PACKAGE
    if link_package and package_link.exists() and not package_link.is_symlink() and not args.undo:
        raise ValueError(f"{package_link} holds another copy; uninstall that first")

    for link in [*block_links.glob("*.block.yml"), *[package_link] * link_package]:
        if link.is_symlink():
            link.unlink()
    if args.undo or blocks is None:
        print("Removed the links.")
        return 0

    links = {block_links / path.name: path for path in blocks.glob("*barneswall*.block.yml")}
    if link_package:
        links[package_link] = places.PACKAGE
    for link, target in links.items():
        link.parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(target)
    print(
        f"Linked the blocks in {block_links}"
        + f"\nand the package as {package_link}" * link_package
    )
    print("Restart GRC, and look under Barnes-Wall.")
    return 0
