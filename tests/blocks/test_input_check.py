# SPDX-License-Identifier: GPL-3.0-or-later
"""The decoder's warning that its input does not look like its code."""

import numpy as np
import pytest
from gnuradio import barneswall as bw
from helpers import modulate, random_bits, through, transmit

# Each at an SNR where some words are wrong.
LINKS = [
    (bw.Code(4), "sbwd", 8),
    (bw.Code(6), "bwcd", 12),
    (bw.Code(6, "lattice"), "ensemble", 10),
    (bw.Code(8, "tailored", k=768), "list", 9.5),
]
HARD_TO_TELL = [
    (bw.Code(1), "bwcd", 2),
    (bw.Code(2), "bwcd", 3),
    (bw.Code(6, normalize=False, extra_bits=3), "bwcd", 22),
    (bw.Code(8, "tailored", k=64), "list", -5.5),
    (bw.Code(6, "tailored", k=1), "list", -16),
]
each_link = pytest.mark.parametrize(("code", "algorithm", "esn0_db"), LINKS, ids=str)


def warnings(capfd, code, algorithm, symbols, **options):
    through(symbols, bw.decoder_cb(code, algorithm, **options), chunk=1000)
    return [line for line in "".join(capfd.readouterr()).splitlines() if "warning" in line]


@pytest.mark.parametrize(("code", "algorithm", "esn0_db"), LINKS + HARD_TO_TELL, ids=str)
def test_a_working_link_is_quiet(capfd, code, algorithm, esn0_db):
    words = 20_000 // code.n
    constant = modulate(code, np.zeros((words, code.k), np.uint8))
    for symbols in (transmit(code, words, esn0_db)[1], constant, 0 * constant):
        assert warnings(capfd, code, algorithm, symbols) == []


@each_link
@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (lambda code, sent: code.from_qam(sent), "Put the QAM Mapper"),
        (lambda code, sent: 3 * sent, "Correct its gain"),
        (lambda code, sent: 0.1 * sent, "Correct its gain"),
        (lambda code, sent: sent[3:], 'use align="search"'),
        (lambda code, sent: bw.GaussianNoise().add(sent, 2), "the SNR is too low"),
        (lambda code, sent: np.random.default_rng(0).permutation(sent), "its symbols are clean"),
        (lambda code, sent: np.nan * sent, "NaNs"),
    ],
)
def test_a_fault_is_named_once(capfd, code, algorithm, esn0_db, fault, cause):
    sent = transmit(code, 10_000 // code.n, esn0_db + 10)[1].ravel()
    (line,) = warnings(capfd, code, algorithm, fault(code, sent))
    assert "does not look like the code" in line and cause in line


@pytest.mark.parametrize("turns", [1, 2, 3])
def test_a_quarter_turn_is_named(capfd, turns):
    code = bw.Code(6, "tailored", k=64)
    (line,) = warnings(capfd, code, "list", transmit(code, 50, 12)[1] * 1j**turns)
    assert f"its phase is {90 * turns} degrees off" in line


def test_a_low_snr_is_never_blamed_on_something_else(capfd):
    code = bw.Code(6, "tailored", k=192, shaping="box")
    for seed in range(20):
        (line,) = warnings(capfd, code, "list", transmit(code, 32, 5, seed)[1])
        assert "the SNR is too low" in line


def test_a_short_stream_of_another_code_and_a_late_fault_are_noticed(capfd):
    code, other = bw.Code(6, "tailored", k=192), bw.Code(6, "lattice")
    wrong = modulate(other, random_bits((300, 192)))
    assert len(warnings(capfd, code, "list", wrong[:10])) == 1
    right = modulate(code, random_bits((200, 192)))
    assert len(warnings(capfd, code, "list", np.r_[right, wrong])) == 1
