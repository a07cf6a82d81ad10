# SPDX-License-Identifier: GPL-3.0-or-later
"""Sample formats and SigMF."""

import errno
import json
import tarfile
from pathlib import Path

import numpy as np
import pytest
from gnuradio.barneswall.modem.recording_writer import create_recording
from gnuradio.barneswall.modem.sample_formats import SampleFormat
from gnuradio.barneswall.modem.tuning import Tuning
from modem.commands import DATA, assert_refused, barneswall, received

pytestmark = pytest.mark.usefixtures("folder")


@pytest.fixture
def parts():
    """The I and Q parts of the file's bursts, at 3 samples a symbol."""
    assert barneswall("tx --input sent --output b.cf32 --sps 3") == 0
    return np.fromfile("b.cf32", "<f4")


def metadata(datatype="cf32_le", captures=(), **more):
    fields = {"core:datatype": datatype, "core:version": "1.0.0", "core:author": "Zoë"}
    fields |= {f"core:{key}": value for key, value in more.items()}
    document = {"global": fields, "captures": captures, "annotations": []}
    return json.dumps(document, indent=1, ensure_ascii=False)


@pytest.mark.parametrize(
    ("suffix", "dtype", "scale", "zero"),
    [
        ("ci16", "<i2", 32767, 0),
        ("CS16", "<i2", 32767, 0),
        ("ci8", "i1", 127, 0),
        ("cu8", "u1", 127.5, 127.5),
        ("iq", "<f4", 1, 0),
        ("complex", "<f4", 1, 0),
        ("complex16s", "i1", 127, 0),
        ("complex16u", "u1", 127.5, 127.5),
        ("complex32s", "<i2", 32767, 0),
        ("complex32u", "<u2", 32767.5, 32767.5),
    ],
)
def test_raw_formats_follow_the_extension(parts, suffix, dtype, scale, zero):
    assert barneswall(f"tx --input sent --output b.{suffix} --sps 3") == 0
    error = np.fromfile(f"b.{suffix}", dtype) - (parts.astype(float) * scale + zero)
    assert np.abs(error).max() <= (0.5 if scale > 1 else 0)
    status, got, stats = received(f"--input b.{suffix} --sps 3")
    assert (status, got) == (0, DATA)
    assert stats["level_db"] == pytest.approx(20 * np.log10(0.35), abs=0.1)


def test_a_recording_cut_within_a_sample_is_read_and_mentioned(parts, capsys):
    Path("b.cf32").write_bytes(parts.tobytes()[:-3])
    assert received("--input b.cf32 --sps 3")[:2] == (0, DATA)
    assert "ends within a cf32_le sample" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["r.sigmf-meta", "r.sigmf-data", "r"])
def test_sigmf_carries_the_settings(name):
    options = "--sps 4 --format ci16 --rate 2.4M --freq 433.92M"
    assert barneswall(f"tx --input sent --output r.sigmf-data {options}") == 0
    document = json.loads(Path("r.sigmf-meta").read_text())
    assert document["global"]["core:datatype"] == "ci16_le"
    assert document["global"]["core:sample_rate"] == 2.4e6
    assert document["captures"] == [{"core:sample_start": 0, "core:frequency": 433.92e6}]
    status, got, stats = received(f"--input {name}")
    assert (status, got) == (0, DATA)
    assert stats["frequency_offset_hz"] == pytest.approx(0, abs=1)


def test_sigmf_archives(capsys):
    assert barneswall("tx --input sent --output r.sigmf --sps 5") == 0
    with tarfile.open("r.sigmf") as archive:
        assert archive.getnames() == ["r/r.sigmf-meta", "r/r.sigmf-data"]
    assert received("--input r.sigmf")[:2] == (0, DATA)
    Path("cut.sigmf").write_bytes(Path("r.sigmf").read_bytes()[:20_000])
    assert_refused(capsys, "rx --input cut.sigmf --output got", "not a whole tar file")
    tarfile.open("empty.sigmf", "w").close()
    assert_refused(capsys, "rx --input empty.sigmf --output got", "one recording, not 0")


