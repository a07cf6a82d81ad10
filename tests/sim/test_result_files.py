# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import dataclasses
import io
import json
import re
from pathlib import Path

import pytest
from gnuradio.barneswall import Code, sim

DATA = Path(__file__).parent / "data"
JSON = (DATA / "format1.json").read_text(encoding="utf-8")
CSV = (DATA / "format1.csv").read_text(encoding="utf-8")
MINIMAL = "m,decoder,esn0_db,codewords,codeword_errors,bits,bit_errors\n4,sbwd,9,100,5,3200,40\n"


def load(tmp_path, data):
    path = tmp_path / "saved"
    path.write_bytes(data if isinstance(data, bytes) else data.encode())
    return sim.load(path)


def with_remarks(heading):
    header, first, *rest = CSV.splitlines()
    lines = [f"{header},{heading}", f'{first},"=A1, see\nthe log"', *(f"{line}," for line in rest)]
    return "\n".join(lines) + "\n"


def as_spreadsheet(delimiter, decimal=".", **dialect):
    output = io.StringIO()
    rows = [
        [re.sub(r"(?<=\d)\.(?=\d)", decimal, cell.replace("true", "TRUE")) for cell in row]
        for row in csv.reader(io.StringIO(CSV))
    ]
    csv.writer(output, delimiter=delimiter, **dialect).writerows(rows)
    return output.getvalue()


@pytest.mark.parametrize("name", ["format1.json", "format1.csv"])
def test_format_1_is_still_read(name):
    first, *_, last = sim.load(DATA / name).points
    assert (first.curve, first.esn0_db, first.seed) == (sim.Curve.of(4, "bwcd"), 9.5, 7)
    assert (first.codewords, first.codeword_errors, first.bit_errors) == (10000, 72, 1045)
    assert (last.decoder, last.upper_bound, last.label) == ("uncoded", True, "=Größe")


@pytest.mark.parametrize("name", ["format2.json", "format2.csv"])
def test_format_2_is_still_read(name):
    points = sim.load(DATA / name).points
    channels = [sim.GaussianChannel(), sim.FadingChannel(2.5, 3), sim.ErasureChannel(0.02, 3)]
    assert [point.curve.channel for point in points] == channels * 2
    assert [point.curve.code for point in points[:3]] == [
        Code(5, "tailored", k=75, channel=channel, design="v1")
        for channel in ("awgn", "fading", "bursty")
    ]
    assert [point.curve.list_size for point in points] == [8] * 3 + [None] * 3
    assert [point.codeword_errors for point in points] == [2, 500, 89, 978, 1413, 1085]


@pytest.mark.parametrize("stem", ["format1", "format2"])
def test_each_format_is_still_written(tmp_path, stem):
    results = sim.load(DATA / f"{stem}.json")
    results.save(tmp_path / "again.json")
    results.save(tmp_path / "again.CSV")
    written, kept = (
        json.loads(p.read_bytes()) for p in (tmp_path / "again.json", DATA / f"{stem}.json")
    )
    assert written | {"points": None} == kept | {"points": None}
    assert written["points"] == [pytest.approx(point) for point in kept["points"]]
    assert (tmp_path / "again.CSV").read_bytes().split()[0] == (
        DATA / f"{stem}.csv"
    ).read_bytes().split()[0]


