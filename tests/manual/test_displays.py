# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import os
import types
from collections import defaultdict

import numpy as np
import pmt
import pytest
from blocks.sink_streams import measure
from gnuradio import barneswall as bw
from gnuradio import blocks, gr
from gnuradio.barneswall import cli, qt
from gnuradio.barneswall.qt import visits
from gnuradio.barneswall.qt.display import describe
from helpers import finish, random_bits, wait_until
from PyQt5 import QtCore, QtWidgets

CODE = bw.Code(4)
NOTHING_YET = pmt.to_python(bw.ber_sink_b(CODE).statistics())


@pytest.fixture(scope="module", autouse=True)
def application():
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QtWidgets.QApplication.instance() or QtWidgets.QApplication([])
    yield application


def stats(**changes):
    return (
        NOTHING_YET
        | {
            "locked": True,
            "bits": 3200,
            "codewords": 100,
            "all_codewords": 100,
            "ber": 0.0,
            "cer": 0.0,
        }
        | changes
    )


def test_the_display_never_shows_a_misleading_zero():
    assert describe(None)[0].startswith("not locked")
    assert describe(stats(fixed_delay=True))[0] == "counting errors"
    assert describe(stats(delay=64))[0] == "locked, and counting errors; the stream is 64 bits late"
    assert describe(stats(locked=False))[:3] == ["not locked", "-", "-"]
    assert describe(stats(ber_high=0.036))[1] == "< 3.6e-02  (no errors)"
    assert describe(stats(idle_seconds=1), age=4)[0] == "nothing received for 5 s"
    assert describe(stats(slips=2, lost_bits=1500))[0].endswith("slips 2, bits lost 1,500")


def test_the_curve_adds_up_visits_and_ignores_other_messages():
    curve = qt.error_curve(CODE, ["$a", "_b"])
    for snr, words in [(9.0, 100), (9.0, 300), (10.0, 50), (9.0, 20), (None, 7)]:
        curve._receive_1(
            pmt.to_pmt(
                stats(reset_value=snr, codewords=words, all_codewords=words, codeword_errors=2)
            )
        )
    for message in (pmt.PMT_T, pmt.intern("x"), pmt.cons(pmt.PMT_NIL, pmt.make_u8vector(2, 0))):
        curve._receive_0(message)
    first, second = curve.points()
    assert first == []
    assert [(p.esn0_db, p.codewords, p.codeword_errors) for p in second] == [
        (9, 320, 4),
        (10, 50, 2),
    ]
    curve._receive_1(pmt.to_pmt(stats(reset_value=9.0, codewords=5, all_codewords=5)))
    assert curve.points()[1][0].codewords == 5
    curve.refresh()
    curve.widget.draw()


def test_the_curve_refuses_a_bound_that_its_rate_lacks():
    with pytest.raises(ValueError, match=r"'uncoded', 'capacity'\], not 'normal'"):
        qt.error_curve(CODE, rate="ber", bounds=["normal"])


def test_the_displays_allow_for_lost_words():
    sent = random_bits((4000, CODE.k))
    sink = measure(sent, np.delete(sent, np.s_[1000:3000], axis=0), CODE)
    message = pmt.dict_add(sink.statistics(), pmt.intern("reset_value"), pmt.to_pmt(9.0))
    display, curve = qt.ber_display(), qt.error_curve(CODE)
    display._receive(message)
    display.refresh()
    assert display.texts()["CER"].startswith("5.00e-01")
    assert display.texts()["Counted"] == "0 wrong and 2,000 lost of 4,000 codewords"
    curve._receive_0(message)
    ((point,),) = curve.points()
    assert (point.ber, point.cer) == (sink.ber(), sink.cer()) == (0.25, 0.5)
    assert "no errors" not in describe(stats(missed_bits=64))[1]