@pytest.mark.parametrize(
    ("datatype", "dtype", "scale", "zero"),
    [("cf64_be", ">f8", 1, 0), ("ci32_le", "<i4", 2e9, 0), ("cu16_be", ">u2", 3e4, 32768)],
)
def test_other_programs_datatypes(parts, datatype, dtype, scale, zero):
    (parts * scale + zero).astype(dtype).tofile("r.sigmf-data")
    Path("r.sigmf-meta").write_text(metadata(datatype))
    assert received("--input r.sigmf-meta --sps 3")[:2] == (0, DATA)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_metadata_as_editors_save_it(parts, encoding):
    parts.tofile("r.sigmf-data")
    text = metadata(" CF32_LE", sample_rate="1e6", num_channels=1.0).replace("\n", "\r\n")
    Path("r.sigmf-meta").write_bytes(text.encode(encoding))
    assert received("--input r.sigmf-meta --sps 3")[:2] == (0, DATA)


def test_a_dataset_with_headers_and_a_trailer(parts, capsys):
    data = parts.tobytes()
    Path("other.dat").write_bytes(b"H" * 5 + data[:40_000] + b"H" * 3 + data[40_000:] + b"T")
    captures = [{"core:sample_start": s, "core:header_bytes": n} for s, n in [(0, 5), (5000, 3)]]
    Path("r.sigmf-meta").write_text(
        metadata("cf32_le", captures, dataset="other.dat", trailing_bytes=1)
    )
    assert received("--input r.sigmf-meta --sps 3")[:2] == (0, DATA)
    assert "ends within" not in capsys.readouterr().err
    assert_refused(capsys, "rx --input r.sigmf-meta --output other.dat", "would be overwritten")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "r.sigmf-meta: the metadata file is empty"),
        ("// note\n{}", "line 1, column 1: not valid JSON at '// note"),
        ('{"global": {\n"core:datatype": cf32}}', "line 2, column 18"),
        ("[" * 10**6, "nested too deeply"),
        ("[]", 'no "global" object'),
        ('{"global": {}}', 'no "core:datatype"'),
        (metadata("rf32_le"), "must be complex"),
        (metadata(7), '"core:datatype" must be text, not 7'),
        (metadata(num_channels=2), "has 2 channels"),
        (metadata(sample_rate=-1), '"core:sample_rate" must be a number from 1'),
        (metadata(dataset="../sent"), "a file in the same folder"),
        (metadata(dataset="absent"), "absent: No such file"),
        (metadata(metadata_only=True), "has no samples"),
        (metadata(trailing_bytes=99), "shorter than its metadata says"),
        (metadata(captures=[3]), "list of objects"),
    ],
    ids=range(15),
)
def test_bad_metadata_is_named(capsys, text, message):
    Path("r.sigmf-data").write_bytes(bytes(80))
    Path("r.sigmf-meta").write_text(text)
    assert_refused(capsys, "rx --input r.sigmf-meta --output got", message)


def test_a_code_page_that_breaks_the_json_is_named(capsys):
    Path("r.sigmf-meta").write_bytes('{"global": {"core:author": "表x"}}'.encode("cp932"))
    assert_refused(capsys, "rx --input r.sigmf-meta --output got", "not in UTF-8")


def test_huge_metadata_is_refused(capsys):
    with open("r.sigmf-meta", "wb") as file:
        file.truncate(1 << 40)
    assert barneswall("rx --input r.sigmf-meta --output got") == 2
    assert "limit of 64 MiB" in capsys.readouterr().err


def test_a_dataset_without_metadata_can_be_read_as_raw(parts, capsys):
    parts.tofile("r.sigmf-data")
    assert_refused(capsys, "rx --input r.sigmf-data --output got", "r.sigmf-meta: No such file")
    assert received("--input r.sigmf-data --format cf32 --sps 3")[:2] == (0, DATA)


def test_a_recording_that_fails_part_way_can_be_kept_and_read(parts):
    format, tuning = SampleFormat.named("cf32"), Tuning(3)
    with (
        pytest.raises(OSError, match="No space"),
        create_recording("r.sigmf-meta", format, tuning, salvage=True) as recorder,
    ):
        recorder.write(parts.view(np.complex64))
        raise OSError(errno.ENOSPC, "No space left on device")
    assert received("--input r")[:2] == (0, DATA)
