# SPDX-License-Identifier: GPL-3.0-or-later
"""Coded packets between the stock OFDM blocks."""

import runpy
import types

import numpy as np
import pytest
from gnuradio import barneswall as bw
from gnuradio import blocks, gr
from gnuradio.barneswall.blocks import ofdm_frame
from helpers import ROOT, finish, source, tag, tags_of

bench = types.SimpleNamespace(**runpy.run_path(str(ROOT / "bench/ofdm_gain.py")))
LAYOUT = ofdm_frame.Layout(64, 16, *bench.CARRIERS)
QUARTER_TURNS = {1: "0", 1j: "1", -1: "2", -1j: "3"}


@pytest.mark.parametrize(("echoes", "esn0_db"), [("flat", 9.5), ("four echoes", 11.5)])
def test_it_delivers_95_per_cent_where_the_stock_pair_cannot_with_4_db_more(echoes, esn0_db):
    # The coded link has 2 dB in hand, and the stock pair lacks 1.5 dB or more.
    assert bench.delivered(bench.coded, esn0_db, echoes, packets=100) >= 0.95
    assert bench.delivered(bench.uncoded, esn0_db + 4, echoes, packets=100) < 0.95


@pytest.mark.parametrize(("offset", "ppm"), [(-2.6, 50), (3.4, -90)])
def test_long_packets_survive_carrier_and_clock_offsets(offset, ppm):
    assert bench.delivered(bench.coded, 13, "one echo", 1500, 20, offset, ppm) >= 0.95


def framed(symbols, tags, chunk=None):
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(source(symbols, tags), bw.ofdm_header_cc(bench.CARRIERS[0], "len"), sink)
    finish(graph, chunk)
    return np.array(sink.data()), sorted(tags_of(sink))


def test_the_frame_is_a_fixed_format():
    symbols, _ = framed(np.ones(1, complex), [tag(0, "len", 1)])
    header = np.round((symbols[:32] * 10**0.5 + 3 + 3j) / 2)
    assert "".join(f"{z:.0f}" for z in np.abs(header.real)) == "03111212130222001100021323302332"
    assert "".join(f"{z:.0f}" for z in np.abs(header.imag)) == "10122231220113002032202202112231"
    assert "".join(QUARTER_TURNS[z] for z in symbols[48:80]) == "12003001332021102112322002102311"


@pytest.mark.parametrize("chunk", [7, None])
def test_whole_packets_are_framed_with_their_tags_and_the_rest_dropped(capfd, chunk):
    tags = [tag(3, "len", 48), tag(3, "tx_time", 5), tag(51, "len", 99), tag(60, "len", "x")]
    symbols, found = framed(np.ones(20_070, complex), [*tags, tag(70, "len", 20_000)], chunk)
    assert found == [(0, "len", 144), (0, "tx_time", 5), (144, "len", 20_112)]
    assert len(symbols) == 144 + 20_112
    assert "".join(capfd.readouterr()).count("dropping items") == 1


@pytest.mark.parametrize(("delays", "most"), [([8.3], 0.1), ([5, 6.5, 9, 12], 0.3)])
def test_smoothing_takes_most_of_the_noise_off_an_estimate(delays, most):
    smoothed, noise = ofdm_frame.Smoother(LAYOUT), bw.GaussianNoise(1)
    used = np.isin(np.arange(64), LAYOUT.used)
    paths = np.exp(-2j * np.pi * np.outer(LAYOUT.frequencies(np.arange(64)), delays))
    gains = used * paths.sum(axis=1) / len(delays) ** 0.5
    errors = [smoothed(used * noise.add(gains, 0.1**0.5), 0.1) - gains for _ in range(50)]
    assert np.mean(np.abs(errors)[:, used] ** 2) < most * 0.1


def test_the_pilots_give_each_carriers_phase():
    rows = np.arange(1, 131)[:, None]
    lag = 2 * np.pi * 60e-6 * 80 * rows * LAYOUT.frequencies(np.arange(64))
    phases = 0.4 - 0.3 * rows + 0.5 * np.sin(rows / 20) + lag
    frame = np.exp(1j * phases)
    frame[:, LAYOUT.pilots] *= LAYOUT.pilot_symbols(rows[:, 0])
    found = ofdm_frame.pilot_phases(LAYOUT, bw.GaussianNoise().add(frame, 0.3), np.ones(64))
    assert np.std(np.angle(np.exp(1j * (found - phases[:, LAYOUT.data])))) < 0.08


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({2: [[1, 2]]}, "needs 32 occupied carriers"),
        ({2: list(range(40))}, "one list of carriers"),
        ({3: [[1, 7, 21, -7]]}, "carriers must differ"),
        ({4: [[1, 1]]}, "lists of 4"),
        ({1: 0}, "cp_len"),
    ],
)
def test_a_bad_layout_is_refused(change, message):
    arguments = dict(enumerate([64, 16, *bench.CARRIERS])) | change
    for make in (bw.ofdm_header_parser_vc, bw.ofdm_equalizer_vcc):
        with pytest.raises(ValueError, match=message):
            make(*arguments.values())
