# SPDX-License-Identifier: GPL-3.0-or-later
import itertools

import numpy as np
import pytest
from gnuradio import barneswall as bw
from helpers import faded, modulate, random_bits, tailored, transmit, wrong
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from tailored_reference import Reference


@pytest.mark.parametrize(
    ("m", "k", "channel", "list_size"),
    [
        (3, 7, "awgn", 1),
        (4, 50, "awgn", 3),
        (5, 33, "awgn", 32),
        (6, 130, "awgn", 8),
        (4, 90, "fading", 12),
        (5, 40, "fading", 40),
    ],
)
def test_decisions_match_the_reference(m, k, channel, list_size):
    code = tailored(m, k, shaping="box", channel=channel)
    if channel == "fading":
        bits, symbols, weights = faded(code, 300, code.needed_esn0_db - 2.5)
    else:
        (bits, symbols), weights = transmit(code, 300, code.needed_esn0_db - 1.5), None
    got = bw.Decoder(code, list_size=list_size).decode_details(symbols, weights)
    y, weights = code.from_qam(symbols), 1.0 if weights is None else weights
    expected = Reference(code).decode(y, list_size, weights)
    # Wrong decisions count too. 16 bits can turn a near tie, on about 1 in 20 of the hard words.
    assert 10 < wrong(got.bits, bits).sum() < 150
    assert wrong(got.points, expected).sum() <= 6
    distances = (weights * abs(y - got.points) ** 2).sum(axis=1)
    assert got.squared_distance == pytest.approx(distances, rel=1e-3)


def test_a_shaped_code_does_as_well_as_the_reference_that_knows_the_snr():
    code = tailored(5, 64)
    esn0 = code.needed_esn0_db - 1.2
    bits, symbols = transmit(code, 1000, esn0)
    expected = Reference(code).decode(code.from_qam(symbols / (1 + 10 ** (-esn0 / 10))), 32)
    ours, theirs = wrong(bw.Decoder(code).decode(symbols), bits), wrong(expected, code.encode(bits))
    assert theirs.sum() > 20
    # Few words differ, so this is over three deviations of the difference.
    assert (ours != theirs).sum() <= 20 and ours.sum() <= theirs.sum() + 10


def test_a_list_of_every_codeword_finds_the_nearest():
    code = tailored(4, 8)
    _, symbols = transmit(code, 2000, -4)
    everything = modulate(code, list(itertools.product((0, 1), repeat=8)))
    nearest = (abs(symbols[:, None] - everything) ** 2).sum(axis=2).min(axis=1)
    got = bw.Decoder(code, list_size=256).decode_details(symbols)
    assert got.squared_distance * code.symbol_spacing**2 == pytest.approx(nearest, rel=3e-3)


