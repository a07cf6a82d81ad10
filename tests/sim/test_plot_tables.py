# SPDX-License-Identifier: GPL-3.0-or-later
"""`barneswall plot` on people's own tables."""

import pytest
from gnuradio.barneswall import cli, plots
from gnuradio.barneswall.plots import tables


def drawn(text, rate="cer", x="esn0"):
    figure = plots.error_rates([tables.loads(text, "mine.csv", rate)], x=x, y=rate)
    names = [text.get_text() for text in figure.legends[0].get_texts()]
    lines = [line.get_xydata().tolist() for line in figure.axes[0].lines if len(line.get_xdata())]
    return dict(zip(names, lines, strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "snr,cer\n2,0.01\n-1.5,0.5\n",
        "FER against SNR\n\nEs/N0 (dB);Frame error rate;by\n\u22121,5;0,5;x\n;;\n2;1,0E-02\n",
        "# Es/N0 (dB)  BLER\n -1.5   5e-1\n  2   1e-2\n# done\n",
        'SNR_dB\tPER (%)\n"-1.5"\t50\n2 dB\t1%\n3\t\n',
        "# Es/N0 | errors per frame | FER\n -1.5 | 3 | 5.00e-01\n 2 | 1 | 1.00e-02\n",
        'curve,snr,fer,notes\nmine\u00a0,-1.5,0.5,"two\nlines"\nmine,2,0.01\nTotal,0.5,0.51\n',
        "-1.5 0.5\n2 0.01\n",
    ],
)
def test_a_table_as_people_write_it(text):
    assert drawn(text, rate="cer") == {"mine": [[-1.5, 0.5], [2, 0.01]]}


def test_curves_are_named_by_a_column_or_by_their_headings():
    assert drawn("Eb/N0,LDPC BER,BER (polar)\n1,0.1,0.2\n2,0.01,\n", "ber", "ebn0") == {
        "LDPC": [[1, 0.1], [2, 0.01]],
        "polar": [[1, 0.2]],
    }
    assert drawn('label,snr,fer\n"a, $b",1,0.5\nc,1,0.25\nc,2,<1e-3\n') == {
        "a, $b": [[1, 0.5]],
        "c": [[1, 0.25]],
        "no errors: upper bound": [[2, 0.001]],
    }


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("snr,fer\n1,0.1\n2,lots\n", [], "line 3: fer must be a number, not 'lots'"),
        ("snr,fer\n1,12\n", [], "line 2: fer must be from 0 to 1"),
        ("snr,fer\n1,5,0,1\n", [], "line 2: 4 cells, where the header has 2"),
        ("snr,fer\n,0.1\n", [], "line 2: it has an error rate but no SNR"),
        ("snr,fer,cer\n1,0.1,0.2\n", [], "two columns hold the same thing"),
        ("1,0.1\n2,0.01\n", [], "give --y cer or ber"),
        ("x,y\n1,0.1\n", [], "needs headings such as SNR and FER or BER"),
        ("snr,fer\n1,0.1\n", ["--x", "ebn0"], "gives no Eb/N0"),
        ("snr,fer\n1,0.1\n", ["--y", "ber"], "gives no BER"),
        ("snr,fer\n1,0\n", [], "holds no points"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(tmp_path, capsys, text, options, message):
    (tmp_path / "t.csv").write_text(text)
    assert cli.main(["plot", str(tmp_path / "t.csv"), "--out", str(tmp_path / "a.svg"), *options])
    assert message in capsys.readouterr().err and not (tmp_path / "a.svg").exists()


def test_a_table_goes_beside_a_result_file_under_its_label(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "t.csv").write_text("Eb/N0 (dB),BER\n4,1e-2\n6,1e-4\n", "utf-16")
    assert not cli.main(["ber", "--m", "2", "--esn0", "3", "--errors", "30", "--out", "r.csv"])
    labels = ["--label", "Ours", "--label", "Turbo"]
    assert not cli.main(
        ["plot", "r.csv", "t.csv", *labels, "--bounds", "uncoded", "--out", "a.svg"]
    )
    drawing = (tmp_path / "a.svg").read_text("utf-8")
    assert all(text in drawing for text in (">Ours<", ">Turbo<", "uncoded QAM", "E_b"))
