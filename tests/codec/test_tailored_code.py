# SPDX-License-Identifier: GPL-3.0-or-later
import itertools
import json
import pickle

import numpy as np
import pytest
from gnuradio import barneswall as bw
from helpers import ROOT, modulate, random_bits, tailored
from hypothesis import given, settings
from hypothesis import strategies as st
from tailored_reference import Reference

SHAPINGS = ("voronoi", "box")
CHANNELS = ("awgn", "bursty", "fading", "any")
SIZES = [(3, 1), (3, 13), (3, 64), (4, 16), (5, 81), (6, 192), (7, 45), (8, 1537), (9, 700)]


@st.composite
def codes(draw):
    m = draw(st.integers(3, 10))
    return tailored(
        m,
        draw(st.integers(1, 8 * 2**m)),
        shaping=draw(st.sampled_from(SHAPINGS)),
        channel=draw(st.sampled_from(CHANNELS)),
        normalize=draw(st.booleans()),
    )


@pytest.mark.parametrize("shaping", SHAPINGS)
@pytest.mark.parametrize(("m", "k"), SIZES)
def test_encoding_matches_the_reference(m, k, shaping):
    code = tailored(m, k, shaping=shaping)
    reference, bits = Reference(code), random_bits((5, k))
    points = code.encode(bits)
    assert np.array_equal(reference.encode(bits, reference.bits_of("s", points)), points)
    assert "".join(code.rows).count("m") == k


def test_the_stored_words_follow_the_format_page():
    words = json.loads((ROOT / "tests/codec/vectors/tailored.json").read_text())["words"]
    assert len(words) == 30
    for word in words:
        code = tailored(word["m"], word["k"], shaping=word["shaping"], channel=word["channel"])
        point = np.array([word["point_re"]]) + 1j * np.array([word["point_im"]])
        bits, reference = np.array([list(map(int, word["bits"]))]), Reference(code)
        assert np.array_equal(reference.encode(bits, reference.bits_of("s", point)), point)


def test_shaping_saves_as_much_energy_as_the_reference():
    code = tailored(6, 192)
    bits = random_bits((200, code.k))
    ours = np.mean(abs(modulate(code, bits)) ** 2)
    # The same messages, so only ties differ. A list of 1 would be 4% off.
    assert ours == pytest.approx(
        np.mean(abs(code.to_qam(Reference(code).shape(bits, 8))) ** 2), rel=0.004
    )
    uniform_of_equal_entropy = code.width**2 / 4 ** (code.rows[-1].count("s") / 128) / 6
    assert 10 * np.log10(uniform_of_equal_entropy * code.symbol_spacing**2 / ours) > 0.9


def test_any_shaping_bits_decode_to_the_message():
    code = tailored(5, 100)
    bits = random_bits((50, code.k))
    points = Reference(code).encode(
        bits, random_bits((50, code.rows[-1].count("s")), 1).astype(int)
    )
    assert np.array_equal(bw.Decoder(code).decode(code.to_qam(points)), bits)


@pytest.mark.parametrize("m", [3, 4, 5])
def test_every_short_code_decodes_its_noiseless_words(m):
    for k, shaping, channel in itertools.product(range(1, 8 * 2**m + 1), SHAPINGS, CHANNELS):
        code, bits = tailored(m, k, shaping=shaping, channel=channel), random_bits((16, k), k)
        assert np.array_equal(bw.Decoder(code).decode(modulate(code, bits)), bits), code


@pytest.mark.parametrize("m", range(6, 11))
def test_the_ends_of_the_range_decode(m):
    for k, shaping, channel in itertools.product((1, 2, m + 3, 8 * 2**m), SHAPINGS, CHANNELS):
        code, bits = tailored(m, k, shaping=shaping, channel=channel), random_bits((4, k), k)
        assert np.array_equal(bw.Decoder(code).decode(modulate(code, bits)), bits), code


