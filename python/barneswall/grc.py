# SPDX-License-Identifier: GPL-3.0-or-later
"""What the block definitions in grc/ call, to turn refused values into sentences."""

import inspect
import sys
from collections.abc import Callable, Iterator
from typing import Any

from gnuradio import gr

from ._codec import Code, algorithms


def code(
    m: int, construction: str, normalize: bool, extra_bits: int, shaping: str, k: int, channel: str
) -> Code:
    """The Code variable's value. Fields that its construction hides are left out."""
    tailored = str(construction).lower() == "tailored"
    own: dict[str, Any] = {"k": k, "channel": channel} if tailored else {"extra_bits": extra_bits}
    chosen = None if shaping == "auto" else shaping
    return Code(m, construction, normalize=normalize, shaping=chosen, **own)


def callers() -> Iterator[tuple[Any, str]]:
    """Each method under way, innermost first: its object and name."""
    frame = inspect.currentframe()
    while frame:
        if "self" in frame.f_locals:
            yield frame.f_locals["self"], frame.f_code.co_name
        frame = frame.f_back


def require(condition: object, sentence: str) -> bool:
    """For a definition's `asserts`: unless `condition` holds, the block's error is `sentence`."""
    if condition:
        return True
    # GRC can only quote the source of an assertion that fails, and does not say which block is
    # asking. So the block is found among the callers and given the error directly.
    for caller, _ in callers():
        if hasattr(caller, "asserts"):
            caller.add_error_message(f"Assertion failed: {sentence.rstrip('.')}.")
            return True
    return False


def accepts(make: Callable[..., object], **arguments: Any) -> bool:
    """For `asserts`: the block's error is whatever `make` has against these arguments."""
    if "code" in arguments and not isinstance(arguments["code"], Code):
        return require(False, "Code must be the ID of a valid Barnes-Wall Code variable")
    try:
        make(**arguments)
    except ValueError as refusal:
        return require(False, str(refusal))
    except TypeError:
        return require(False, "a parameter is empty, or is not the kind of value that it should be")
    return True


def guard(condition: object, sentence: str) -> bool:
    """For a Variable: unless `condition` holds, the program ends before it makes any block.

    A snippet cannot do that in GNU Radio 3.10.1. GRC evaluates the variable too, and goes on.
    """
    frame = inspect.currentframe()
    if not condition and frame and frame.f_back and frame.f_back.f_code.co_name == "__init__":
        sys.exit(sentence)
    return bool(condition)


def takes_weights(code: object, algorithm: str) -> bool:
    """For `asserts`. A bad code or algorithm is left for `accepts` to report."""
    name = algorithm.lower() or getattr(code, "default_algorithm", "")
    refuses = any(entry.name == name and not entry.takes_weights for entry in algorithms())
    return require(
        not refuses, f"the '{name}' decoder takes no weights; use a tailored code and its decoder"
    )


def set_or_warn(setter: Callable[..., object], *values: object) -> None:
    """For `callbacks`, where an exception would abort a Qt program."""
    try:
        setter(*values)
    except (ValueError, TypeError) as refusal:
        # pybind11's TypeError is a page of signatures.
        wrong_kind = f"{', '.join(map(repr, values))} is not the right kind of value"
        reason = str(refusal) if isinstance(refusal, ValueError) else wrong_kind
        block = getattr(setter, "__self__", None)
        name = block.alias() if block and hasattr(block, "alias") else "barneswall"
        gr.logger(name).warn(f"{reason.rstrip('.')}. The old value is kept.")
