# SPDX-License-Identifier: GPL-3.0-or-later
"""`tx` and `rx` destroy no file unasked, and write none that is of no use."""

import json
import os
import resource
import subprocess
import tarfile
from pathlib import Path

import numpy as np
import pytest
from gnuradio import barneswall as bw
from gnuradio.barneswall.modem.file_pieces import Piece
from modem.commands import BURST_SAMPLES, COMMAND, DATA, assert_refused, barneswall, received


@pytest.fixture(autouse=True)
def recording(folder):
    assert barneswall("tx --input sent --output b.cf32 --quiet") == 0


def run(line, **options):
    return subprocess.run(COMMAND + line.split(), stderr=subprocess.PIPE, text=True, **options)


def test_swapped_arguments_need_overwrite(capsys):
    assert_refused(capsys, "tx --input b.cf32 --output sent", "--overwrite")
    Path("link.cf32").symlink_to("sent")
    assert_refused(capsys, "tx --input b.cf32 --output link.cf32", "--overwrite")
    assert barneswall("tx --test-pattern --packets 1 --output sent --overwrite") == 0
    assert capsys.readouterr().err == "1 packet sent\n"
    assert barneswall("rx --test-pattern --input sent") == 0
    assert capsys.readouterr().err.splitlines()[-1].startswith("1 packet, ")


@pytest.mark.parametrize(
    ("name", "old"), [("r.CS16", "x"), ("r.sigmf-meta", "x"), ("r.sigmf.xz", "x"), ("r.bin", "")]
)
def test_recordings_and_empty_files_are_replaced(name, old):
    Path(name).write_text(old)
    assert barneswall(f"tx --input sent --output {name}") == 0
    assert received(f"--input {name}")[:2] == (0, DATA)


def test_only_a_right_file_replaces_an_older_one(capsys):
    np.fromfile("b.cf32", np.complex64)[: 2 * BURST_SAMPLES].tofile("cut.cf32")
    bw.modulate_burst(Piece(1, 0, 3, 12345, b"abc").pack()).tofile("wrong.cf32")
    Path("old").write_text("precious")
    assert barneswall("rx --input cut.cf32 --output old") == 1
    assert "kept as old.partial, and old is unchanged" in capsys.readouterr().err
    assert barneswall("rx --input wrong.cf32 --output old") == 1
    assert "kept as old.partial.2" in capsys.readouterr().err
    assert {path.name: path.read_bytes() for path in Path().glob("*old*")} == {
        "old": b"precious",
        "old.partial": DATA[:2048].ljust(len(DATA), b"\0"),
        "old.partial.2": b"abc",
    }
    assert barneswall("rx --input b.cf32 --output old") == 0
    assert Path("old").read_bytes() == DATA


@pytest.mark.parametrize(
    ("line", "stream", "mode"),
    [
        ("rx --input - --output b.cf32", "stdin", "rb"),
        ("tx --input - --output b.cf32", "stdin", "rb"),
        ("rx --input b.cf32 --output -", "stdout", "ab"),
        ("rx --input b.cf32 --output got --stats /dev/stdout", "stdout", "ab"),
    ],
)
def test_a_redirection_counts_as_a_name(line, stream, mode):
    before = Path("b.cf32").read_bytes()
    with open("b.cf32", mode) as file:
        ended = run(line, **{stream: file})
    assert (ended.returncode, "named twice" in ended.stderr) == (2, True)
    assert Path("b.cf32").read_bytes() == before


def test_a_descriptor_is_appended_to():
    for name in ("log", "all"):
        Path(name).write_bytes(b"earlier\n")
    with open("log", "ab") as log, open("all", "ab") as data:
        line = f"rx --input b.cf32 --output /dev/fd/{data.fileno()} --stats /dev/stdout"
        assert run(line, stdout=log, pass_fds=[data.fileno()]).returncode == 0
    first, rest = Path("log").read_text().split("\n", 1)
    assert (first, json.loads(rest)["complete"]) == ("earlier", True)
    assert Path("all").read_bytes() == b"earlier\n" + DATA