@pytest.mark.parametrize("name", ["format1.json", "format2.json"])
def test_a_seed_still_gives_the_same_counts(name):
    kept = sim.load(DATA / name)
    # Uncoded, so that this pins the bits and the channel but leaves the decoders free to improve.
    again = sim.sweep(workers=1, **kept.settings | {"decoder": "uncoded"})
    for now, then in zip(again.points, kept.points[len(kept.points) // 2 :], strict=True):
        assert now == dataclasses.replace(then, seconds=now.seconds, cpu_seconds=now.cpu_seconds)


@pytest.mark.parametrize(
    "data",
    [
        *[text.encode(code) for text in (JSON, CSV) for code in ("utf-8-sig", "utf-16")],
        JSON.replace("\n", "\r\n"),
        JSON.replace('"codewords": 10000', '"Codewords": 1e4').replace("bwcd", "BWCD"),
        CSV.replace("\n", "\r"),
        CSV.replace(",10000,", ",1.00E+04,").replace("esn0_db", "ESN0_DB"),
        CSV.replace("\n", ",,\n") + ",,,\n\n",
        CSV.replace("0.3535533905932738", "0.353553391"),
        *[with_remarks(name) for name in ("Remarks", "", "notes,notes")],
        "".join(f"a remark,{line}" for line in CSV.splitlines(keepends=True)),
        CSV.replace("format\n", "format,remarks\n"),
        with_remarks("channel"),
        with_remarks("Remarks") + "," * 33 + "and one more line\n",
        CSV.replace(",1\n", ",1,looks odd\n", 1),
        "My results\n\n" + CSV,
        "sep=;\n" + as_spreadsheet(";", ","),
        as_spreadsheet(",", ",", quoting=csv.QUOTE_ALL),
        as_spreadsheet("\t").encode("utf-16"),
    ],
    ids=lambda data: "",
)
def test_result_files_as_people_save_them(tmp_path, data):
    assert load(tmp_path, data).points == sim.load(DATA / "format1.json").points


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (JSON[:900], "cut short"),
        (JSON.replace('"format": 1', '"format": 4, "new": 1'), "line 2: format: version 4 needs"),
        (JSON.replace('"version"', '"verson"'), "line 3: unknown key 'verson'; did you mean"),
        ('{"format": 1, "points": [\n{"m": 4,\n"bits": -1}]}', "line 3: bits: must be"),
        ('{"format": 1, "points": [\n\n{"m": 4}]}', "line 3: decoder is missing"),
        ('{"format": 1, "points": [3]}', "points: must be a list of objects"),
        ('{"cells": []}', "not a result file"),
        ("[" * 100_000, "nested too deeply"),
        ("a,b\n1,2\n", "not a result file"),
        (CSV.encode("cp1252"), "line 2: this is not UTF-8"),
        (CSV.replace(",1\n", ",4\n"), "line 2: format: version 4 needs"),
        (CSV.replace("'=Größe", '"two\nlines"'), "line 3: label: 'two\\nlines' is not one line"),
        (CSV.replace("seed", "sead"), "line 1: unknown key 'sead'; did you mean 'seed'"),
        (MINIMAL.replace("3200", "3.00E+03"), "line 2: bits is not 32 times codewords"),
        (MINIMAL.replace(",5,", ",500,"), "line 2: codeword_errors exceeds"),
        (MINIMAL.replace(",40", ",4"), "line 2: bit_errors does not fit"),
        (MINIMAL.replace(",9,", ",9,5,"), "line 2: 8 cells, where the header has 7"),
        (MINIMAL.replace(",40", ""), "line 2: 6 cells, where the header has 7"),
    ],
    ids=lambda value: "",
)
def test_bad_result_files_name_the_cause(tmp_path, data, message):
    with pytest.raises(ValueError, match="saved.*" + re.escape(message)):
        load(tmp_path, data)


def test_resuming_keeps_a_column_of_remarks(tmp_path):
    path = tmp_path / "run.csv"
    path.write_text(with_remarks("Remarks"), encoding="utf-8")
    settings = sim.load(DATA / "format1.json").settings | {"max_codewords": 12_000}
    assert sim.sweep(out=path, resume=True, workers=1, **settings).points[0].codewords == 12_000
    with open(path, encoding="utf-8", newline="") as file:
        assert [row["Remarks"] for row in csv.DictReader(file)] == ["=A1, see\nthe log", "", "", ""]


def test_the_required_columns_are_enough_to_plot_but_not_to_resume(tmp_path):
    path = tmp_path / "other.csv"
    path.write_text(MINIMAL)
    (point,) = sim.load(path).points
    assert (point.cer, point.ber) == (0.05, 0.0125)
    assert point.ber_interval[1] > sim.ber_interval(40, 5 * 8**2, 100, 32)[1]
    with pytest.raises(ValueError, match="lacks the seed"):
        sim.sweep(m=4, decoder="sbwd", esn0=9, out=path, resume=True)


@pytest.mark.parametrize(
    "label", ["=1+1", "-3 dB", "@a", "+1", "'=x", "'a", 'a,"b";c', "007", "1,5", "null", "a\u2028b"]
)
@pytest.mark.parametrize("name", ["run.csv", "run.json"])
def test_labels_stay_text(tmp_path, name, label):
    sim.sweep(m=1, esn0=-3, label=label, max_codewords=10, workers=1, out=tmp_path / name)
    assert sim.load(tmp_path / name).points[0].label == label
    if name == "run.csv":
        with open(tmp_path / name, encoding="utf-8") as file:
            (row,) = csv.DictReader(file)
        assert row["label"][0] not in "=+-@"
        assert row["esn0_db"] == "-3.0"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (",fading,2.5,", ",fading,,", "line 3: k_factor is empty, but is needed by"),
        (",fading,2.5,", ",,2.5,", "line 3: k_factor does not apply to the channel 'awgn'"),
        (",32,75,", ",32,,", "line 2: a tailored code needs k"),
        (",v1,", ",v0,", "line 2: design "),
    ],
)
def test_a_damaged_row_never_becomes_another_curve(tmp_path, old, new, message):
    with pytest.raises(ValueError, match=message):
        load(tmp_path, (DATA / "format2.csv").read_text().replace(old, new, 1))


def test_files_of_both_formats_may_be_joined(tmp_path):
    names = ["format1.csv", "format2.csv", "format1.csv"]
    joined = b"".join((DATA / name).read_bytes() for name in names)
    expected = [point for name in names for point in sim.load(DATA / name).points]
    assert load(tmp_path, joined).points == expected
