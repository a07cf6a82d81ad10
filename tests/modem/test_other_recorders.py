# SPDX-License-Identifier: GPL-3.0-or-later
"""Files from File Meta Sink, SDRangel, a PortaPack, Gqrx and SDR#."""

import struct
import zlib
from pathlib import Path

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from gnuradio.barneswall.modem.recording_reader import open_recording
from helpers import source, tag
from modem.captures import bursts_of, capture
from modem.commands import DATA, assert_refused, barneswall, received
from modem.test_sound_files import chunk, wav

pytestmark = pytest.mark.usefixtures("folder")
FILE = DATA[:1500]
RATE, CENTRE = 2_400_000, 434_220_000
SAMPLES = capture(bursts_of(FILE), 4.8, -0.6, 25) * np.float32(0.5)
PARTS = SAMPLES.view(np.float32)
OPTIONS = "--symbol-rate 500k --freq 433.92M"


def pcm(bits, dtype):
    return np.rint(PARTS * (2 ** (bits - 1) - 1)).astype(dtype).tobytes()


def assert_read(path, step=0.0):
    """Every sample is there, at its level, and the file has told its rate and its centre."""
    with open_recording(path) as recording:
        samples = np.concatenate(list(recording.chunks))
        assert (recording.metadata.sample_rate, recording.metadata.frequency) == (RATE, CENTRE)
    np.testing.assert_allclose(samples, SAMPLES, rtol=0, atol=step)
    assert received(f"--input {path} {OPTIONS}")[:2] == (0, FILE)


def write_file_meta(segment, detached=False, kind="float", is_complex=True):
    extras = pmt.to_pmt({"rx_freq": float(CENTRE)})
    size, code = {"float": (8, blocks.GR_FILE_FLOAT), "short": (4, blocks.GR_FILE_SHORT)}[kind]
    sink = blocks.file_meta_sink(size, "m", RATE, 1, code, is_complex, segment, extras, detached)
    # Each tag starts a segment, and lengthens the headers from there on.
    chain = [source(SAMPLES, [tag(9001, "note"), tag(9002, "another")])]
    if kind == "short":
        chain.append(blocks.complex_to_interleaved_short(True, 32767))
    graph = gr.top_block()
    graph.connect(*chain, sink)
    graph.run()
    sink.close()


@pytest.mark.parametrize("detached", [False, True])
@pytest.mark.parametrize(("segment", "kind"), [(10**6, "float"), (999, "float"), (5000, "short")])
def test_file_meta_sink(segment, detached, kind):
    write_file_meta(segment, detached, kind)
    assert_read("m", 1e-4 * (kind == "short"))


def test_a_file_meta_sink_that_was_killed_has_no_length_in_its_last_header():
    write_file_meta(10**6)
    before, key, after = Path("m").read_bytes().rpartition(b"bytes\x0b")
    Path("m").write_bytes(before + key + bytes(8) + after[8:])
    assert_read("m")


def test_faults_in_a_file_meta_file_are_named(capsys):
    write_file_meta(5000, is_complex=False)
    assert_refused(capsys, "rx --input m --output got", "did not write complex samples")
    write_file_meta(5000, detached=True)
    assert_refused(capsys, "rx --input m.hdr --output got", "holds only headers; give m")
    write_file_meta(5000)
    before, _, after = Path("m").read_bytes().rpartition(b"strt")
    Path("m").write_bytes(before + b"????" + after)
    received(f"--input m {OPTIONS}")
    assert "could not be read to its end: no header at byte" in capsys.readouterr().err


def sdriq(bits):
    head = struct.pack("<IQQII", RATE, CENTRE, 1_700_000_000_000, bits, 0)
    return head + struct.pack("<I", zlib.crc32(head)) + pcm(bits, "<i2" if bits == 16 else "<i4")


@pytest.mark.parametrize("bits", [16, 24])
def test_sdrangel(capsys, bits):
    Path("a.sdriq").write_bytes(sdriq(bits))
    assert_read("a.sdriq", 2.0 ** (2 - bits))
    Path("a.sdriq").write_bytes(b"x" + sdriq(bits)[1:])
    assert_refused(capsys, "rx --input a.sdriq --output got", "SDRangel's header")


@pytest.mark.parametrize(
    ("name", "beside", "encoding"), [("R.C16", "R.TXT", "ascii"), ("r.c8", "r.txt", "utf-16")]
)
def test_portapack(capsys, name, beside, encoding):
    bits = int(name[3:])
    Path(name).write_bytes(pcm(bits, f"<i{bits // 8}"))
    assert received(f"--input {name} --rate 2.4M --sps 4.8 --offset=-300k")[:2] == (0, FILE)
    Path(beside).write_text(f"center_frequency={CENTRE}\rsample_rate = {RATE} \r\n", encoding)
    assert_read(name, 2.0 ** (1 - bits))
    Path(beside).write_text("sample_rate=2,400,000\n")
    assert_refused(capsys, f"rx --input {name} --output got", "sample_rate must be digits")


def test_tx_writes_a_portapacks_integers():
    assert [barneswall(f"tx --input sent --output R.{kind}") for kind in ("C16", "ci16")] == [0, 0]
    assert Path("R.C16").read_bytes() == Path("R.ci16").read_bytes()


@pytest.mark.parametrize("name", ["R.C16", "R.C8", "a.sdriq", "a.flac", "a.mp3"])
def test_floats_that_release_1_1_wrote_under_these_names_still_open(name):
    np.pad(bursts_of(FILE), 40_000).tofile(name)
    assert received(f"--input {name}")[:2] == (0, FILE)


def test_gqrx():
    name = f"gqrx_20260101_120000_{CENTRE}_{RATE}_fc.raw"
    SAMPLES.tofile(name)
    assert_read(name)


AUXI = chunk(b"auxi", struct.pack("<32xI128x", CENTRE))
XML = chunk(b"auxi", '<?xml version="1.0"?><SDR-XML-Root/>'.encode("utf-16-le"))
SOUND = chunk(b"data", pcm(16, "<i2"))


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        ("c.wav", [AUXI, SOUND]),
        ("c_1Hz_.wav", [chunk(b"JUNK", b"odd") + b"\0", SOUND, AUXI]),
        (f"baseband_{CENTRE}Hz_12-00-00.wav", [SOUND]),
        ("HDSDR_20260101_120000Z_434220kHz_RF.wav", [XML, SOUND]),
    ],
    ids=["auxi", "auxi last", "Hz", "kHz"],
)
def test_a_wav_tells_its_centre(name, parts):
    Path(name).write_bytes(wav(*parts))
    assert_read(name, 1e-4)


def test_damaged_headers_get_a_value_error_or_are_read():
    write_file_meta(50)
    random, refused = np.random.default_rng(0), 0
    wholes = {"m": Path("m").read_bytes(), "a.sdriq": sdriq(24), "c.wav": wav(AUXI, SOUND)}
    for name, whole in 150 * list(wholes.items()):
        data = np.frombuffer(whole[: random.integers(1, 2000)], np.uint8).copy()
        data[random.integers(min(len(data), 800), size=4)] = random.choice([0, 1, 11, 13, 255], 4)
        data.tofile(name)
        try:
            with open_recording(name) as recording:
                assert sum(map(len, recording.chunks)) <= len(data)
        except ValueError:
            refused += 1
    assert 0 < refused < 450
