# SPDX-License-Identifier: GPL-3.0-or-later
"""Files as sound: sound files, pipes, made-up rooms, and what `rx` says of the microphone."""

import io
import re
import shlex
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile
from gnuradio.barneswall.modem import audio
from gnuradio.barneswall.modem.microphone import CLIPPED, QUIET, SILENT, Microphone
from gnuradio.barneswall.modem.recording_reader import open_recording
from modem.commands import COMMAND, DATA, assert_refused, barneswall, received
from scipy import signal

pytestmark = pytest.mark.usefixtures("folder")
FILE = DATA[:200]
RATE = 48_000
QUICK = "--bits-per-symbol 2 --repair 0"


def played(options=QUICK, data=FILE, name="a.wav"):
    Path("sent").write_bytes(data)
    assert barneswall(f"tx --audio --input sent --output {name} {options}") == 0
    return soundfile.read(name)[0]


def hiss(count, dbfs):
    return 10 ** (dbfs / 20) * np.random.default_rng(1).standard_normal(count)


def ffmpeg(line):
    subprocess.run(["ffmpeg", "-v", "error", *line.split()], check=True, stdin=subprocess.DEVNULL)


def complaint(capsys, sound, options=""):
    soundfile.write("b.wav", np.clip(sound, -1, 1), RATE)
    capsys.readouterr()
    assert barneswall(f"rx --input b.wav --output got {options}") == 1
    return capsys.readouterr().err


@pytest.fixture(scope="module")
def five_kilobytes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sound")
    (folder / "sent").write_bytes(DATA[:5000])
    assert barneswall(f"tx --audio --input {folder}/sent --output {folder}/a.wav") == 0
    return soundfile.read(folder / "a.wav")[0]


def heard_in(room, sound):
    """At an Es/N0 of 25 dB."""
    heard = signal.oaconvolve(sound, room)
    density = 10 * np.log10(np.mean(heard**2) * RATE / audio.DEFAULTS.symbol_rate / 2)
    return 0.3 * (heard + hiss(len(heard), density - 25))


def test_the_defaults_carry_500_bits_a_second_in_a_small_loudspeakers_band(five_kilobytes):
    assert five_kilobytes.ndim == 1 and 8 * 5000 * RATE / len(five_kilobytes) >= 500
    frequencies, power = signal.welch(five_kilobytes, RATE, nperseg=4096)
    assert power[(frequencies < 1500) | (frequencies > 7500)].sum() < 1e-4 * power.sum()
    assert np.abs(five_kilobytes).max() <= audio.DEFAULTS.amplitude
    assert not five_kilobytes[: RATE // 5].any() and not five_kilobytes[-RATE // 5 :].any()


def test_the_defaults_cross_a_room_whose_echoes_are_louder_than_the_direct_sound(five_kilobytes):
    soundfile.write("b.wav", heard_in(audio.room(0.1, -3, seed=11), five_kilobytes), RATE)
    assert received("--input b.wav")[:2] == (0, DATA[:5000])


def test_a_phones_recording_is_converted_by_the_line_that_rx_gives(capsys):
    heard = heard_in(audio.room(0.3, 5, seed=12), played("", DATA[:600]))
    # 100 ppm fast, at 44.1 kHz.
    soundfile.write("b.wav", signal.resample(heard, round(len(heard) * 0.91875 * 1.0001)), 44_100)
    ffmpeg("-i b.wav -ac 2 -c:a aac -b:a 64k it's.m4a")
    capsys.readouterr()
    assert barneswall("rx --input it's.m4a --output got") == 2
    ffmpeg(" ".join(shlex.split(re.search("convert it: ffmpeg (.*)", capsys.readouterr().err)[1])))
    status, got, stats = received("--input it's.wav")
    assert (status, got) == (0, DATA[:600])
    assert stats["clock_offset_ppm"] == pytest.approx(100, abs=20)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.wav", "--rate 16k"),
        ("a.WAV", "--rate 22050 --format cu8"),
        ("a.w64", "--rate 96k --format cf32"),
        ("a.flac", "--rate 44.1k --format ci24"),
        ("a.flac", "--stereo"),
        ("a.ogg", ""),
        ("a.opus", ""),
        ("a.mp3", "--rate 44.1k"),
        ("a.mp3", "--stereo"),
        ("a.aiff", "--rate 32k"),
        ("a.au", ""),
        ("a.caf", ""),
    ],
)
def test_each_kind_of_sound_file_goes_both_ways(name, options):
    sound = played(f"{QUICK} {options}", name=name)
    stereo = "stereo" in options
    assert sound.ndim == 1 + stereo
    with open_recording(name, audio=stereo) as recording:
        samples = np.concatenate(list(recording.chunks))
    np.testing.assert_allclose(samples, sound[:, 0] if stereo else sound, atol=1e-5)
    assert received(f"--input {name}" + " --audio" * stereo)[:2] == (0, FILE)


@pytest.mark.parametrize(("format", "subtype"), [("WAV", "ULAW"), ("NIST", "PCM_16")])
def test_whatever_else_libsndfile_takes_is_read_with_audio(format, subtype):
    soundfile.write("other", played(), RATE, subtype, format=format)
    assert received("--audio --input other")[:2] == (0, FILE)


@pytest.mark.parametrize("gains", [(0, 1), (1, 0), (1, -1), (0, 0, 0.1, 0)])
def test_the_channel_with_the_sound_is_found(gains):
    sound = played()
    hum = 0.2 * np.sin(2 * np.pi * 50 / RATE * np.arange(len(sound))) + hiss(len(sound), -60)
    soundfile.write("b.wav", np.stack([g * sound if g else hum for g in gains], axis=1), RATE)
    assert received("--audio --input b.wav")[:2] == (0, FILE)


