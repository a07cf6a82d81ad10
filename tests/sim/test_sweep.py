# SPDX-License-Identifier: GPL-3.0-or-later
import dataclasses
import tracemalloc

import numpy as np
import pytest
from gnuradio.barneswall import sim
from gnuradio.barneswall.sim.batches import Task, run_task


def sweep(**options):
    return sim.sweep(**{"m": 6, "workers": 1, **options})


def counts(results):
    return [dataclasses.replace(point, seconds=0, cpu_seconds=0) for point in results.points]


def test_the_papers_curves_are_reproduced():
    results = sweep(decoder="sbwd,bwcd", esn0="14:0.5:15.5", errors=200, max_codewords=3e5)
    # The reference is good to 0.1 dB, and 200 errors to 0.02 dB.
    assert list(results.crossings(1e-3).values()) == pytest.approx([15.0, 14.5], abs=0.15)
    assert list(results.crossings(1e-9).values()) == [None, None]


def test_counts_depend_on_the_seed_and_not_on_the_workers():
    options = {"m": [2, 6], "decoder": "bwcd,uncoded", "esn0": [7, 14], "max_codewords": 50_001}
    alone = counts(sweep(seed=1, **options))
    assert {point.stop_reason for point in alone} == {"errors", "max_codewords"}
    for workers in (2, 5, None):
        assert counts(sweep(seed=1, workers=workers, **options)) == alone
    other = sweep(seed=2, **options).points
    assert [point.bit_errors for point in other] != [point.bit_errors for point in alone]


def test_a_point_does_not_depend_on_its_neighbours():
    among = counts(sweep(m=[4, 6], decoder="sbwd,bwcd", esn0=[10, 13]))
    assert counts(sweep(esn0=13)) == among[-1:]


def test_decoders_meet_the_same_noise():
    sbwd, untrimmed = sweep(decoder="sbwd,bwcd", epsilon=50, esn0=13).points
    assert sbwd.bit_errors_squared == untrimmed.bit_errors_squared > 0


def test_batches_differ_and_tasks_may_be_cut_anywhere():
    task = Task(sim.Curve.of(6, "bwcd"), 12, 0, 0, 2000)
    whole = run_task(task).counts
    assert len(np.unique(whole, axis=0)) == len(whole) == 4
    parts = [run_task(task._replace(stop=777)), run_task(task._replace(start=777))]
    np.testing.assert_array_equal(sum(part.counts.sum(0) for part in parts), whole.sum(0))


def test_stop_on_errors_and_on_the_cap():
    noisy, clean = sweep(esn0=[13.5, 20], errors=50, max_codewords=12_345).points
    assert (noisy.stop_reason, noisy.upper_bound) == ("errors", False)
    (shorter,) = sweep(esn0=13.5, max_codewords=noisy.codewords - 512).points
    assert shorter.codeword_errors < 50 <= noisy.codeword_errors
    assert (clean.stop_reason, clean.codewords, clean.upper_bound) == (
        "max_codewords",
        12_345,
        True,
    )
    assert clean.cer_interval == pytest.approx((0, 1 - 0.025 ** (1 / 12_345)))
    assert clean.bits_per_second == 192 * 12_345 / clean.seconds


def test_stop_on_time():
    results = sweep(esn0=20, max_time=0.05)
    assert results.points[0].stop_reason == "max_time"
    assert results.points[0].seconds >= 0.05
    assert results.settings["max_codewords"] is None


def test_the_target_ends_the_point_and_the_curve():
    points = sweep(esn0="13:18", target_cer=1e-3).points
    assert [(p.esn0_db, p.stop_reason) for p in points] == [
        (13, "errors"),
        (14, "errors"),
        (15, "target_cer"),
    ]
    assert points[-1].cer_interval[1] < 1e-3


def test_ebn0():
    (point,) = sweep(m=4, ebn0=-1.5).points
    assert (point.ebn0_db, point.esn0_db) == (-1.5, pytest.approx(1.5103, abs=1e-4))


