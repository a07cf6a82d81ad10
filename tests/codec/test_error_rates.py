# SPDX-License-Identifier: GPL-3.0-or-later
"""Re-simulates the published figures."""

import pytest
from gnuradio import barneswall as bw
from helpers import transmit


def cer(code, algorithm, esn0_db, words):
    decoder = bw.Decoder(code, algorithm)
    batch = min(words, 2**20 // code.n)
    errors = 0
    for seed in range(words // batch):
        bits, symbols = transmit(code, batch, esn0_db, seed)
        errors += (decoder.decode(symbols) != bits).any(axis=1).sum()
    return errors / (words // batch * batch)


# Es/N0 at a CER of 1e-3, from an independent implementation.
PAPER_DECODERS = {
    2: (6.9, 6.1),
    4: (10.9, 10.3),
    5: (13.8, 13.3),
    6: (15.0, 14.5),
    7: (18.2, 17.8),
    8: (19.5, 19.3),
    10: (24.45, 24.3),
}


@pytest.mark.parametrize("m", PAPER_DECODERS)
@pytest.mark.parametrize("algorithm", ["sbwd", "bwcd"])
def test_the_papers_decoders_cross_1e_3_within_0_15_db(m, algorithm):
    """Shallow curves get more words, so that 0.15 dB is about three standard errors or more."""
    code = bw.Code(m)
    esn0_db = PAPER_DECODERS[m][algorithm == "bwcd"]
    words = max(40_000, 2**24 // code.n)
    assert cer(code, algorithm, esn0_db - 0.15, words) > 1e-3
    assert cer(code, algorithm, esn0_db + 0.15, words) < 1e-3


@pytest.mark.parametrize(
    ("m", "shaping", "esn0_db", "words"),
    [
        (4, "box", 8.9, 1_000_000),
        (5, "box", 11.0, 400_000),
        (5, "square", 10.3, 200_000),
        (6, "box", 11.3, 200_000),
        (8, "box", 15.9, 30_000),
    ],
)
def test_the_ensemble_is_below_1e_3(m, shaping, esn0_db, words):
    """The true rates are four or more standard errors lower."""
    assert cer(bw.Code(m, "lattice", shaping=shaping), "ensemble", esn0_db, words) <= 1e-3
