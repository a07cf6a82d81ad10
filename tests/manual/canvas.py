# SPDX-License-Identifier: GPL-3.0-or-later
"""Flowgraphs as GRC draws them. As a program, prints what is amiss on the canvases it is given.

It needs a screen, and GTK cannot share a process with Qt.
"""

import itertools
import sys
from pathlib import Path
from unittest import mock

import gi
import yaml

gi.require_versions({"Gtk": "3.0", "PangoCairo": "1.0"})

import cairo  # noqa: E402
from gi.repository import GLib, Gtk  # noqa: E402
from gnuradio import gr  # noqa: E402
from gnuradio.grc.gui.Platform import Platform  # noqa: E402

# isort: split
# It is in an import cycle, which only the platform enters rightly.
from gnuradio.grc.gui import Actions, Utils  # noqa: E402

# A 1920-pixel screen, less GRC's list of blocks.
WIDEST = 1680

version = (gr.major_version(), gr.api_version(), gr.minor_version())
platform = Platform(
    version=gr.version(), version_parts=version, prefs=gr.prefs(), install_prefix=gr.prefix()
)
# The canvas asks the application for its settings.
application = Gtk.Application()
application.set_default()
application.config = platform.config
platform.build_library()
for name, action in vars(Actions).items():
    if name.startswith("TOGGLE_") and action.preference_name:
        action.set_state(GLib.Variant.new_boolean(bool(action.default)))


def laid_out(data):
    # A menu would need the main window.
    with mock.patch("gnuradio.grc.gui.canvas.flowgraph._ContextMenu"):
        graph = platform.make_flow_graph()
    graph.import_data(data)
    graph.rewrite()
    graph.validate()
    graph.update_elements_to_draw()
    graph.create_labels(cairo.Context(cairo.ImageSurface(cairo.FORMAT_ARGB32, 1, 1)))
    graph.create_shapes()
    return graph


def draw(data, path):
    Utils.make_screenshot(laid_out(data), str(path))


def faults(data):
    boxes = {block.name: block.get_extents() for block in laid_out(data).blocks}
    yield from (f"{name} reaches {box[2]:.0f}" for name, box in boxes.items() if box[2] > WIDEST)
    for (one, a), (other, b) in itertools.combinations(boxes.items(), 2):
        if all(min(a[i + 2], b[i + 2]) - max(a[i], b[i]) > 16 for i in (0, 1)):
            yield f"{one} covers {other}"


if __name__ == "__main__":
    for path in map(Path, sys.argv[1:]):
        for fault in faults(yaml.safe_load(path.read_text())):
            print(f"{path.name}: {fault}")
