# SPDX-License-Identifier: GPL-3.0-or-later
"""A frequency response that the user gives."""

import json
import re
import shutil

import numpy as np
import pytest
from gnuradio.barneswall import cli, sim, theory
from gnuradio.barneswall.sim.batches import Task, run_task
from helpers import ROOT

POWERS = [2.25, 0.25, 0.0, 1.0, 1.5]
DATA = ROOT / "tests/sim/data"


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "room.txt").write_bytes(text.encode(encoding))
    return sim.ResponseChannel(tmp_path / "room.txt").response


@pytest.mark.parametrize(
    "text",
    [
        "2.25\n0.25\n0\n1\n1.5\n",
        "\ufeff# Office, at 20 dB\r\n\r\n4.5\r\n.5 # a notch\r\n0\r\n2\r\n3e0",
        "2.25, 0.25, 0, 1, 1.5",
        "[2.25 0.25 0.   1.   1.5 ]",
        "Amplitude\n1.5\n0.5\n0\n1\n1.224745\n",
        "gain_dB\n3.52183\n\N{MINUS SIGN}6.0206\n-inf\n0\n1.76091\n",
        "3.52183 dB\n-6.0206dB\n-inf dB\n0 dB\n1.76091 dB\n",
        " (1.5+0j)\n0.3 - 0.4i\n0j\n-1+0j\n1.224745j\n",
        "frequency,power\n-2,2.25\n-1,0.25\n0,0\n1,1\n2,1.5\n",
        "bin;power\n0;2,25\n1;0,25\n2;0\n-2;1\n-1;1,5\n;\n",
        '"Hz","|H|^2"\n"1e6","2,25"\n"2e6","0,25"\n"3e6","0"\n"4e6","1"\n"5e6","1,5"\n',
        "1e6\t2.25\n2e6\t0.25\n3e6\t0\n4e6\t1\n5e6\t1.5\n",
    ],
    ids=range(12),
)
def test_files_as_people_save_them(tmp_path, text):
    assert read(tmp_path, text) == "room.txt [5] 2.25 0.25 0 1 1.5"
    assert read(tmp_path, text.lstrip("\ufeff"), "utf-16") == "room.txt [5] 2.25 0.25 0 1 1.5"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1\n\n-3\n", "line 3: -3 is negative.*make 'dB' the file's first line"),
        ("1\nabc\n", "line 2: 'abc' is not a number"),
        ("nan\n1\n", "line 1: nan is not a gain"),
        ("1\n1e999\n", "line 2: inf is not a gain"),
        ("dB\n1\n4000\n", "line 3: 4000 is not a gain"),
        ("1 dB\n2\n", "line 2: 2 has no unit, but line 1 is in dB"),
        ("1\n2 3\n", "line 2: 2 values, where line 1 has 1"),
        ("1 0.5 0.5\n2 0.1 0.2\n", "line 1: 3 values; give one gain a line"),
        ("0.1 0.5\n0.9 0.2\n0.4 0.7\n", "line 3: the first column is not a rising frequency"),
        ("0,5\n1,25\n2,75\n", "line 1: the comma could be decimal.*with a point"),
        ("1\n#DIV/0!\n2\n", "line 2: '#DIV/0!' is not a number"),
        ("f,dB\nn/a,1.5\n2,3\n", "line 2: 'n/a' is not a number"),
        ("dB\n(1.5)\n", r"line 2: '\(1.5\)' is not a number"),
        ("Frequency (MHz)\n1\n2\n", "line 2: a frequency has no gain"),
        ("0\n0\n", "no gain above 0"),
        ("gain\n", "no line has a gain"),
        ("", "the file is empty"),
        ("1\n" * 8193, "8193 gains; the limit is 8192"),
        ("1\n" * 600_000, "larger than the limit"),
    ],
    ids=range(19),
)
def test_a_bad_file_is_refused_by_its_line(tmp_path, text, message):
    with pytest.raises(ValueError, match=f"room.txt.*{message}"):
        read(tmp_path, text)