def two_curves():
    """The name changes while messages from before the sink's reset are still on their way."""
    curve = qt.error_curve(CODE, ["Old, é"])

    def send(resets, words):
        counts = {"codewords": words, "all_codewords": words, "codeword_errors": 10}
        counts |= {"bit_errors": 40, "bit_errors_squared": 160.0}
        curve._receive_0(pmt.to_pmt(stats(reset_value=9.0, resets=resets, **counts)))

    send(1, 100)
    curve.set_labels(["New"])
    send(1, 200)
    send(2, 500)
    return curve


@pytest.mark.parametrize("kind", ["Table (*.csv)", "Picture (*.png)"])
def test_the_save_button_writes_every_curve(kind, tmp_path):
    def answer():
        dialog = QtWidgets.QApplication.activeModalWidget()
        dialog.filterSelected.emit(kind)
        dialog.findChild(QtWidgets.QLineEdit).setText(str(tmp_path / "mine"))
        dialog.accept()

    curve = two_curves()
    QtCore.QTimer.singleShot(0, answer)
    curve.widget.findChild(QtWidgets.QPushButton).click()
    if "png" in kind:
        assert (tmp_path / "mine.png").read_bytes().startswith(b"\x89PNG")
    else:
        rows = csv.DictReader((tmp_path / "mine.csv").read_text("utf-8").splitlines())
        assert [(row["curve"], float(row["cer"]), int(row["bits"])) for row in rows] == [
            ("Old, é", 0.05, 6400),
            ("New", 0.02, 16000),
        ]


def test_plot_draws_what_the_save_button_writes(tmp_path):
    two_curves().save(tmp_path / "lab.csv")
    for axis in ("esn0", "ebn0"):
        command = ["plot", str(tmp_path / "lab.csv"), "--x", axis, "--out", str(tmp_path / "a.svg")]
        assert cli.main(command) == 0
        drawing = (tmp_path / "a.svg").read_text("utf-8")
        assert all(text in drawing for text in (">Old, é<", ">New<", "Bit error", "Codeword error"))


class Flowgraph:
    def __init__(self):
        self.channel = bw.awgn_cc(9)


@pytest.fixture
def clock(monkeypatch):
    clock = types.SimpleNamespace(now=0, monotonic=lambda: clock.now)
    monkeypatch.setattr(qt.visits, "time", clock)
    monkeypatch.setattr(qt.sweep, "time", clock)
    return clock


def report(curve, words, errors, port=0, **more):
    counts = {"codewords": words, "all_codewords": words, "codeword_errors": errors}
    getattr(curve, f"_receive_{port}")(pmt.to_pmt(stats(**counts, **more)))


def counted(curve):
    return [(p.esn0_db, p.codewords, p.codeword_errors) for p in curve.points()[0]]


def test_a_passing_slider_leaves_no_point_and_clear_leaves_none(clock):
    flowgraph = Flowgraph()
    curve = qt.error_curve(CODE, flowgraph=flowgraph)
    for resets, (snr, seconds) in enumerate([(9, 2), (9.5, 0.1), (10, 0.3), (11, 1)]):
        report(curve, 100, 7, reset_value=snr, resets=resets)
        clock.now += seconds
    assert counted(curve) == [(9, 100, 7), (11, 100, 7)]
    assert curve.points()[0][0].label == str(CODE)
    curve.clear()
    assert counted(curve) == []
    report(curve, 150, 9, reset_value=11, resets=3)
    assert counted(curve) == [(11, 50, 2)]


def test_a_slow_decoder_does_not_make_a_passing_slider_stop(clock):
    flowgraph = Flowgraph()
    curve = qt.error_curve(CODE, flowgraph=flowgraph)
    for resets, (snr, readings) in enumerate([(9, 5), (9.5, 1), (10, 0), (11, 4)]):
        flowgraph.channel.set_esn0_db(snr)
        for _ in range(readings):
            curve._control.read()
        report(curve, 100, 7, reset_value=snr, resets=resets)
        clock.now += 1
    assert counted(curve) == [(9, 100, 7), (11, 100, 7)]
    curve.set_labels(["Only passed"])
    report(curve, 100, 7, reset_value=12, resets=9)
    clock.now += 1
    curve.refresh()
    assert counted(curve) == []