def test_a_stereo_file_without_audio_gets_the_hint(capsys):
    assert "give --audio" in complaint(capsys, played(f"{QUICK} --stereo"))


def test_a_file_that_is_cut_short_gives_what_it_has(capsys):
    soundfile.write("a.flac", np.concatenate([played(), hiss(RATE, -40)]), RATE)
    Path("a.flac").write_bytes(Path("a.flac").read_bytes()[:-9000])
    assert received("--input a.flac")[:2] == (0, FILE)
    assert "could not be read to its end" in capsys.readouterr().err


def piped(line, data):
    done = subprocess.run([*COMMAND, *line.split()], input=data, capture_output=True, timeout=60)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("options", ["--rate 32k", "--stereo --format ci24", "--format cu8"])
def test_a_pipe_carries_wav(options):
    sound = played(f"{QUICK} {options}")
    stream = piped(f"tx --audio --input sent --output - {QUICK} {options}", b"")
    np.testing.assert_array_equal(soundfile.read(io.BytesIO(stream))[0], sound)
    assert piped("rx --audio --input - --output -", stream) == FILE


def test_other_programs_pipes_are_read():
    played()
    ffmpeg("-i a.wav -ar 44100 -ac 2 -c:a pcm_f32le -seekable 0 b.wav -ar 16000 -f s16le b.raw")
    assert piped("rx --audio --input - --output -", Path("b.wav").read_bytes()) == FILE
    assert piped("rx --audio --rate 16k --input - --output -", Path("b.raw").read_bytes()) == FILE
    assert received("--audio --rate 16k --input b.raw")[:2] == (0, FILE)


@pytest.mark.parametrize("name", ["a.wav", "a.flac", "a.ogg", "a.mp3"])
def test_only_our_own_sound_is_replaced_unasked(capsys, name):
    sound = played(name=name)
    played(name=name)
    soundfile.write(name, sound, RATE)
    assert_refused(capsys, f"tx --audio --input sent --output {name}", "--overwrite")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("tx --audio --input sent --output a.wav --rate 8k", "has only 0 to 4 kHz"),
        ("tx --audio --input sent --output a.wav --freq 1k", "reach from -"),
        ("tx --audio --input sent --output a.m4a", "such as .wav, .flac"),
        ("tx --audio --input sent --output a.opus --rate 44.1k", "sample rates of"),
        ("tx --audio --input sent --output a.flac --format cf32", "cannot write FLAC as FLOAT"),
        ("tx --input sent --output a.flac", "give --audio"),
        ("rx --audio --input sent --output got", "this sound file cannot be read"),
        ("rx --audio --input iq.cf32 --output got", "leave out --audio"),
    ],
)
def test_mistakes_get_one_line(capsys, line, message):
    np.ones(100, np.complex64).tofile("iq.cf32")
    assert_refused(capsys, line, message)


@pytest.mark.parametrize(
    ("gain", "noise_dbfs", "offset", "verdict"),
    [
        (0, -300, 0, "is silent: unmute"),
        (0, -96, 0.01, "is silent: unmute"),
        (1e-3, -65, 0, "is too quiet: turn up"),
        (30, -60, 0, "is clipped: turn down"),
        (0, -30, 0, "works, but hears no bursts"),
        (0.5, -25, 0, "Echoes or noise spoil the packets"),
    ],
)
def test_the_microphones_faults_are_told_apart(capsys, gain, noise_dbfs, offset, verdict):
    # A short burst in a long wait, at a rate that bears no fault.
    sound = np.pad(played("--bits-per-symbol 8 --repair 0", DATA[:900]), 3 * RATE)
    said = complaint(capsys, gain * sound + hiss(len(sound), noise_dbfs) + offset)
    assert verdict in said and len(re.findall("The microphone|Echoes or", said)) == 1


@pytest.mark.parametrize(
    ("hertz", "dbfs", "fault"),
    [
        (4500, -54, None),
        (4500, -56, QUIET),
        (300, -20, QUIET),
        (4500, -90, SILENT),
        (997, -3, CLIPPED),
    ],
)
def test_the_microphones_levels_are_those_of_plain_tones(hertz, dbfs, fault):
    tone = np.sqrt(2) * 10 ** (dbfs / 20) * np.sin(2 * np.pi * hertz / RATE * np.arange(RATE // 2))
    microphone = Microphone(audio.tuning())
    assert microphone.fault() is None
    for chunk in np.array_split(tone.astype(np.complex64), 50):
        microphone.add(chunk)
    assert (microphone.take_recent_fault(), microphone.take_recent_fault()) == (fault, None)
    assert microphone.fault() == fault


def test_the_options_that_it_suggests_for_other_sound_work(capsys):
    sound = played(f"{QUICK} --symbol-rate 1200 --freq 9k", DATA[:1000])
    suggested = re.search("Try: (.*)", complaint(capsys, sound + hiss(len(sound), -40)))[1]
    assert suggested == "--symbol-rate 1.2k --freq 9k"
    assert received(f"--input b.wav {suggested}")[:2] == (0, DATA[:1000])


@pytest.mark.parametrize("metres", [0.1, 1, 4])
def test_the_direct_sound_falls_with_distance_and_the_echoes_do_not(metres):
    response = audio.room_at(metres)
    assert (response[0], np.sum(response[1:] ** 2)) == pytest.approx((0.1 / metres, 0.01), rel=1e-4)
    # 60 dB in 0.3 s. The tolerance is 4 deviations.
    early, late = (np.mean(response[at : at + 2400] ** 2) for at in (100, 4900))
    assert 10 * np.log10(early / late) == pytest.approx(20, abs=0.9)
