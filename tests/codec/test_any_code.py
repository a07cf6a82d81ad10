# SPDX-License-Identifier: GPL-3.0-or-later
"""channel="any". What it shares with the other tailored codes is tested with them."""

import json

import numpy as np
import pytest
from any_reference import AnyReference, least_strengths, message_rows
from gnuradio import barneswall as bw
from helpers import ROOT, faded, modulate, random_bits, tailored, transmit, wrong


def any_code(m, k, **options):
    return tailored(m, k, channel="any", **options)


def through(code, gains, esn0_db, words):
    """Each symbol meets a gain that `gains(rng, shape)` draws."""
    weights = gains(np.random.default_rng(1), (words, code.n)).astype(np.float32)
    bits = random_bits((min(words, 128), code.k))
    bits, sent = (np.resize(each, (words, each.shape[1])) for each in (bits, modulate(code, bits)))
    noise = bw.GaussianNoise(1).add(np.zeros_like(sent), 10 ** (-esn0_db / 20))
    return bits, sent + noise / np.sqrt(np.maximum(weights, 1e-9)), weights


CHANNELS = {
    "noise": lambda rng, shape: np.ones(shape),
    "rayleigh": lambda rng, shape: rng.exponential(size=shape),
    "tenth erased": lambda rng, shape: rng.random(shape) > 0.1,
    "quarter erased": lambda rng, shape: rng.random(shape) > 0.25,
    "deep notches": lambda rng, shape: 1 + np.cos(rng.uniform(0, np.pi, shape)),
}


@pytest.mark.parametrize("shaping", ["voronoi", "box"])
@pytest.mark.parametrize(("m", "k"), [(3, 1), (3, 13), (3, 64), (4, 40), (5, 161), (7, 45)])
def test_encoding_matches_the_reference(m, k, shaping):
    code = any_code(m, k, shaping=shaping)
    reference, bits = AnyReference(code), random_bits((5, k))
    points = code.encode(bits)
    assert np.array_equal(reference.encode(bits, reference.bits_of("s", points)), points)
    other_shaping = random_bits(reference.bits_of("s", points).shape, 1).astype(int)
    others = code.to_qam(reference.encode(bits, other_shaping))
    assert np.array_equal(bw.Decoder(code).decode(others), bits)


def test_the_stored_words_follow_the_format_page():
    words = json.loads((ROOT / "tests/codec/vectors/any.json").read_text())["words"]
    assert len(words) == 16
    for word in words:
        reference = AnyReference(any_code(word["m"], word["k"], shaping=word["shaping"]))
        point = np.array([word["point_re"]]) + 1j * np.array([word["point_im"]])
        bits = np.array([list(map(int, word["bits"]))])
        assert np.array_equal(reference.encode(bits, reference.bits_of("s", point)), point)


@pytest.mark.parametrize(
    ("m", "k", "late_frozen"), [(6, 40, 7), (7, 250, 8), (8, 768, 9), (6, 330, 7), (6, 500, 7)]
)
def test_the_rows_are_those_of_the_design_in_floating_point(m, k, late_frozen):
    code = any_code(m, k)
    reference, kinds = AnyReference(code), np.array(list("".join(code.rows)))
    shaping = set(np.flatnonzero(kinds == "s"))
    taken = k + late_frozen + len(shaping)
    strengths = least_strengths(reference.block_z, 2 * code.n, taken, 15 / 8)
    strengths += [5 / 64 * row.bit_count() for row in range(kinds.size)]
    # The integers interpolate more coarsely, which can turn a near tie.
    assert (kinds[message_rows(strengths, k, late_frozen, shaping)] != "m").sum() <= 2


