# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF metadata: the part that says how to read a dataset, and what we write."""

import json
from dataclasses import dataclass
from typing import Any

META = ".sigmf-meta"
DATA = ".sigmf-data"
# Each extension of an archive, with its compression.
ARCHIVES = {".sigmf": "", ".sigmf.gz": "gz", ".sigmf.xz": "xz"}
MAX_METADATA_BYTES = 64 << 20

_SAMPLES_PER_SYMBOL = "barneswall:samples_per_symbol"
_MAX_SIZE = 1 << 62


@dataclass(frozen=True)
class Metadata:
    datatype: str
    sample_rate: float | None = None
    samples_per_symbol: int | None = None
    # The rest describes a dataset that is not a plain .sigmf-data file.
    dataset: str | None = None
    headers: tuple[tuple[int, int], ...] = ()  # (the sample that follows, bytes)
    trailing_bytes: int = 0


def archive_extension(path: str) -> str | None:
    return next((one for one in ARCHIVES if path.lower().endswith(one)), None)


def parse(data: bytes) -> Metadata:
    """Reads a .sigmf-meta file's contents, or raises a ValueError that names the fault."""
    document = _load(data)
    fields = document.get("global") if isinstance(document, dict) else None
    if not isinstance(fields, dict):
        raise ValueError('this is not SigMF metadata: it has no "global" object')
    datatype = _text(fields, "core:datatype")
    if datatype is None:
        raise ValueError('"global" has no "core:datatype"')
    channels = _whole(fields, "core:num_channels", 1)
    if channels not in (None, 1):
        raise ValueError(f"the recording has {channels} channels; only one can be read")
    dataset = _text(fields, "core:dataset")
    if dataset is not None and (dataset in ("", ".", "..") or set(dataset) & set("/\\\0")):
        raise ValueError(
            f'"core:dataset" must name a file in the same folder, not {_show(dataset)}'
        )
    if fields.get("core:metadata_only") is True and dataset is None:
        raise ValueError('the recording has no samples: "core:metadata_only" is set')
    return Metadata(
        datatype,
        _number(fields, "core:sample_rate", 1, 1e12),
        _whole(fields, _SAMPLES_PER_SYMBOL, 2, 32),
        dataset,
        _headers(document.get("captures") or []),
        _whole(fields, "core:trailing_bytes", 0) or 0,
    )


def describe(metadata: Metadata, frequency: float | None) -> bytes:
    """The .sigmf-meta file for a plain dataset of bursts."""
    fields = {
        "core:datatype": metadata.datatype,
        "core:version": "1.0.0",
        "core:sample_rate": metadata.sample_rate,
        "core:recorder": "gr-barneswall",
        "core:description": "Barnes-Wall bursts, format version 1",
        "core:extensions": [{"name": "barneswall", "version": "1.0.0", "optional": True}],
        _SAMPLES_PER_SYMBOL: metadata.samples_per_symbol,
    }
    capture = {"core:sample_start": 0, "core:frequency": frequency}
    document = {"global": _given(fields), "captures": [_given(capture)], "annotations": []}
    return (json.dumps(document, indent=2) + "\n").encode()


def _given(fields: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value is not None}


def _load(data: bytes) -> Any:
    if len(data) > MAX_METADATA_BYTES:
        raise ValueError(f"the metadata is over the limit of {MAX_METADATA_BYTES >> 20} MiB")
    # An author's name in a legacy code page is no reason to refuse the samples.
    text = data.decode(json.detect_encoding(data), errors="replace")
    if not text.strip():
        raise ValueError("the metadata file is empty")
    try:
        return json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        found = text[error.pos :][:12]
        advice = "; the file is not in UTF-8: save it so" if "\ufffd" in text else ""
        raise ValueError(f"{place}: not valid JSON at {found!r} ({error.msg}){advice}") from None
    except RecursionError:
        raise ValueError("the JSON is nested too deeply") from None


def _headers(captures: Any) -> tuple[tuple[int, int], ...]:
    if not isinstance(captures, list) or not all(isinstance(c, dict) for c in captures):
        raise ValueError('"captures" must be a list of objects')
    return tuple(
        sorted(
            (_whole(capture, "core:sample_start", 0) or 0, size)
            for capture in captures
            if (size := _whole(capture, "core:header_bytes", 0))
        )
    )


def _text(fields: dict[str, Any], key: str) -> str | None:
    value = fields.get(key)
    if value is not None and not isinstance(value, str):
        raise ValueError(f'"{key}" must be text, not {_show(value)}')
    return value


def _number(fields: dict[str, Any], key: str, low: float, high: float) -> float | None:
    value = fields.get(key)
    if value is None:
        return None
    try:
        if not isinstance(value, bool) and low <= float(value) <= high:
            return float(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise ValueError(f'"{key}" must be a number from {low:g} to {high:g}, not {_show(value)}')


def _whole(fields: dict[str, Any], key: str, low: int, high: int = _MAX_SIZE) -> int | None:
    value = _number(fields, key, low, high)
    if value is not None and not value.is_integer():
        raise ValueError(f'"{key}" must be a whole number, not {value}')
    return None if value is None else int(value)


def _show(value: Any) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    return json.dumps(value)[:40]
