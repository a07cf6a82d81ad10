# SPDX-License-Identifier: GPL-3.0-or-later
import pytest
from modem.commands import DATA


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Makes a working directory that holds a file named `sent`."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sent").write_bytes(DATA)
    return tmp_path