@pytest.mark.parametrize(
    ("m", "k", "shaping"), [(5, 24, "box"), (5, 60, "voronoi"), (5, 96, "box"), (4, 110, "voronoi")]
)
def test_it_comes_near_the_reference_that_knows_the_snr(m, k, shaping):
    code = any_code(m, k, shaping=shaping)
    esn0 = code.needed_esn0_db + 0.5
    bits, symbols, weights = faded(code, 400, esn0)
    expected = AnyReference(code).decode(code.from_qam(symbols), 8, weights * 10 ** (esn0 / 10))
    got = bw.Decoder(code, list_size=8).decode_details(symbols, weights)
    ours, theirs = wrong(got.bits, bits), wrong(expected, code.encode(bits))
    assert 20 < theirs.sum() < 200
    # A quarter more errors is about 0.2 dB here. The worst of these has an eighth more.
    assert (ours != theirs).sum() <= 30 and ours.sum() <= 1.25 * theirs.sum()
    assert np.array_equal(got.points[~ours], code.encode(bits)[~ours])


@pytest.mark.parametrize(
    ("channel", "esn0_db"),
    [("noise", 10.6), ("rayleigh", 13.25), ("tenth erased", 11.9), ("deep notches", 13.1)],
)
def test_one_code_passes_on_every_channel(channel, esn0_db):
    code = any_code(8, 768)
    bits, symbols, weights = through(code, CHANNELS[channel], esn0_db, 2000)
    # About 5 are expected, and 20 is a CER of 1e-2.
    assert wrong(bw.Decoder(code).decode(symbols, weights), bits).sum() < 20


@pytest.mark.parametrize("m", [8, 10])
def test_a_quarter_of_the_symbols_may_be_erased(m):
    code = any_code(m, 3 << m)
    bits, symbols, weights = through(code, CHANNELS["quarter erased"], 25, 2**16 // code.n)
    got = bw.Decoder(code).decode_details(symbols, weights)
    assert np.array_equal(got.bits, bits) and got.trusted.all()


def test_most_words_bear_three_clicks_that_no_weight_marks():
    errors = {}
    for channel in ("any", "bursty"):
        code = tailored(8, 768, channel=channel)
        bits, symbols = transmit(code, 200, 14)
        symbols[:, [7, 100, 101]] = 30 - 30j
        errors[channel] = wrong(bw.Decoder(code).decode(symbols), bits).sum()
    # About 30 and 200.
    assert errors["any"] < 55 and errors["bursty"] > 150


@pytest.mark.parametrize(("m", "k"), [(4, 32), (6, 64), (6, 192), (7, 900)])
@pytest.mark.parametrize(("channel", "margin_db"), [("noise", -0.6), ("rayleigh", 1.8)])
def test_trusted_catches_nine_in_ten_wrong_words(m, k, channel, margin_db):
    code = any_code(m, k)
    bits, symbols, weights = through(
        code, CHANNELS[channel], code.needed_esn0_db + margin_db, 2**18 // code.n
    )
    got = bw.Decoder(code).decode_details(symbols, weights)
    errors = wrong(got.bits, bits)
    assert errors.sum() > 20 and got.trusted.mean() > 0.5
    assert got.trusted[errors].mean() < 0.1


def test_effort_follows_doubt():
    code = any_code(8, 768)
    efforts = [
        bw.Decoder(code).decode_details(transmit(code, 200, db)[1]).attempts for db in (7, 11.8, 14)
    ]
    assert set(efforts[0]) == {32} and efforts[1].mean() < 1.5 and set(efforts[2]) == {1}


@pytest.mark.parametrize("shaping", ["voronoi", "box"])
@pytest.mark.parametrize(("m", "k"), [(5, 45), (6, 165), (6, 281), (7, 131), (7, 801)])
def test_sizes_between_need_what_they_say(m, k, shaping):
    code = any_code(m, k, shaping=shaping)
    errors = []
    for margin_db in (-1.3, 0.4):
        bits, symbols, _ = through(code, CHANNELS["noise"], code.needed_esn0_db + margin_db, 1000)
        errors.append(wrong(bw.Decoder(code).decode(symbols), bits).sum())
    # Over 20 and under 0.5 are expected.
    assert errors[0] > 8 and errors[1] < 6
