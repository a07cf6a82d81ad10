# SPDX-License-Identifier: GPL-3.0-or-later
"""`barneswall setup-grc`: shows GNU Radio Companion a copy that it would not find."""

import argparse
import shutil
import site
import sys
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
    from barneswall_launcher import grc_folders, places

    block_links = grc_folders.users_own() / "barneswall"
    user_site = Path(site.getusersitepackages())
    package_link, path_file = user_site / "gnuradio" / "barneswall", user_site / "barneswall.pth"
    blocks = places.block_folder()
    if blocks is None and not args.undo:
        raise ValueError("this copy has no GRC block definitions; install it again")
    # GRC's Python finds it already after pip install --user, or in a conda environment.
    found_in = [user_site, *map(Path, site.getsitepackages([sys.base_prefix]))]
    link_package = places.PACKAGES not in found_in
    if link_package and package_link.exists() and not package_link.is_symlink() and not args.undo:
        raise ValueError(f"{package_link} holds another copy; uninstall that first")

    old = [*block_links.glob("*barneswall*.block.yml"), path_file]
    for path in old + [package_link] * package_link.is_symlink():
        path.unlink(missing_ok=True)
    if args.undo or blocks is None:
        print("Removed the links.")
        return 0

    for path in blocks.glob("*barneswall*.block.yml"):
        if not _link(block_links / path.name, path):
            shutil.copy(path, block_links)
    print(f"Linked the blocks in {block_links}")
    if link_package:
        if not _link(package_link, places.PACKAGE):
            package_link = path_file
            path_file.write_text(f"{places.PACKAGES}\n")
        print(f"and the package as {package_link}")
    if block_links.parent.resolve() not in map(Path.resolve, grc_folders.searched()):
        print(f"This GRC does not look there, so add {block_links} to GRC_BLOCKS_PATH.")
    print("Restart GRC, and look under Barnes-Wall.")
    return 0


def _link(link: Path, target: Path) -> bool:
    """False where there are no links, as on Windows for an ordinary user."""
    link.parent.mkdir(parents=True, exist_ok=True)
    try:
        link.symlink_to(target, target.is_dir())
    except OSError:
        return False
    return True