@pytest.mark.parametrize("compression", ["gz", "xz"])
def test_compressed_archives_are_written(compression):
    assert barneswall(f"tx --input sent --output r.sigmf.{compression}") == 0
    with tarfile.open(f"r.sigmf.{compression}", f"r:{compression}") as archive:
        assert archive.getnames() == ["r/r.sigmf-meta", "r/r.sigmf-data"]
    assert received(f"--input r.sigmf.{compression}")[:2] == (0, DATA)


@pytest.mark.parametrize(
    ("name", "amplitude", "warned"),
    [("r.ci8", 0.1, True), ("r.cu8", 0.13, False), ("r.cf32", 1e-6, False)],
)
def test_small_amplitudes_that_are_allowed(capsys, name, amplitude, warned):
    assert barneswall(f"tx --input sent --output {name} --amplitude {amplitude}") == 0
    assert ("may lose packets" in capsys.readouterr().err) == warned
    assert received(f"--input {name}")[:2] == (0, DATA)


def test_format_overrides_a_wrong_extension_on_reading():
    os.rename("b.cf32", "b.ci16")
    assert received("--input b.ci16 --format cf32")[:2] == (0, DATA)


def test_ignored_packets_are_mentioned(capsys):
    assert barneswall("rx --input b.cf32 --output got") == 0
    assert "ignored" not in capsys.readouterr().err
    with open("b.cf32", "ab") as file:
        file.write(bw.modulate_burst(Piece(1, 0, 3, 0, b"abc").pack()).tobytes())
    assert barneswall("rx --input b.cf32 --output got") == 0
    assert "ignored 1 packet not of this file" in capsys.readouterr().err
    assert barneswall("rx --input b.cf32 --test-pattern") == 1
    assert "ignored 11 packets not of the pattern" in capsys.readouterr().err


@pytest.mark.parametrize("line", ["rx --input b.cf32", "tx --input sent"])
def test_a_failed_write_names_the_file_and_rx_keeps_what_it_has(line):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))

    ended = run(f"{line} --output big --quiet", preexec_fn=limit)
    assert (ended.returncode, ended.stderr[15:]) == (1, "big: File too large\n")
    if line.startswith("rx"):
        assert Path("big.partial").read_bytes() == DATA[:4096]
        np.fromfile("b.cf32", np.complex64)[4 * BURST_SAMPLES :].tofile("rest.cf32")
        assert barneswall("rx --input rest.cf32 --output big") == 0
        assert Path("big").read_bytes() == DATA
    else:
        assert sorted(os.listdir()) == ["b.cf32", "sent"]
    with open("big", "wb") as file:
        ended = run(f"{line} --output - --quiet", preexec_fn=limit, stdout=file)
    assert (ended.returncode, ended.stderr[15:]) == (1, "standard output: File too large\n")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("tx --input sent --output r.cf32.gz", "the only archives written are"),
        ("tx --input sent --output r.zip", "the only archives written are"),
        ("tx --input sent --output r.cf32 --amplitude 0", "--amplitude: must be"),
        ("tx --input sent --output r.ci8 --amplitude 0.004", "too small for ci8"),
        ("tx --input sent --output r.sigmf --format ci16 --amplitude 1e-5", "too small for ci16"),
        ("tx --input sent --output r.ci16 --format cf32", "contradicts the extension"),
        ("tx --input sent --output new/", "new/: names a folder"),
        ("rx --input b.cf32 --output new/", "new/: names a folder"),
        ("rx --input b.cf32 --output got --stats new/", "new/: names a folder"),
        ("rx --input b.cf32 --output got --decoder foo", "--decoder: must be one of"),
        ("rx --input b.cf32 --output - --stats /dev/stdout", "cannot both"),
        ("rx --input b.cf32 --output /dev/full", "/dev/full: No space left"),
    ],
)
def test_mistakes_get_one_line(capsys, line, message):
    assert_refused(capsys, line, message)
