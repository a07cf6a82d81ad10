# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV, RF64 and W64 recordings, and files that are no recordings at all."""

import gzip
import io
import struct
import subprocess
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pytest
import soundfile
from modem.captures import bursts_of, capture
from modem.commands import COMMAND, DATA, assert_refused, barneswall, received
from scipy.io import wavfile

pytestmark = pytest.mark.usefixtures("folder")
FILE = DATA[:1500]
PAIRS = capture(bursts_of(FILE), 4.8, -0.6).view(np.float32).reshape(-1, 2)
PCM = np.rint(PAIRS * 32767).astype("<i2").tobytes()
OPTIONS = "--symbol-rate 500k --offset=-300k"
SUBTYPES = {"cu8": "PCM_U8", "ci16": "PCM_16", "ci24": "PCM_24", "ci32": "PCM_32", "cf32": "FLOAT"}


def chunk(name, body, size=None):
    return name + struct.pack("<I", len(body) if size is None else size) + body


def wav(*chunks):
    layout = chunk(b"fmt ", struct.pack("<HHIIHH", 1, 2, 2_400_000, 9_600_000, 4, 16))
    return chunk(b"RIFF", b"WAVE" + layout + b"".join(chunks))


@pytest.mark.parametrize("container", ["WAV", "WAVEX", "RF64", "W64"])
@pytest.mark.parametrize("subtype", SUBTYPES.values())
def test_each_kind_is_read_whatever_its_name(container, subtype):
    soundfile.write("c.iq", PAIRS, 2_400_000, subtype, format=container)
    status, got, stats = received(f"--input c.iq {OPTIONS}")
    assert (status, got) == (0, FILE)
    assert stats["input_level_db"] == pytest.approx(10 * np.log10(2 * np.mean(PAIRS**2)), abs=0.01)


@pytest.mark.parametrize("extension", ["wav", "RF64", "w64"])
@pytest.mark.parametrize("format", SUBTYPES)
def test_each_kind_is_written(extension, format):
    line = "tx --test-pattern --packets 1 --rate 2.048M --output"
    assert (
        barneswall(f"{line} c.cf32") == barneswall(f"{line} c.{extension} --format {format}") == 0
    )
    info = soundfile.info(f"c.{extension}")
    assert (info.format, info.subtype) == (extension.upper(), SUBTYPES[format])
    pairs, rate = soundfile.read(f"c.{extension}")
    error = pairs.ravel() - np.fromfile("c.cf32", np.float32)
    assert rate == 2_048_000 and np.abs(error).max() <= 2.0 ** (1 - int(format[2:])) * 1.5


def test_the_default_is_a_plain_16_bit_wav():
    assert barneswall("tx --input sent --output c.wav") == 0
    rate, pairs = wavfile.read("c.wav")
    assert (rate, pairs.dtype, pairs.shape[1]) == (1_000_000, np.int16, 2)
    assert Path("c.wav").read_bytes()[44:][: pairs.nbytes] == pairs.tobytes()


@pytest.mark.parametrize(
    "contents",
    [
        wav(chunk(b"auxi", bytes(164)), chunk(b"data", PCM)),
        wav(chunk(b"data", PCM), chunk(b"auxi", b"\x7f" * 5000)),
        wav(chunk(b"data", PCM, size=0)),
        wav(chunk(b"data", PCM, size=20_000)),
        wav(chunk(b"data", PCM + b"x", size=0xFFFFFFFF)),
    ],
    ids=["auxi", "auxi last", "never closed", "size wrapped", "cut short"],
)
def test_wav_as_recorders_leave_it(contents):
    Path("c.wav").write_bytes(contents)
    assert received(f"--input c.wav {OPTIONS} --record r")[:2] == (0, FILE)
    assert Path("r.sigmf-data").stat().st_size == len(PCM)


def test_big_endian_wav():
    soundfile.write("c.wav", PAIRS, 2_400_000, endian="BIG")
    assert received(f"--input c.wav {OPTIONS}")[:2] == (0, FILE)


def test_raw_floats_under_a_wav_name_still_open():
    bursts_of(FILE).tofile("c.wav")
    assert received("--input c.wav")[:2] == (0, FILE)


def test_wav_in_a_pipe_is_named():
    line = [*COMMAND, "rx", "--input", "-", "--output", "got"]
    ended = subprocess.run(line, input=wav(chunk(b"data", PCM[:999])), capture_output=True)
    assert ended.returncode == 2 and b"is WAV, which is read from a file" in ended.stderr


def test_only_our_own_wav_is_replaced_unasked(capsys):
    assert [barneswall("tx --input sent --output c.wav") for _ in range(2)] == [0, 0]
    soundfile.write("song.wav", PAIRS, 44100)
    assert_refused(capsys, "tx --input sent --output song.wav", "--overwrite")


def write_zip(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("c.cf32", PAIRS.tobytes())


def write_tar(path):
    with tarfile.open(path, "w") as archive:
        archive.addfile(tarfile.TarInfo("c.cf32"), io.BytesIO())


@pytest.mark.parametrize(
    ("name", "write", "message"),
    [
        ("c.wav", lambda p: soundfile.write(p, PAIRS[:, 0], 2_400_000), "is mono"),
        ("c.wav", lambda p: soundfile.write(p, np.tile(PAIRS, 2), 48000), "has 4 channels"),
        ("c.wav", lambda p: soundfile.write(p, PAIRS, 48000, "ULAW"), "compressed as U-Law"),
        ("c.wav", lambda p: Path(p).write_bytes(wav()[:30]), "this WAV file cannot be read"),
        ("c.flac", lambda p: soundfile.write(p, PAIRS, 48000), "convert it to WAV"),
        ("c.zip", write_zip, "c.zip is a zip archive"),
        ("c.cf32", write_zip, "c.cf32 is a zip archive"),
        ("c.sigmf.zip", write_zip, "must hold one recording, not 0"),
        ("c.tar", write_tar, "is a tar archive"),
        ("c.cu8.gz", lambda p: Path(p).write_bytes(gzip.compress(PCM)), "compressed with gzip"),
        ("c.npy", lambda p: np.save(p, PAIRS), "is a NumPy file"),
        ("c.json", lambda p: Path(p).write_text('{\n "global": {}}'), "is SigMF metadata"),
    ],
)
def test_what_is_not_samples_is_named(capsys, name, write, message):
    write(name)
    assert_refused(capsys, f"rx --input {name} --output got --stats s --record r", message)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("c.cf --format ci24", "only WAV, RF64 and W64"),
        ("c.wav --format cu16", "a WAV file holds"),
        ("c.wav --rate 1000.5", "a whole number"),
    ],
)
def test_what_cannot_be_written_is_named(capsys, options, message):
    assert_refused(capsys, f"tx --input sent --output {options}", message)
