# SPDX-License-Identifier: GPL-3.0-or-later
"""`--audio` on `tx`, `channel` and `rx`."""

import math
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile
from gnuradio.barneswall.modem.audio import DEFAULTS
from modem.commands import DATA, assert_refused, barneswall, received, spawn

__all__ = ["spawn"]
NOTE = DATA[:300]


@pytest.fixture(autouse=True)
def note(folder):
    Path("note").write_bytes(NOTE)
    assert barneswall("tx --audio --input note --output a.wav --quiet") == 0


def test_the_defaults_carry_5_kb_across_a_room_and_a_phone_at_500_bits_a_second():
    Path("sent").write_bytes(DATA[:5000])
    assert barneswall("tx --audio --input sent --output a.wav") == 0
    assert 8 * 5000 / soundfile.info("a.wav").duration >= 500
    air = "--room 1 --esn0 25 --clock-offset 100 --outage 20:5"
    assert barneswall(f"channel --audio --input a.wav --output b.wav {air}") == 0
    for line in "b.wav -ar 44100 -b:a 64k b.m4a", "b.m4a c.wav":
        subprocess.run(f"ffmpeg -v error -i {line}".split(), check=True)
    status, got, stats = received("--input c.wav")
    assert (status, got, stats["repaired_packets"] > 0) == (0, DATA[:5000], True)


def test_sound_gets_the_noise_that_was_asked_for():
    assert barneswall("channel --input a.wav --output b.wav --esn0 8") == 0
    assert received("--input b.wav")[2]["snr_db"] == pytest.approx(8, abs=0.5)
    assert barneswall("channel --input a.wav --output b.wav --noise -40") == 0
    noise = soundfile.read("b.wav")[0] - soundfile.read("a.wav")[0]
    assert 20 * np.log10(noise.std()) == pytest.approx(-40, abs=0.1)


def test_options_override_the_defaults():
    own = math.ceil(len(NOTE) / DEFAULTS.packet_size)
    assert received("--input a.wav")[2]["packets_ok"] == own + math.ceil(
        own * DEFAULTS.repair / 100
    )
    band = "--audio --symbol-rate 3k --freq 3k"
    line = f"tx {band} --input note --output b.flac --rate 16k --stereo --m 4"
    assert barneswall(f"{line} --repair 0 --packet-size 100") == 0
    assert soundfile.info("b.flac").samplerate == 16000
    assert soundfile.info("b.flac").channels == 2
    status, got, stats = received(f"{band} --input b.flac --record run")
    assert (status, got, stats["packets_ok"]) == (0, NOTE, 3)
    assert received(f"{band} --input run.wav")[:2] == (0, NOTE)


def test_the_pattern_as_sound():
    assert barneswall("tx --audio --test-pattern --packets 1 --output b.wav") == 0
    assert barneswall("rx --test-pattern --input b.wav") == 0


def test_sound_goes_through_pipes(spawn):
    pipe = subprocess.PIPE
    tx = spawn("tx --audio --rate 32k --input note --output -", stdout=pipe)
    air = spawn("channel --audio --esn0 10", stdin=tx.stdout, stdout=pipe)
    rx = spawn("rx --audio --input - --output -", stdin=air.stdout, stdout=pipe)
    tx.stdout.close(), air.stdout.close()
    assert ([one.wait(120) for one in (rx, air, tx)], rx.stdout.read()) == ([0, 0, 0], NOTE)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("tx --audio --input note --output b.cf32", "such as .wav"),
        ("tx --audio --input note --output b.wav --sps 4", "not --sps or --offset"),
        ("tx --audio --input note --output b.wav --freq 915M", "has only 0 to 24 kHz"),
        ("tx --audio --input note --output b.wav --gain 3", "is for a radio"),
        ("tx --audio --input note --output b.wav --device null", "not both"),
        ("tx --input note --output b.wav --stereo", "needs --audio"),
        ("rx --input a.wav --output got --offset 4k", "not --sps or --offset"),
        ("rx --audio --input a.wav --output got --record run.sigmf-meta", "such as run.wav"),
        ("rx --audio --input a.wav --output got --record song.wav", "from another program"),
        ("rx --audio --device soapy:driver=loopback --output got", "is a radio"),
        ("channel --input a.wav --output b.wav --carrier-offset 3", "is for a radio"),
    ],
)
def test_mistakes_get_one_line(capsys, line, message):
    soundfile.write("song.wav", np.zeros(9), 8000)
    assert_refused(capsys, line, message)