def test_without_tags_the_curve_parts_the_counts_by_the_channels_snr(clock):
    flowgraph = Flowgraph()
    curve = qt.error_curve(CODE, flowgraph=flowgraph)
    messages = [
        (9, 100, 10),
        (9, 200, 20),
        (9, 300, 30),
        (12, 400, 40),
        (12, 500, 45),
        (12, 600, 46),
    ]
    for snr, words, errors in messages:
        flowgraph.channel.set_esn0_db(snr)
        report(curve, words, errors)
        clock.now += 0.3
    assert counted(curve) == [(9, 100, 10), (12, 100, 1)]


def test_a_sweep_goes_down_then_up_until_the_errors_cease_and_returns(clock):
    flowgraph, visited = Flowgraph(), []
    curve = qt.error_curve(CODE, low_db=7, high_db=20, step_db=1, flowgraph=flowgraph)
    button = curve._sweep.button
    button.click()

    def over():
        visited.append(snr := flowgraph.channel.esn0_db())
        report(curve, 1000, 100 if snr < 11 else 0, reset_value=snr, resets=int(snr))
        clock.now += 1
        curve._sweep._look()
        return not button.isChecked()

    wait_until(over)
    assert visited == [9, 8, 7, 10, 11, 11, 11] and flowgraph.channel.esn0_db() == 9
    button.click()
    flowgraph.channel.set_esn0_db(15)
    assert over() and flowgraph.channel.esn0_db() == 15


def test_with_several_codes_a_colour_follows_its_code():
    curve = qt.error_curve([CODE, bw.Code(5)], ["A fast", "B fast"])
    for resets, setting in enumerate(["fast", "slow"]):
        curve.set_labels([f"A {setting}", f"B {setting}"])
        for port in (0, 1):
            report(curve, 100, 5, port, reset_value=9, resets=resets)
    curve.refresh()
    lines = curve.widget.figure.axes[0].get_legend().get_lines()[:4]
    colours, dashes = zip(
        *((line.get_color(), line.get_linestyle()) for line in lines), strict=True
    )
    assert colours[0] == colours[1] != colours[2] == colours[3] and dashes == ("-", "--") * 2


def filled(values, **options):
    graph, histogram = gr.top_block(), qt.share_histogram(**options)
    graph.connect(blocks.vector_source_f(values), histogram)
    finish(graph)
    histogram.refresh()
    histogram.widget.draw()
    return histogram


def test_the_histogram_leaves_no_value_out():
    histogram = filled([9] * 50 + [1, 1, 2, 3, 4, 5, 256, 4096], size=8)
    edges, (shares,) = histogram.shares()
    found = {top: 8 * share for top, share in zip(edges[1:], shares, strict=True) if share}
    assert found == {1: 2, 2: 1, 4: 2, 8: 1, 256: 1, 4096: 1}
    assert histogram.notes() == ["Input: mean 546"]

    histogram = filled([-7, -0.5, 0, 0.5, 7], edges=[-1, 0, 1], note="negative")
    assert histogram.shares()[1].tolist() == [[0.4, 0.6]]
    assert histogram.notes() == ["Input: 40.0% negative"]
    assert filled([0.5], edges=[0, 1], top=0.3).widget.figure.axes[0].get_ylim() == (0, 0.3)
    assert filled([]).notes() == ["Input"]


def test_a_curve_that_is_renamed_just_after_the_reset_gets_the_new_name(monkeypatch):
    now = [0]
    monkeypatch.setattr(visits.time, "monotonic", lambda: now[0])
    seen = visits.Visits("old", 8, least_seconds=0.5)
    stats = defaultdict(int, codewords=10, codeword_errors=1)
    seen.update(10, stats)
    now[0] = 1
    seen.update(10, defaultdict(int, stats, resets=1))
    seen.rename("new")
    now[0] = 2
    assert list(seen.totals()) == ["old", "new"]
