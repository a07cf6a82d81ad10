# SPDX-License-Identifier: GPL-3.0-or-later
"""Defaults that differ between a block just dragged into GRC and one in a saved flowgraph.

A definition has only one default for both, and saved flowgraphs must keep their meaning.
"""

from ..grc import callers

_UNSETTLED = "0"
# For each block: the field, its value in a new block, and that in a file which does not name it.
_DEFAULTS = {
    "barneswall_packet_tx": ("version", "2", "1"),
    "barneswall_front_end_cc": ("samples_per_symbol", "2", "3"),
}


def settle() -> str:
    """For such a field's `dtype`, which GRC evaluates before the value. Returns that type."""
    block, loading = None, False
    for owner, method in callers():
        if str(getattr(type(owner), "key", "")) in _DEFAULTS:
            block, loading = owner, loading or method == "import_data"
    if block is not None and hasattr(block, "states"):
        name, new, saved = _DEFAULTS[block.key]
        code = block.params.get("code")
        has_a_code = code is not None and code.value != code.default
        if block.params[name].value == _UNSETTLED:
            block.params[name].set_value(saved if loading or has_a_code else new)
    return "int"