@pytest.mark.parametrize(
    ("code", "list_size"),
    [
        (tailored(3, 11), 5),
        (tailored(6, 192), 32),
        (tailored(8, 255), 70),
        (tailored(3, 11, channel="any"), 40),
        (tailored(6, 192, channel="any"), 32),
        (tailored(5, 230, channel="any"), 8),
    ],
    ids=str,
)
@pytest.mark.parametrize("weighted", [False, True])
def test_a_word_does_not_depend_on_its_batch_the_threads_or_the_target(code, list_size, weighted):
    k = code.k
    bits, symbols, weights = faded(code, 40_003 // code.n, code.needed_esn0_db - 0.5, k_factor=30)

    def results(which, **options):
        decoder = bw.Decoder(code, list_size=list_size, **options)
        got = decoder.decode_details(symbols[which], weights[which] if weighted else None)
        return np.column_stack([got.bits, got.attempts, got.trusted, got.squared_distance])

    whole, points = results(slice(None)), code.encode(bits[:40])
    hardest = np.argsort(whole[:, k], kind="stable")[-20:]
    assert whole[hardest[-1], k] == list_size
    assert np.array_equal(results(slice(None, None, -1))[::-1], whole)
    assert np.array_equal(results(slice(None), threads=3), whole)
    for w in [*range(5), *hardest]:
        assert np.array_equal(results([w])[0], whole[w])
    for target in bw.simd_targets():
        bw.set_simd_target(target)
        assert np.array_equal(results([*range(20), *hardest]), whole[[*range(20), *hardest]])
        assert np.array_equal(code.encode(bits[:40]), points)


def test_effort_follows_doubt_and_a_longer_list_mends_more():
    code = tailored(8, 768)
    efforts = [
        bw.Decoder(code).decode_details(transmit(code, 300, db)[1]).attempts for db in (7, 10.1, 13)
    ]
    assert [set(effort) for effort in efforts] == [{32}, {1, 8, 32}, {1}]
    assert efforts[1].mean() < 5
    bits, symbols = transmit(code, 400, 9.2)
    errors = [
        wrong(bw.Decoder(code, list_size=size).decode(symbols), bits).sum()
        for size in (1, 2, 8, 32, 256)
    ]
    assert errors == sorted(set(errors), reverse=True)


@pytest.mark.parametrize(("m", "k"), [(4, 32), (6, 64), (6, 192)])
def test_trusted_catches_nine_in_ten_wrong_words_and_few_others(m, k):
    code = tailored(m, k)
    sent, noise, flags = random_bits((2**16 // code.n, k)), bw.GaussianNoise(1), []
    symbols, decoder = modulate(code, sent), bw.Decoder(code)
    for _ in range(400):
        got = decoder.decode_details(noise.add(symbols, 10 ** ((0.2 - code.needed_esn0_db) / 20)))
        flags += list(got.trusted[wrong(got.bits, sent)])
        assert got.trusted.mean() > 0.93
        if len(flags) >= 200:
            break
    assert len(flags) >= 200, "too few errors to judge the flag by"
    # About 96% are caught, so 90% is four deviations off.
    assert np.mean(flags) < 0.1


@pytest.mark.parametrize(
    ("code", "algorithm"),
    [
        (bw.Code(4), "sbwd"),
        (bw.Code(6, "lattice"), "bwcd"),
        (bw.Code(6, "lattice"), "ensemble"),
        (bw.Code(5, shaping="square"), "ensemble"),
        (bw.Code(7, "lattice", extra_bits=2, normalize=False), "ensemble"),
        (tailored(6, 192), "list"),
        (tailored(6, 400, shaping="box"), "list"),
        (tailored(8, 128), "list"),
        (tailored(6, 192, channel="any"), "list"),
        (tailored(7, 800, channel="any"), "list"),
    ],
    ids=str,
)
def test_a_wrong_word_that_has_faded_is_not_trusted(code, algorithm):
    bits = random_bits((100, code.k))
    for gain in (0, 0.01, 0.1, 0.3, 0.4):
        got = bw.Decoder(code, algorithm).decode_details(gain * modulate(code, bits))
        assert not (got.trusted & wrong(got.bits, bits)).any(), gain


@settings(derandomize=True, deadline=None, database=None, max_examples=60)
@given(size=st.sampled_from([(3, 1), (3, 64), (5, 80), (6, 31), (6, 500)]), data=st.data())
def test_any_floats_spoil_only_their_own_word(size, data):
    code = tailored(*size, channel=data.draw(st.sampled_from(["awgn", "any"])))
    bits = random_bits((5, code.k))
    symbols, weights = modulate(code, bits), np.ones((5, code.n), np.float32)
    symbols[2] = data.draw(arrays(np.float32, 2 * code.n)).view(np.complex64)
    any_weight = st.floats(0, allow_infinity=False, width=32)
    weights[2] = data.draw(arrays(np.float32, code.n, elements=any_weight))
    for each in (None, weights):
        got = bw.Decoder(code).decode_details(symbols, each)
        assert np.array_equal(np.delete(got.bits, 2, 0), np.delete(bits, 2, 0))
        assert np.array_equal(bw.Decoder(code).decode(code.to_qam(got.points)), got.bits)
        if not np.isfinite(symbols[2][slice(None) if each is None else each[2] > 0]).all():
            assert not got.trusted[2] and got.squared_distance[2] == np.inf


@pytest.mark.parametrize(
    ("code", "options", "message"),
    [
        (tailored(6, 64), {"algorithm": "bwcd"}, "needs the 'list' decoder"),
        (tailored(5, 64), {"algorithm": "ensemble"}, "needs the 'list' decoder"),
        (bw.Code(6), {"algorithm": "list"}, "code takes 'bwcd' or 'sbwd'"),
        (bw.Code(5), {"algorithm": "list"}, "code takes 'ensemble', 'bwcd' or 'sbwd'"),
        (tailored(6, 64), {"list_size": 0}, "list_size .* 1 to 256, not 0"),
        (tailored(6, 64), {"list_size": 257}, "not 257"),
    ],
    ids=str,
)
def test_bad_settings(code, options, message):
    with pytest.raises(ValueError, match=message):
        bw.Decoder(code, **options)


@pytest.mark.parametrize("code", [bw.Code(5), bw.Code(6), tailored(6, 64)], ids=str)
def test_the_table_says_which_decoders_fit(code):
    assert (
        bw.Decoder(code).algorithm
        == code.default_algorithm
        == ("list" if code.tailored else "bwcd")
    )
    for algorithm in bw.algorithms():
        if algorithm.misfit(code):
            with pytest.raises(ValueError) as refusal:
                bw.Decoder(code, algorithm.name)
            assert str(refusal.value) == algorithm.misfit(code)
        else:
            assert bw.Decoder(code, algorithm.name).takes_weights == algorithm.takes_weights


def test_a_tailored_code_has_no_trace():
    with pytest.raises(ValueError, match="'ring' or 'lattice'"):
        bw.Decoder(tailored(3, 8)).trace(np.zeros(8))
