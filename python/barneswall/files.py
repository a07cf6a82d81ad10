# SPDX-License-Identifier: GPL-3.0-or-later
"""Writing files so that a crash leaves the old contents or the new, never a part."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

PathLike = str | os.PathLike[str]


def check_writable(path: PathLike) -> None:
    """Raises the OSError that writing `path` would, so that long work need not end in it."""
    target = Path(os.path.realpath(path))
    if target.is_dir():
        code = errno.EISDIR
    elif not target.parent.is_dir():
        raise FileNotFoundError(errno.ENOENT, "its folder does not exist", os.fspath(path))
    elif (os.path.exists(path) and not os.access(path, os.W_OK)) or not (
        _is_device_or_pipe(path) or os.access(target.parent, os.W_OK)
    ):
        code = errno.EACCES
    else:
        return
    raise OSError(code, os.strerror(code), os.fspath(path))


@contextmanager
def atomic_write(path: PathLike) -> Iterator[BinaryIO]:
    """Gives a binary file that replaces `path` if the block ends without an exception.

    A link is followed, an old file's permissions are kept, and a device or a pipe is
    written directly.
    """
    check_writable(path)
    if _is_device_or_pipe(path):
        with open(path, "wb") as file:
            yield file
        return

    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}.tmp")
    try:
        with open(draft, "xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        if error.filename in (None, str(draft)) and error.errno not in (None, errno.EPIPE):
            raise OSError(error.errno, error.strerror, os.fspath(path)) from error
        raise
    finally:
        draft.unlink(missing_ok=True)


def write_text(path: PathLike, text: str) -> None:
    """Replaces `path` with `text` in UTF-8, atomically."""
    with atomic_write(path) as file:
        file.write(text.encode())


def _is_device_or_pipe(path: PathLike) -> bool:
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)
