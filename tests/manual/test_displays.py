# SPDX-License-Identifier: GPL-3.0-or-later
import os

import pmt
import pytest
from gnuradio import barneswall as bw
from gnuradio.barneswall import qt
from gnuradio.barneswall.qt.display import describe
from PyQt5 import QtWidgets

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
        | {"locked": True, "bits": 3200, "codewords": 100, "ber": 0.0, "cer": 0.0}
        | changes
    )


def test_the_display_never_shows_a_misleading_zero():
    assert describe(None)[0].startswith("not locked")
    assert describe(stats(locked=False))[:3] == ["not locked", "-", "-"]
    assert describe(stats(ber_high=0.036))[1] == "< 3.6e-02  (no errors)"
    assert describe(stats(idle_seconds=1), age=4)[0] == "nothing received for 5 s"
    assert describe(stats(slips=2, lost_bits=1500))[0].endswith("slips 2, bits lost 1,500")


def test_the_curve_adds_up_visits_and_ignores_other_messages():
    curve = qt.error_curve(CODE, ["$a", "_b"])
    for snr, words in [(9.0, 100), (9.0, 300), (10.0, 50), (9.0, 20), (None, 7)]:
        curve._receive_1(pmt.to_pmt(stats(reset_value=snr, codewords=words, codeword_errors=2)))
    for message in (pmt.PMT_T, pmt.intern("x"), pmt.cons(pmt.PMT_NIL, pmt.make_u8vector(2, 0))):
        curve._receive_0(message)
    first, second = curve.points()
    assert first == []
    assert [(p.esn0_db, p.codewords, p.codeword_errors) for p in second] == [
        (9, 320, 4),
        (10, 50, 2),
    ]
    curve._receive_1(pmt.to_pmt(stats(reset_value=9.0, codewords=5)))
    assert curve.points()[1][0].codewords == 5
    curve.refresh()
    curve.widget.draw()


def test_the_curve_refuses_a_bound_that_its_rate_lacks():
    with pytest.raises(ValueError, match=r"'uncoded', 'capacity'\], not 'normal'"):
        qt.error_curve(CODE, rate="ber", bounds=["normal"])
