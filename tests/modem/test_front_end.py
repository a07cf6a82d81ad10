# SPDX-License-Identifier: GPL-3.0-or-later
"""The front end, as a class and as a block, and the transmitter's back end."""

import numpy as np
import pytest
from gnuradio import barneswall as bw
from gnuradio.barneswall._front_end import BackEnd
from helpers import tag, tags_of, through
from modem.captures import bursts_of, capture, neighbour, turned
from modem.channel import RMS, receive
from modem.commands import DATA
from scipy import signal

SENT = bursts_of(DATA[:2048])
SHORT = bursts_of(DATA[:50])


def whole(end, samples):
    return np.concatenate([end.process(samples), end.flush()])


def error_db(got, wanted):
    count = min(len(got), len(wanted))
    assert count >= len(wanted) - 1
    return 10 * np.log10(np.mean(np.abs(got[:count] - wanted[:count]) ** 2) / RMS**2 + 1e-30)


def snr_db(samples, sps):
    packets, counts = receive(samples, sps)
    assert counts["packets_ok"] == counts["bursts"] > 0
    return np.mean([packet.metadata["snr_db"] for packet in packets])


@pytest.mark.parametrize(
    ("sps", "offset", "out"),
    [(2.048, 0, 2), (2.4, 0.3, 3), (2, 0, 4), (4.096, -1.2, 3), (37.3, 11, 3), (1000, -40, 3)],
)
def test_the_signal_comes_out_undistorted_and_undelayed(sps, offset, out):
    got = whole(bw.FrontEnd(sps, 1, offset, out), capture(SHORT, sps, offset))
    # The rotator's step is a float, whose error turns the phase a little over a long capture.
    assert error_db(got, capture(SHORT, out)) < (-55 if sps < 100 else -45)