def test_every_code_option_reaches_the_codec():
    lists = {"construction": "ring,lattice", "shaping": "box,square", "extra_bits": [0, 2]}
    results = sweep(m=5, normalize=False, esn0=[12, 30], max_codewords=4000, **lists)
    cers = {}
    for curve, (noisy, clean) in results.curves().items():
        assert not curve.code.normalize
        assert clean.bit_errors == 0
        assert clean.bits == 4000 * (80 + 32 * curve.extra_bits)
        cers[curve.code.construction, curve.code.shaping, curve.code.extra_bits] = noisy.cer
    assert len(cers) == 8
    assert cers["ring", "square", 0] < cers["ring", "box", 0] / 2 < cers["ring", "box", 2] / 10


def test_the_ensemble_gets_the_lattice_and_says_so(caplog):
    options = {"decoder": "bwcd,ensemble", "attempts": 16, "max_codewords": 200}
    points = sweep(m=[5, 6], esn0=12, **options).points
    assert [point.curve.construction for point in points] == ["ring", "ring", "ring", "lattice"]
    assert points[3].codeword_errors < points[2].codeword_errors / 3
    assert "'lattice' construction for the ensemble decoder at m = 6," in caplog.text


def test_lists_make_only_the_curves_that_differ():
    results = sweep(decoder="sbwd,bwcd,uncoded", epsilon=[0, 0.5], esn0=10)
    assert list(map(str, results.curves())) == [
        "m = 6, SBWD",
        "m = 6, BWCD, ε = 0",
        "m = 6, BWCD, ε = 0.5",
        "m = 6, uncoded QAM",
    ]


def test_memory_is_flat():
    def peak(codewords):
        tracemalloc.start()
        sweep(esn0=14, errors=None, max_codewords=codewords)
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    short = peak(5000)
    assert peak(500_000) < short + 200_000


@pytest.mark.parametrize("name", ["run.json", "run.csv"])
@pytest.mark.parametrize("calls", [1, 4, 9])
def test_resuming_after_an_interrupt(tmp_path, name, calls):
    options = {"decoder": "sbwd,bwcd", "ebn0": [8.5, 9.5], "seed": 2**64 - 1}
    left = iter(range(calls))

    def interrupt(point, settings):
        if next(left, None) is None:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt, match="--resume"):
        sweep(out=tmp_path / name, progress=interrupt, **options)
    unbroken = counts(sweep(**options))
    assert [] != counts(sim.load(tmp_path / name)) != unbroken
    assert counts(sweep(out=tmp_path / name, resume=True, **options)) == unbroken
    assert counts(sim.load(tmp_path / name)) == unbroken


def test_resuming_goes_deeper_and_wider_and_never_back(tmp_path):
    out = tmp_path / "run.json"
    sweep(esn0=[12, 14], errors=20, max_codewords=300, seed=5, out=out)
    more = {"esn0": "12:14", "max_codewords": 9000}
    deeper = counts(sim.sweep(out=out, resume=True, **more))
    assert deeper == counts(sweep(errors=20, seed=5, **more))
    assert counts(sim.sweep(out=out, resume=True, errors=1)) == deeper


@pytest.mark.parametrize("name", ["run.json", "run.csv"])
@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({}, FileExistsError, "--resume.*--overwrite"),
        ({"resume": True, "seed": 1}, ValueError, "its seed is 0, not 1"),
        ({"resume": True, "m": 4}, ValueError, "leave out its point of m = 6, BWCD"),
        ({"resume": True, "esn0": 11}, ValueError, "Es/N0 = 10 dB"),
        ({"resume": True, "epsilon": 0}, ValueError, "another experiment"),
        ({"overwrite": True, "m": 11}, ValueError, "m: must be"),
        ({"overwrite": True, "plot": "run.jpeg2"}, ValueError, ".png"),
    ],
)
def test_results_are_never_lost_unasked(tmp_path, name, change, error, message):
    options = {"esn0": 10, "out": tmp_path / name}
    sweep(**options)
    before = options["out"].read_bytes()
    with pytest.raises(error, match=message):
        sweep(**options | change)
    assert options["out"].read_bytes() == before
    sweep(**options, m=2, overwrite=True)
    assert sim.load(options["out"]).points[0].m == 2
