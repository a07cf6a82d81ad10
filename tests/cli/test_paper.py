# SPDX-License-Identifier: GPL-3.0-or-later
import csv
from pathlib import Path

import numpy as np
import pytest
from gnuradio.barneswall import Code, sim
from gnuradio.barneswall.paper.construction import in_lattice
from matplotlib import image


def table(name):
    with open(f"figures/{name}.csv", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_paper(barneswall):
    status, out, err = barneswall("paper --out figures --errors 60")
    assert (status, err) == (0, "")

    pictures = sorted(Path("figures").glob("*.png"))
    assert [path.stem[:5] for path in pictures] == ["epsil", *(f"fig{n:02}" for n in range(1, 11))]
    for path in pictures:
        assert image.imread(path)[::4, ::4, :3].std() > 0.05, "blank"
        assert len(table(path.stem)) >= 16

    # With 60 errors a point, η̄ has a standard deviation of up to 0.004, and a gain of 0.06 dB.
    rows = table("table1")
    assert [int(row["n"]) for row in rows] == [4, 16, 64, 256, 1024]
    etas = [float(row["eta"]) for row in rows]
    assert etas == pytest.approx([0.33, 0.40, 0.48, 0.56, 0.67], abs=0.02)
    assert [int(row["sbwd_complexity"]) for row in rows] == [16, 256, 2304, 16384, 102400]
    crossings = list(sim.load("figures/fig10_ber_bwcd.csv").crossings(1e-4, "ber").values())
    assert np.subtract(crossings[::2], crossings[1::2]).mean() == pytest.approx(0.5, abs=0.15)

    claims = table("claims")
    assert out.count("  paper:") == out.count("  measured:") == len(claims)
    for words, verdict in [
        ("m/2 bits", "holds"),
        ("inside the packing radius", "holds"),
        ("series in the proof", "holds"),
        ("first level's error rate.", "holds"),
        ("effective squared radius", "holds"),
        ("for any m", "holds in part"),
        ("That series equals", "does not hold"),
        ("forces the decision", "does not hold"),
        ("lowest BER", "does not hold"),
    ]:
        assert [row["verdict"] for row in claims if words in row["claim"]] == [verdict]

    status, _, err = barneswall("paper --out figures --seed 1")
    assert (status, table("table1")) == (1, rows)
    assert "--overwrite" in err


def test_lattice_membership():
    code = Code(7, "lattice")
    points = code.encode(np.random.default_rng(0).integers(0, 2, (20, code.k), np.uint8))
    assert in_lattice(points).all()
    points[:, 5] += 8  # Shorter than the minimum distance.
    assert not in_lattice(points).any()
