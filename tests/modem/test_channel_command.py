# SPDX-License-Identifier: GPL-3.0-or-later
"""`barneswall channel`, checked by plain arithmetic and by what `rx` measures."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile
from gnuradio.barneswall.modem.air import Air, Outage
from gnuradio.barneswall.modem.responses import read_response
from modem.commands import BURST_SAMPLES, DATA, assert_refused, barneswall, received, spawn

__all__ = ["spawn"]
TAPS = [1, 0, -0.25 + 0.5j]


@pytest.fixture(autouse=True)
def sent(folder):
    assert barneswall("tx --input sent --output a.cf32 --quiet") == 0
    return np.fromfile("a.cf32", np.complex64)


def heard(options):
    assert barneswall(f"channel --input a.cf32 --output b.cf32 {options}") == 0
    return np.fromfile("b.cf32", np.complex64)


def power_db(samples):
    return 10 * np.log10(np.mean(np.abs(samples) ** 2))


def test_with_no_option_nothing_changes(sent):
    np.testing.assert_array_equal(heard(""), sent)


@pytest.mark.parametrize(
    ("sending", "sps"),
    [("", 2), ("--pad-before 50000 --amplitude 0.01 --sps 5 --packet-size 100", 5)],
)
def test_the_noise_follows_the_bursts_and_not_the_gaps(sending, sps):
    Path("sent").write_bytes(DATA[:2000])
    assert barneswall(f"tx --input sent --output a.cf32 {sending}") == 0
    sent = np.fromfile("a.cf32", np.complex64)
    noise = heard(f"--esn0 12 --sps {sps}") - sent
    signal_db = 20 * np.log10(0.35 * (0.01 if sending else 1))
    assert signal_db - power_db(noise) + 10 * np.log10(sps) == pytest.approx(12, abs=0.3)


def test_the_seed_decides_the_noise(sent):
    first = heard("--noise -30 --seed 1")
    assert power_db(first - sent) == pytest.approx(-30, abs=0.1)
    assert (heard("--noise -30 --seed 1") == first).all()
    assert (heard("--noise -30 --seed 2") != first).mean() > 0.99


def test_rx_measures_what_was_added():
    assert barneswall("tx --input sent --output a.sigmf-meta --rate 2M --sps 4 --format ci16") == 0
    air = "--esn0 15 --carrier-offset -7k --clock-offset 200"
    assert barneswall(f"channel --input a.sigmf-meta --output b.sigmf-meta {air}") == 0
    status, got, stats = received("--input b.sigmf-meta")
    assert (status, got) == (0, DATA)
    assert stats["snr_db"] == pytest.approx(15, abs=0.4)
    assert stats["frequency_offset_hz"] == pytest.approx(-7000, abs=20)
    assert stats["clock_offset_ppm"] == pytest.approx(200, abs=20)


@pytest.mark.parametrize("ppm", [-5000, 100])
def test_a_clock_offset_moves_a_tone_as_it_should(ppm):
    def tone(times):
        return np.exp(2j * np.pi * 0.34 * times)

    tone(np.arange(50_000)).astype(np.complex64).tofile("a.cf32")
    out = heard(f"--clock-offset {ppm}")
    assert len(out) == pytest.approx(50_000 * (1 + ppm / 1e6), abs=1)
    assert np.abs(out - tone(np.arange(len(out)) / (1 + ppm / 1e6)))[20:-20].max() < 1e-3


def test_a_response_is_convolved_and_counts_in_the_snr(sent):
    np.save("h.npy", 3 * np.array(TAPS))
    echoed = heard("--response h.npy")
    np.testing.assert_allclose(echoed, 3 * np.convolve(sent, TAPS), atol=1e-5)
    noise = heard("--response h.npy --esn0 10") - echoed
    assert power_db(echoed) - power_db(noise) + 3.01 == pytest.approx(10, abs=0.3)


def test_outages_cut_just_their_samples():
    np.ones(1000, np.complex64).tofile("a.cf32")
    cut = np.flatnonzero(heard("--rate 1k --outage 0.01:0.002 --outage 0.5s:0.003:0.3") == 0)
    assert list(cut) == [10, 11, 500, 501, 502, 800, 801, 802]


def test_how_the_input_is_cut_changes_nothing(sent):
    air = Air(1e6, 2, np.array(TAPS, np.complex64), 70, 999, (Outage(0.01, 0.001),), 20)
    parts = np.split(sent, [1, 2, 7, 4000, 4001, 4003, 30_000])
    whole, cut = (np.concatenate(list(air.carry(chunks, 0, False))) for chunks in ([sent], parts))
    np.testing.assert_allclose(cut, whole, atol=1e-5)


def test_whole_numbers_are_turned_down_and_not_clipped():
    assert barneswall("tx --input sent --output a.cu8 --sps 8 --bits-per-symbol 1") == 0
    assert barneswall("channel --input a.cu8 --output b.ci16 --sps 8 --esn0 4") == 0
    status, _, stats = received("--input b.ci16 --sps 8")
    assert (status, stats["snr_db"]) == (0, pytest.approx(4, abs=0.4))
    assert stats["clipped"] < 1e-5


def test_a_pipeline_with_an_outage_ends_well_for_all(spawn):
    pipe, burst = subprocess.PIPE, BURST_SAMPLES / 1e6
    tx = spawn("tx --input sent --output - --repair 30 --repeat 0 --format ci16", stdout=pipe)
    line = f"channel --format ci16 --esn0 20 --outage {2.5 * burst}:{2 * burst}"
    air = spawn(line, stdin=tx.stdout, stdout=pipe, stderr=pipe)
    rx = spawn("rx --input - --format ci16 --output got", stdin=air.stdout, stderr=pipe)
    tx.stdout.close(), air.stdout.close()
    assert [process.wait(120) for process in (rx, air, tx)] == [0, 0, 0]
    assert (Path("got").read_bytes(), air.stderr.read()) == (DATA, b"")
    assert b"3 repaired" in rx.stderr.read()


@pytest.mark.parametrize(
    "text",
    [
        b"1\n0\n-0.25+0.5j\n",
        b"# taps\r\n (1+0j)\r\n\r\n0,\r\n-0.25 + 0.5i # an echo",
        '"1"\n0e0\n\N{MINUS SIGN}0.25+0.5j'.encode("utf-16"),
    ],
)
def test_a_response_as_text(text):
    Path("h.TXT").write_bytes(text)
    assert list(read_response("h.TXT", 1e6, real=False)) == TAPS


@pytest.mark.parametrize("line", ["(0.5)", "#DIV/0!", '""', "0.5 0.1", "tap"])
def test_a_doubtful_tap_is_refused(line):
    Path("h.csv").write_text(f"1\n{line}\n")
    with pytest.raises(ValueError, match="line 2"):
        read_response("h.csv", 1e6, real=False)


def test_a_response_at_another_rate_keeps_its_gain_and_its_delays():
    soundfile.write("h.wav", np.r_[0.5, np.zeros(440), 0.25], 44100, "FLOAT")
    gains = np.abs(np.fft.fft(read_response("h.wav", 48000, real=True), 48000))
    # The echo is 10 ms late.
    assert gains[[4000, 4050]] == pytest.approx([0.75, 0.25], abs=0.005)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--output a.cf32", "named twice"),
        ("--output sent", "--overwrite"),
        ("--output udp://:5000", "is for samples"),
        ("--input sent --esn0 3", "--format"),
        ("--input silent.cf32 --esn0 3", "the input is silent"),
        ("--esn0 3 --noise -20", "cannot go with --esn0"),
        ("--snr 3", "did you mean --esn0?"),
        ("--outage 3", "START:LENGTH"),
        ("--outage 100ms:20ms", "give seconds"),
        ("--outage 0:2:1", "less than EVERY"),
        ("--carrier-offset 600k", "over half of the sample rate"),
        ("--room 2", "needs --audio"),
        ("--response absent.txt", "No such file"),
        ("--response comma.csv", "line 2: '0,5' is not a tap"),
        ("--response rows.npy", "save one row"),
        ("--response silent.cf32", "not all zero"),
    ],
)
def test_mistakes_get_one_line(capsys, options, message):
    Path("comma.csv").write_text("1\n0,5\n")
    Path("silent.cf32").write_bytes(bytes(800))
    np.save("rows.npy", np.ones((2, 3)))
    assert_refused(capsys, f"channel --input a.cf32 --output b.cf32 {options}", message)