@pytest.mark.parametrize("count", [4, 16, 52, 200])
def test_a_word_meets_the_whole_band_in_an_order_of_its_own(count):
    channel = sim.ResponseChannel(np.arange(count) + 1)
    _, weights = channel.carry(np.ones((4000, 16), np.complex64), 0, 1)
    subcarriers = np.rint(weights * (count + 1) / 2).astype(int) - 1
    assert (np.diff(np.sort(subcarriers)) <= -(-count // 16)).all()
    assert len(np.unique(subcarriers, axis=0)) > 3990
    # Five deviations.
    met, even = np.bincount(subcarriers.ravel()), 64_000 / count
    assert abs(met - even).max() < 5 * np.sqrt(even)


def test_uncoded_qam_meets_its_theory_and_a_task_may_be_cut():
    options = {"errors": None, "max_codewords": 8000, "confidence": 0.9999, "workers": 1}
    response = [2, 0.1, 0.9, 1]
    for point in sim.sweep(
        m=4, decoder="uncoded", esn0=[9, 18], response=response, **options
    ).points:
        where = point.curve.code, point.esn0_db, point.curve.channel.gains
        assert point.ber_interval[0] <= theory.uncoded_ber(*where) < point.ber_interval[1]
        assert point.cer_interval[0] <= theory.uncoded_cer(*where) <= point.cer_interval[1]
    task = Task(sim.Curve.of(4, k=32, response=POWERS), 7, 0, 0, 600)
    parts = [run_task(task._replace(stop=77)), run_task(task._replace(start=77))]
    assert np.array_equal(sum(part.counts.sum(0) for part in parts), run_task(task).counts.sum(0))


@pytest.mark.parametrize("name", ["run.json", "run.csv"])
def test_results_need_the_file_no_more(tmp_path, monkeypatch, capsys, name):
    monkeypatch.chdir(tmp_path)
    np.savetxt("my room, 2.txt", POWERS)
    command = ["ber", "--n", "32", "--k", "64", "--esn0", "9", "--workers", "1", "--out", name]
    assert cli.main([*command, "--response", "my room, 2.txt", "--errors", "9"]) == 0
    assert "tailored (32, 64) any, list, on my room, 2.txt" in capsys.readouterr().out
    (before,) = sim.load(name).points
    (tmp_path / "my room, 2.txt").unlink()
    again = {"m": 5, "k": 64, "esn0": 9, "response": before.curve.response} if "csv" in name else {}
    more = before.codeword_errors + 1
    (after,) = sim.sweep(out=name, resume=True, errors=more, workers=1, **again).points
    assert after.curve == before.curve and after.codewords > before.codewords


@pytest.mark.parametrize("name", ["format3.json", "format3.csv"])
def test_format_3_is_still_read_and_its_seed_gives_its_counts(tmp_path, name):
    (stored,) = sim.load(DATA / name).points
    assert stored.curve.response == "gains [5] 2.25 0.25 0 1 1.5"
    settings = json.loads((DATA / "format3.json").read_text())["settings"]
    (point,) = sim.sweep(**settings, workers=1).points
    assert (point.codewords, point.bit_errors) == (stored.codewords, stored.bit_errors)

    cut = shutil.copy(DATA / name, tmp_path / name)
    cut.write_text(cut.read_text().replace(" 1 1.5", " 1"))
    with pytest.raises(ValueError, match=r"line \d+: response: .* is not a whole response"):
        sim.load(cut)


def test_its_bounds_are_drawn_and_have_no_spread_of_gains(tmp_path):
    picture, bounds = tmp_path / "run.png", "capacity,normal,uncoded"
    command = ["plot", str(DATA / "format3.json"), "--bounds", bounds, "--out", str(picture)]
    assert cli.main(command) == 0 and picture.stat().st_size > 10_000
    code, gains = sim.Curve.of(6, k=128).code, theory.response_gains(POWERS)
    drawn = theory.normal_approximation(code, 10, theory.Gains(*gains))
    assert theory.normal_approximation(code, 10, gains) < drawn / 10


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"channel": "response"}, "needs its gains: give --response FILE"),
        ({"channel": "any"}, "give --code-channel any"),
        ({"response": "nowhere.txt"}, "nowhere.txt: No such file"),
        ({"response": [1, -1]}, "gain 1: -1 is negative"),
    ],
)
def test_bad_settings(options, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        sim.sweep(m=4, esn0=9, **options)


def test_the_words_that_people_type(capsys):
    assert cli.main(["info", "--n", "64", "--k", "128", "--channel", "rayleigh,ANY", "--json"]) == 0
    shown = json.loads(capsys.readouterr().out)
    assert [(one["m"], one["channel"]) for one in shown] == [(6, "fading"), (6, "any")]
    assert sim.Curve.of(6, channel="Rayleigh").channel == sim.FadingChannel()
    assert cli.main(["info", "--n", "100"]) != 0
    assert "a power of two, such as 64 or 128, not 100" in capsys.readouterr().err
