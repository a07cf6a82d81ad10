# SPDX-License-Identifier: GPL-3.0-or-later
"""Where the bytes of samples go: a raw file, a pipe, a SigMF pair of files or a SigMF archive."""

import io
import sys
import tarfile
import tempfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import IO, Any

from ..files import atomic_write
from . import sigmf
from .recording_reader import sigmf_pair


def open_output(
    path: str, divert: Callable[[], str | None] = lambda: None
) -> AbstractContextManager[IO[bytes]]:
    """A file that appears only when it is whole, or standard output for "-"."""
    return nullcontext(sys.stdout.buffer) if path == "-" else atomic_write(path, divert)


@contextmanager
def create_recording(path: str, metadata: bytes) -> Iterator[IO[bytes]]:
    """Gives a file for the samples. `metadata` is used if the extension is one of SigMF's."""
    if pair := sigmf_pair(path):
        with atomic_write(pair[0]) as meta_file, atomic_write(pair[1]) as file:
            meta_file.write(metadata)
            yield file
    elif extension := sigmf.archive_extension(path):
        # A tar header gives the size, so the samples wait in a file of their own.
        with atomic_write(path) as target, tempfile.TemporaryFile(dir=Path(path).parent) as spool:
            yield spool
            name = Path(path).name[: -len(extension)] or "recording"
            mode: Any = f"w|{sigmf.ARCHIVES[extension]}"
            with tarfile.open(fileobj=target, mode=mode, format=tarfile.PAX_FORMAT) as archive:
                _add(archive, f"{name}/{name}{sigmf.META}", io.BytesIO(metadata))
                _add(archive, f"{name}/{name}{sigmf.DATA}", spool)
    else:
        with open_output(path) as output:
            yield output


def _add(archive: tarfile.TarFile, name: str, contents: IO[bytes]) -> None:
    member = tarfile.TarInfo(name)
    member.size = contents.seek(0, io.SEEK_END)
    contents.seek(0)
    archive.addfile(member, contents)
