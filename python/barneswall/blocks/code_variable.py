# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes a Code variable that was just dragged into GRC fit the blocks' default Code fields."""

import re
from typing import Any

from .._codec import Code
from ..grc import callers

_USUAL_NAME = "code"


def named(code: Code) -> Code:
    """For the variable's `value`. Renames it `code`, if GRC chose its name and that is wanted.

    A definition cannot choose its own ID, and the fields must keep their default for the sake of
    saved flowgraphs. Only a flowgraph that would otherwise be in error is changed.
    """
    for owner, _ in callers():
        if hasattr(owner, "get_variables"):
            _rename(owner)
            break
    return code


def _rename(flowgraph: Any) -> None:
    blocks = flowgraph.blocks
    codes = [block for block in blocks if block.key == "variable_barneswall_code"]
    if len(codes) != 1 or not re.fullmatch(rf"{codes[0].key}_\d+", name := codes[0].name):
        return
    fields = [(key, str(field.value)) for one in blocks for key, field in one.params.items()]
    wanted = ("code", _USUAL_NAME) in fields and ("id", _USUAL_NAME) not in fields
    if wanted and not any(name in value for key, value in fields if key != "id"):
        codes[0].params["id"].set_value(_USUAL_NAME)
