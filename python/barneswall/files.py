# SPDX-License-Identifier: GPL-3.0-or-later
"""Writing files so that a crash leaves the old contents or the new, never a part."""

import errno
import io
import itertools
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from .system import is_open_for_writing

PathLike = str | os.PathLike[str]

_MAX_LINKS = 40
# Leaves room for ".partial.N" in a name of 255 bytes.
_MAX_STEM_BYTES = 240


def check_writable(path: PathLike) -> None:
    """Raises the OSError that writing `path` would, so that long work need not end in it."""
    target = Path(os.path.realpath(path))
    if (descriptor := descriptor_of(path)) is not None:
        with naming(path):
            if is_open_for_writing(descriptor):
                return
        code = errno.EACCES
    elif target.is_dir():
        code = errno.EISDIR
    elif os.path.basename(path) in ("", "."):
        raise IsADirectoryError(errno.EISDIR, "names a folder, not a file", os.fspath(path))
    elif not target.parent.is_dir():
        raise FileNotFoundError(errno.ENOENT, "its folder does not exist", os.fspath(path))
    elif (os.path.exists(path) and not os.access(path, os.W_OK)) or not (
        is_stream(path) or os.access(target.parent, os.W_OK)
    ):
        code = errno.EACCES
    else:
        return
    raise OSError(code, os.strerror(code), os.fspath(path))


@contextmanager
def atomic_write(path: PathLike, *, salvage: bool = False) -> Iterator[BinaryIO]:
    """Gives a binary file that replaces `path` if the block ends without an exception.

    A link is followed, an old file's permissions are kept, and a stream is written directly.
    With `salvage`, what was written before an OSError is kept, though never over older data.
    """
    check_writable(path)
    if is_stream(path):
        descriptor = descriptor_of(path)
        # Opening /dev/stdout afresh would empty a file that the shell is appending to.
        with open_named(path if descriptor is None else os.dup(descriptor), "w", path) as file:
            yield file
        return

    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}.tmp")
    try:
        with naming(path, draft):
            with open_named(draft, "x", path) as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            replace_file(draft, target)
    except OSError:
        if salvage and holds_data(draft):
            replace_file(draft, partial_name(path) if holds_data(path) else target)
        raise
    finally:
        draft.unlink(missing_ok=True)


def replace_file(draft: PathLike, path: PathLike) -> None:
    """Renames `draft`. A link at `path` is followed, and an old file's permissions are kept."""
    target = os.path.realpath(path)
    if os.path.exists(target):
        shutil.copymode(target, draft)
    os.replace(draft, target)


def partial_name(path: PathLike) -> str:
    """An unused name for a file that is not yet fit to replace `path`."""
    folder, name = os.path.split(os.path.realpath(path) if os.path.islink(path) else path)
    while len(os.fsencode(name)) > _MAX_STEM_BYTES:
        name = name[:-1]
    base = os.path.join(folder, name)
    names = (f"{base}.partial" + f".{n}" * (n > 1) for n in itertools.count(1))
    return next(name for name in names if not os.path.lexists(name))


def write_text(path: PathLike, text: str) -> None:
    """Replaces `path` with `text` in UTF-8, atomically."""
    with atomic_write(path) as file:
        file.write(text.encode())


def is_stream(path: PathLike) -> bool:
    """Whether `path` is written where it stands: a device, a pipe or an open descriptor."""
    special = os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)
    return special or descriptor_of(path) is not None


def holds_data(path: PathLike) -> bool:
    """Whether writing `path` would destroy anything. An empty file, as mktemp leaves, is free."""
    return os.path.isfile(path) and not is_stream(path) and os.path.getsize(path) > 0


def descriptor_of(path: PathLike) -> int | None:
    """The descriptor that a name such as /dev/stdout or /dev/fd/3 stands for."""
    for _ in range(_MAX_LINKS):
        folder, name = os.path.split(path)
        if name.isdecimal() and os.path.realpath(folder) == os.path.realpath("/dev/fd"):
            return int(name) if len(name) < 10 else None
        if not os.path.islink(path):
            break
        path = os.path.join(folder, os.readlink(path))
    return None


class _NamedFile(io.FileIO):
    """A failed write names the file, wherever the caller happens to be."""

    shown: PathLike

    def write(self, data: Any) -> int:
        with naming(self.shown):
            return super().write(data)


def open_named(where: PathLike | int, mode: str, shown: PathLike) -> BinaryIO:
    raw = _NamedFile(where if isinstance(where, int) else os.fspath(where), mode)
    raw.shown = shown
    return io.BufferedWriter(raw)


@contextmanager
def naming(path: PathLike, draft: Path | None = None) -> Iterator[None]:
    """Puts the user's name for a file on errors that have none, or only the draft's."""
    try:
        yield
    except OSError as error:
        if error.filename in (None, str(draft)) and error.errno not in (None, errno.EPIPE):
            raise OSError(error.errno, error.strerror, os.fspath(path)) from error
        raise