@pytest.mark.parametrize(("sps", "offset"), [(2.048, 0), (4.096, 1), (4.8, -0.6), (50, 17)])
@pytest.mark.parametrize("esn0_db", [14, 26])
def test_it_costs_under_a_tenth_of_a_decibel(sps, offset, esn0_db):
    noisy = capture(SENT, sps, offset, esn0_db)
    # The same noise through a perfect filter, so the difference has no spread to speak of.
    ideal = signal.resample(turned(noisy, -offset / sps), len(SENT) * 3 // 2)
    got = whole(bw.FrontEnd(sps, 1, offset), noisy)
    assert snr_db(got, 3) == pytest.approx(snr_db(ideal, 3), abs=0.05)


@pytest.mark.parametrize(
    ("sps", "out", "centre", "width"),
    [
        (2, 2, 0.9, 0),
        (4, 4, -1.4, 1),
        (4.8, 3, 0.86, 0),
        (4.8, 3, 1.55, 1.35),
        (4.8, 3, -2.3, 0),
        (50, 3, 3, 0),
        (50, 3, -12, 20),
    ],
)
def test_a_neighbour_40_db_stronger_does_no_harm(sps, out, centre, width):
    alone = capture(SENT, sps, 0, 22)
    crowded = alone + neighbour(len(alone), sps, centre, width)
    before, after = (snr_db(whole(bw.FrontEnd(sps, 1, 0, out), x), out) for x in (alone, crowded))
    assert after == pytest.approx(before, abs=0.1)


@pytest.mark.parametrize("piece", [777, 10**6])
def test_a_neighbour_that_comes_and_goes_does_no_harm(piece):
    alone = capture(SENT, 4.8, 0, 22)
    ramps = np.clip(20 * np.sin(np.arange(len(alone)) / 900), 0, 1)
    crowded = alone + neighbour(len(alone), 4.8, 1.2, 0) * np.sin(np.pi / 2 * ramps) ** 2
    end = bw.FrontEnd(4.8, 1)
    parts = [end.process(crowded[at : at + piece]) for at in range(0, len(crowded), piece)]
    before = snr_db(whole(bw.FrontEnd(4.8, 1), alone), 3)
    assert snr_db(np.concatenate([*parts, end.flush()]), 3) == pytest.approx(before, abs=0.3)


@pytest.mark.parametrize("dc_db", [-10, 30])
@pytest.mark.parametrize("offset", [0.2, -0.6])
def test_a_radios_dc_within_the_band_is_taken_away(offset, dc_db):
    clean = capture(np.pad(SENT, (3000, 0)), 4.8, offset, 22)
    spoilt = clean + np.complex64(1j * RMS * 10 ** (dc_db / 20))
    before, after = (snr_db(whole(bw.FrontEnd(4.8, 1, offset), x), 3) for x in (clean, spoilt))
    assert after == pytest.approx(before, abs=0.15)


@pytest.mark.parametrize("carrier", [-0.5, 0.5])
def test_a_carrier_off_by_half_the_symbol_rate_is_passed_whole(carrier):
    got = whole(bw.FrontEnd(4.8, 1), capture(SHORT, 4.8, carrier))
    assert error_db(got, capture(SHORT, 3, carrier)) < -55


def test_with_nothing_to_do_it_changes_and_holds_back_nothing():
    samples = capture(SENT, 2, 0, 10)
    np.testing.assert_array_equal(bw.FrontEnd(2, 1, 0, 2).process(samples), samples)


@pytest.mark.parametrize("piece", [1, 97, 5000])
def test_the_size_of_the_pieces_does_not_matter(piece):
    samples, end = capture(SHORT, 4.8, 1, 10), bw.FrontEnd(4.8, 1, 1)
    parts = [end.process(samples[at : at + piece]) for at in range(0, len(samples), piece)]
    got = np.concatenate([*parts, end.flush()])
    assert error_db(got, whole(bw.FrontEnd(4.8, 1, 1), samples)[: len(SHORT) * 3 // 2]) < -70


def test_samples_that_are_not_finite_become_zeros():
    samples = capture(SHORT, 4.8, 1)
    samples[[5, 6, 7]] = np.nan, np.inf, 1e30j
    assert error_db(whole(bw.FrontEnd(4.8, 1, 1), samples), capture(SHORT, 3)) < -55


@pytest.mark.parametrize("chunk", [None, 100])
def test_the_block_gives_the_whole_stream_and_moves_tags(chunk):
    samples = capture(SHORT, 4.8, -0.6)[:-400]
    block = bw.front_end_cc(2.4e6, 500e3, 0)
    block.set_offset(-300e3)
    for _ in range(2):
        sink = through(samples, block, tags=[tag(1600, "rx_time")], chunk=chunk)
        assert error_db(np.array(sink.data()), capture(SHORT, 3)[:-260]) < -55
        assert [at for at, _, _ in tags_of(sink)] == [1000]


@pytest.mark.parametrize("make", [bw.FrontEnd, bw.front_end_cc])
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((1e6, 6e5), "sample_rate / symbol_rate must be from 2 to 1000, not 1.66"),
        ((1e6, 900), "from 2 to 1000, not 1111"),
        ((np.nan, 1), "not nan"),
        ((1e6, 0), "symbol_rate must be"),
        ((1e6, 1e5, 6e5), "offset must be from -500000 to 500000"),
        ((1e6, 1e5, 0, 2.5), "samples_per_symbol must be a whole number"),
    ],
)
def test_bad_arguments_are_named(make, arguments, message):
    with pytest.raises(ValueError, match=message):
        make(*arguments)


@pytest.mark.parametrize(("sps", "offset"), [(2.048, 0), (4.8, -0.6), (16, 3), (333.3, 100)])
def test_the_back_end_gives_the_same_burst_at_any_rate(sps, offset):
    end = BackEnd(sps, 1, offset)
    burst = bw.modulate_burst(b"hello", samples_per_symbol=end.samples_per_symbol)
    got = whole(end, burst)
    size = SHORT.size * end.samples_per_symbol
    wanted = signal.resample(np.pad(burst, (0, size - len(burst))), round(SHORT.size * sps))
    assert len(got) == pytest.approx(len(burst) * sps / end.samples_per_symbol, abs=1.5)
    assert error_db(got, turned(wanted, offset / sps)[: len(got)]) < -55


def test_the_back_end_keeps_to_its_amplitude_between_the_samples():
    # This waveform peaks at 0.71.
    samples = np.tile([0.5, 0.5, -0.5, -0.5], 100).astype(np.complex64)
    assert 0.49 < np.abs(whole(BackEnd(9.7, 1, 2, 0.5), samples)).max() <= 0.5


@pytest.mark.parametrize(
    "arguments", [(3, 1, 0, 3), (3e6, 1e6, 1e5, 3), (8, 1, 0, 3), (2, 1, 0, 5)]
)
@pytest.mark.parametrize("chunk", [500, 7])
def test_the_block_keeps_the_tag_on_the_last_sample_of_each_call(arguments, chunk):
    offsets = [0, *range(499, 5000, 500)]
    tags = [tag(at, "mark", at) for at in offsets]
    sink = through(np.ones(5000, complex), bw.front_end_cc(*arguments), tags=tags, chunk=chunk)
    ratio = arguments[0] / arguments[1] / arguments[3]
    assert [(at, value) for at, _, value in tags_of(sink)] == [
        (int(at / ratio + 0.5), at) for at in offsets
    ]
