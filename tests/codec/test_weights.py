# SPDX-License-Identifier: GPL-3.0-or-later
"""The list decoder's weights, and the fading channel that makes them."""

import numpy as np
import pytest
from gnuradio import barneswall as bw
from helpers import faded, modulate, random_bits, tailored, transmit, wrong
from scipy import stats

CODES = [tailored(m, k, channel="fading") for m, k in [(6, 20), (6, 64), (6, 192), (7, 1000)]]
CODES += [tailored(m, k, channel="any") for m, k in [(6, 64), (6, 192), (7, 1000)]]


@pytest.mark.parametrize("code", CODES, ids=str)
def test_a_weight_of_zero_erases_whatever_the_sample_holds(code):
    bits, symbols = transmit(code, 60, code.needed_esn0_db + 3)
    weights = np.ones(symbols.shape)
    weights[range(60), range(60)] = 0
    weights[:, -5:] = code.rate > 3  # at high rates too few checks are left for more
    results = []
    for junk in (0, 1e30, np.nan, complex(np.inf, -3), 0.7j):
        got = bw.Decoder(code).decode_details(np.where(weights > 0, symbols, junk), weights)
        assert np.array_equal(got.bits, bits) and got.trusted.all()
        results.append(np.column_stack([got.squared_distance, got.attempts]))
    assert (np.array(results) == results[0]).all()


@pytest.mark.parametrize("code", CODES, ids=str)
def test_a_word_with_no_weight_is_not_trusted(code):
    symbols = modulate(code, random_bits((3, code.k)))
    assert not bw.Decoder(code).decode_details(symbols, np.zeros(code.n)).trusted.any()


@pytest.mark.parametrize("code", CODES, ids=str)
def test_only_the_weights_ratios_matter(code):
    margin_db = -1.5 if code.channel == "fading" else 2  # The other's figure is for noise alone.
    bits, symbols, weights = faded(code, 500, code.needed_esn0_db + margin_db)
    decoder = bw.Decoder(code)
    plain = decoder.decode(symbols, weights)
    for exact in (2.0**-60, 2.0**70):
        assert np.array_equal(decoder.decode(symbols, exact * weights), plain)
    # Another scale rounds differently, which turns a few of the hardest words.
    assert (wrong(decoder.decode(symbols, 3e-5 * weights), bits) != wrong(plain, bits)).sum() <= 8
    assert wrong(decoder.decode(symbols), bits).sum() > max(100, 3 * wrong(plain, bits).sum())


@pytest.mark.parametrize(
    "code", [*CODES, tailored(8, 768), tailored(6, 300, shaping="box")], ids=str
)
def test_weights_may_span_80_db(code):
    rng = np.random.default_rng(2)
    bits = random_bits((100, code.k))
    sent, noise = modulate(code, bits), bw.GaussianNoise(2).add(np.zeros((100, code.n)), 1)
    snr = 10 ** (code.needed_esn0_db / 10)
    one_strong = np.where(np.arange(code.n) == 5, 1e8, 1)
    spreads = [
        10 ** rng.uniform(0, 8, sent.shape),
        one_strong,
        10.0 ** (8 * rng.integers(0, 2, sent.shape)),
    ]
    # Even the weakest symbols have 3 dB to spare, and the code needs them.
    for weights in spreads:
        for received in (sent, sent + noise / np.sqrt(2 * snr * weights)):
            assert np.array_equal(bw.Decoder(code).decode(received, weights), bits)


def test_equal_weights_do_as_well_as_none():
    code = tailored(6, 192)
    bits, symbols = transmit(code, 2000, 9.7)
    plain, weighted = (
        wrong(bw.Decoder(code).decode(symbols, w), bits) for w in (None, np.full(64, 7))
    )
    assert plain.sum() > 50 and (plain != weighted).sum() <= 10


@pytest.mark.parametrize("channel", ["awgn", "fading", "any"])
def test_slow_fading_leaves_no_floor(channel):
    code = tailored(6, 192, channel=channel)
    bits, symbols, weights = faded(code, 5000, 65, hold=16)
    assert np.array_equal(bw.Decoder(code).decode(symbols, weights), bits)


def test_the_weights_at_the_edges_of_their_range_are_taken():
    code = tailored(3, 8)
    weights = np.r_[-0.0, 0, 1e-45, np.full(5, np.finfo(np.float32).max)].astype(np.float32)
    symbols = code.to_qam(code.encode(np.ones(8, np.uint8)))
    decoder = bw.Decoder(code)
    assert np.array_equal(decoder.decode(symbols, weights), decoder.decode(symbols, abs(weights)))


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        (np.r_[np.ones(7), -0.5], "finite and 0 or more, not -0.5 at symbol 7"),
        (np.r_[np.nan, np.ones(7)], "not nan at symbol 0"),
        (np.r_[np.ones(7), np.inf], "not inf"),
        (np.r_[-0.0, -np.inf, np.ones(6)], "not -inf at symbol 1"),
        (np.ones(8, complex), r"real numbers, each a \|gain\|\*\*2"),
        (np.ones(16), r"weights must have shape \(\.\.\., 8\), not \(16,\)"),
        (np.ones((3, 8)), r"the symbols' shape, \(2, 8\), not \(3, 8\)"),
    ],
)
def test_bad_weights(weights, message):
    with pytest.raises(ValueError, match=message):
        bw.Decoder(tailored(3, 8)).decode(np.zeros((2, 8)), weights)


@pytest.mark.parametrize("algorithm", ["sbwd", "bwcd", "ensemble"])
def test_the_other_decoders_say_what_to_use(algorithm):
    with pytest.raises(ValueError, match="tailored code with the 'list' decoder"):
        bw.Decoder(bw.Code(3), algorithm).decode(np.zeros(8), weights=np.ones(8))


@pytest.mark.parametrize("k_factor", [0, 4])
def test_gains_are_rician_and_the_noise_is_divided_by_them(k_factor):
    received, weights = bw.Fading(3, k_factor).apply(np.full(50_000, 1j), 0.5)
    # Both tests fail one time in 1000 on a right channel.
    scaled = 2 * (k_factor + 1) * weights
    assert stats.kstest(scaled, stats.ncx2(2, max(2 * k_factor, 1e-9)).cdf).pvalue > 1e-3
    assert stats.kstest(abs(received - 1j) ** 2 * weights / 0.25, "expon").pvalue > 1e-3


@pytest.mark.parametrize("hold", [1, 7, 300])
def test_a_gain_holds_however_the_calls_are_cut(hold):
    whole = bw.Fading(5, 1, hold).apply(np.ones(2100), 0.1)
    channel = bw.Fading(5, 1, hold)
    pieces = [channel.apply(np.ones(size), 0.1) for size in (1, 0, 255, 257, 6, 1581)]
    assert np.array_equal(np.hstack(pieces), whole)
    assert np.array_equal(np.flatnonzero(np.diff(whole[1])) + 1, np.arange(hold, 2100, hold))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k_factor": -1}, "k_factor .* not -1"),
        ({"k_factor": np.nan}, "not nan"),
        ({"hold": 0}, "hold .* not 0"),
    ],
)
def test_bad_fading(options, message):
    with pytest.raises(ValueError, match=message):
        bw.Fading(**options)
