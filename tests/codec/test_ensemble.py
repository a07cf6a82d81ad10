# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
import reference
from gnuradio import barneswall as bw
from helpers import LATTICE_CODES, code_id, esn0_at_radius, transmit


@pytest.mark.parametrize("code", LATTICE_CODES, ids=code_id)
@pytest.mark.parametrize("attempts", [2, 40, 100])
def test_every_attempt_gives_a_codeword(code, attempts):
    """In noise this strong any attempt may win, so each transform has to keep the lattice."""
    _, symbols = transmit(code, max(8, 2048 // code.n), esn0_at_radius(code, 0.3 * code.m))
    got = bw.Decoder(code, "ensemble", attempts=attempts).decode_details(symbols)
    assert np.array_equal(got.points, code.encode(got.bits))
    assert got.attempts.min() >= 1 and got.attempts.max() <= attempts
    first = bw.Decoder(code, "ensemble", attempts=1).decode_details(symbols)
    assert code.m == 1 or (got.squared_distance < first.squared_distance).any()


@pytest.mark.parametrize("m", range(1, 9))
def test_the_transforms_keep_the_lattice(m):
    rng = np.random.default_rng(m)
    basis = reference.subsets(m) * (reference.PHI ** reference.weights(m))[:, None]
    position_bits = np.arange(2**m)[:, None] >> np.arange(m) & 1
    form = np.tril(rng.integers(0, 2, (m, m))) * (2 - np.eye(m, dtype=int))
    phases = 1j ** (np.einsum("pa,ab,pb->p", position_bits, form, position_bits) % 4)
    butterflies = (-1) ** (position_bits @ position_bits.T) / reference.PHI**m
    upper = np.triu(rng.integers(0, 2, (m, m)), 1) + np.eye(m, dtype=int)
    order = (position_bits @ upper[rng.permutation(m)] % 2) @ 2 ** np.arange(m)
    for transform in (np.diag(phases), butterflies, np.eye(2**m)[order]):
        assert np.allclose(transform @ transform.conj().T, np.eye(2**m))
        assert reference.in_lattice(basis @ transform).all()
    assert not reference.in_lattice(basis * np.r_[1j, np.ones(2**m - 1)]).all() or m == 1


@pytest.mark.parametrize("shaping", ["box", "square"])
def test_near_an_exhaustive_search_at_m_3(shaping):
    code = bw.Code(3, shaping=shaping)
    bits, symbols = transmit(code, 60_000, 7.0)
    messages = reference.all_messages(code)
    book = code.to_qam(code.encode(messages)).view(np.float32)
    half_energy = (book**2).sum(axis=1) / 2
    parts = np.array_split(symbols.view(np.float32), 100)
    best = np.concatenate([(part @ book.T - half_energy).argmax(axis=1) for part in parts])
    exhaustive = (messages[best] != bits).any(axis=1).sum()
    errors = (bw.Decoder(code, "ensemble").decode(symbols) != bits).any(axis=1).sum()
    assert exhaustive > 100
    assert errors <= 1.3 * exhaustive


def test_one_attempt_is_the_bwcd_with_a_tight_trim():
    code = bw.Code(6, "lattice")
    _, symbols = transmit(code, 500, 11)
    once = bw.Decoder(code, "ensemble", attempts=1).decode(symbols)
    assert np.array_equal(once, bw.Decoder(code, epsilon=0).decode(symbols))


def test_more_attempts_never_end_farther_and_a_good_channel_costs_few():
    code = bw.Code(6, "lattice")
    _, symbols = transmit(code, 2000, 10.5)
    few, many = (
        bw.Decoder(code, "ensemble", attempts=a).decode_details(symbols) for a in (16, 4096)
    )
    # Candidates are compared in fixed point, which is good to about 1%.
    assert (many.squared_distance <= 1.01 * few.squared_distance).all()
    assert many.attempts.max() == 4096
    good = bw.Decoder(code, "ensemble").decode_details(transmit(code, 2000, 14)[1])
    assert good.attempts.mean() < 1.05


@pytest.mark.parametrize(
    ("m", "esn0_db", "words", "caught"),
    [(4, 8.3, 50_000, 0.65), (6, 10.7, 20_000, 0.85), (8, 15.2, 3000, 0.98)],
)
def test_the_flag_catches_wrong_words(m, esn0_db, words, caught):
    """The shares are three or more standard errors under those measured."""
    code = bw.Code(m, "lattice")
    bits, symbols = transmit(code, words, esn0_db)
    got = bw.Decoder(code, "ensemble").decode_details(symbols)
    wrong = (got.bits != bits).any(axis=1)
    assert wrong.sum() > 40
    assert (~got.trusted[wrong]).mean() >= caught
    assert got.trusted[~wrong].mean() > 0.9