@settings(derandomize=True, deadline=None, database=None, max_examples=120)
@given(code=codes())
def test_any_code_round_trips_at_its_stated_energy(code):
    bits = random_bits((2**14 // code.n + 2, code.k))
    bits[0], bits[1] = 0, 1
    symbols = modulate(code, bits)
    got = bw.Decoder(code, list_size=1).decode_details(symbols)
    assert np.array_equal(got.bits, bits)
    assert np.array_equal(got.points, code.encode(bits))
    assert got.in_box.all() and got.squared_distance.max() < 1e-3
    assert got.points.view(np.float32).max() < code.width == code.height == 2 ** (code.levels / 2)

    energies = np.mean(abs(symbols) ** 2, axis=1) / code.symbol_energy
    # Over 16,384 symbols a box's mean energy has a deviation of 0.5%.
    assert energies.mean() == pytest.approx(1, abs=0.025)
    # Constant data is one word like any other: within five deviations.
    assert abs(energies[:2] - 1).max() < 5 * 0.63 / np.sqrt(code.n)


@pytest.mark.parametrize(("m", "k"), [(3, 5), (3, 12), (4, 11)])
def test_the_stated_distance_is_a_lower_bound(m, k):
    code = tailored(m, k)
    points = code.encode(list(itertools.product((0, 1), repeat=k))).view(np.float32)
    norms = (points**2).sum(axis=1)
    distances = norms + norms[:, None] - 2 * points @ points.T
    np.fill_diagonal(distances, np.inf)
    assert distances.min() >= code.min_squared_distance >= 2


def test_shaping_is_the_default_where_it_gains():
    assert (
        tailored(8, 768) == tailored(8, 768, shaping="voronoi") != tailored(8, 768, shaping="box")
    )
    assert tailored(8, 128).shaping == "box"
    assert tailored(8, 128, shaping="voronoi").rows == tailored(8, 128).rows


def test_one_description_serves_every_form():
    code = bw.Code(8, "Tailored", k=np.int64(769), shaping="BOX", channel="Fading")
    assert code.to_dict() == {
        "m": 8,
        "construction": "tailored",
        "normalize": True,
        "shaping": "box",
        "k": 769,
        "channel": "fading",
        "design": "v1",
    }
    assert str(code) == "tailored (256, 769) box fading"
    for each in (code, bw.Code(5, extra_bits=2, shaping="square")):
        copies = [bw.Code.from_dict(each.to_dict()), eval(repr(each), {"Code": bw.Code})]
        assert {each, pickle.loads(pickle.dumps(each)), *copies} == {each}
        assert set(each.to_dict()) < set(bw.Code.option_names())
    assert len({code, tailored(8, 769, shaping="box"), tailored(8, 768, shaping="box")}) == 3


def test_a_released_pickle_loads():
    released = b"\x80\x02cgnuradio.barneswall._codec\nCode\n)\x81(K\x07X\x07\x00\x00\x00lattice\x89K\x02X\x06\x00\x00\x00squaretb."  # noqa: E501
    assert pickle.loads(released) == bw.Code(
        7, "lattice", normalize=False, extra_bits=2, shaping="square"
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"m": 2, "k": 4}, "m must .* 3 to 10, not 2"),
        ({"m": 11, "k": 4}, "3 to 10, not 11"),
        ({"m": 6}, "needs k.* 1 to 512"),
        ({"m": 6, "k": 0}, "k at m = 6 .* 1 to 512, not 0"),
        ({"m": 6, "k": 513}, "1 to 512, not 513"),
        ({"m": 6, "k": 10**30}, "1 to 512, not 1000"),
        ({"m": 6, "k": 2.5}, "whole number .* not 2.5"),
        ({"m": 6, "k": 64, "extra_bits": 1}, "extra_bits must be 0"),
        ({"m": 6, "k": 64, "shaping": "square"}, "'voronoi', 'box', not 'square'"),
        ({"m": 6, "k": 64, "shaping": 3}, "shaping must be a name, not 3"),
        ({"m": 6, "k": 64, "normalize": "no"}, "normalize must be true or false, not 'no'"),
        ({"m": 6, "k": 64, "channel": "rain"}, "'awgn', 'bursty', 'fading', 'any', not 'rain'"),
        ({"m": 6, "k": 64, "design": "v2"}, "'v1', not 'v2'"),
        ({"m": 6, "k": 64, "rate": 1}, "'rate' is not one of a code's options: m, constr"),
        ({"k": 64}, "needs m"),
        ({"m": 6, "construction": "ring", "k": 64}, 'k = 64 needs construction="tailored".*192'),
        ({"m": 6, "construction": "ring", "channel": "fading"}, 'needs construction="tailored"'),
        ({"m": 6, "construction": "lattice", "shaping": "voronoi"}, "'box', 'square', not"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        bw.Code.from_dict({"construction": "tailored", **options})
