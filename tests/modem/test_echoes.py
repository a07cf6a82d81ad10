# SPDX-License-Identifier: GPL-3.0-or-later
"""Echoes that last for tens or hundreds of symbols, as a room's do."""

import numpy as np
import pytest
from gnuradio import barneswall as bw
from modem.channel import RMS, noise, receive
from modem.symbol_link import error_db, qam16, receive_symbols, send
from scipy import signal


def through_room(x, direct_db, decay, seed):
    """One path, this much over a tail whose power falls by e in `decay` symbols. Noise at 25 dB."""
    rng = np.random.default_rng(seed)
    response = noise(rng, 8 * decay) * np.exp(-np.arange(8 * decay) / (4 * decay))
    response *= 10 ** (-direct_db / 20) / np.linalg.norm(response)
    response[0] = 1
    y = signal.oaconvolve(x, response)
    return y + noise(rng, len(y)) * RMS * 10 ** (-22 / 20)


def counts(rate, *room):
    rng = np.random.default_rng(1)
    bursts = [bw.modulate_burst(rng.bytes(256), bits_per_symbol=rate, sequence=j) for j in range(5)]
    return receive(through_room(np.concatenate(bursts), *room))[1]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("direct_db", "decay"), [(10, 75), (5, 75), (3, 8), (1, 12)])
def test_no_lower_rate_loses_a_packet_that_a_higher_one_delivers(direct_db, decay, seed):
    for rate in 0.25, 0.5, 1, 1.5:
        got = counts(rate, direct_db, decay, seed)
        assert (got["packets_ok"], got["bursts"]) == (5, 5), rate


@pytest.mark.parametrize("seed", range(3))
def test_the_equaliser_grows_with_the_echoes(seed):
    """The echoes alone leave 3 dB, and 3 bits a symbol need 10."""
    assert counts(3, 3, 12, seed)["packets_ok"] == 5


@pytest.mark.parametrize("rate", [0.5, 1])
def test_a_header_is_read_under_echoes_stronger_than_the_path(rate):
    assert counts(rate, -4, 12, 1)["packets_ok"] == 5


def test_the_symbol_stream_is_equalised_too():
    sent = qam16(np.random.default_rng(1), 8192)
    received = receive_symbols(through_room(send(sent), 3, 20, 1))
    assert error_db(received.symbols, sent) < -12


@pytest.mark.parametrize("seed", range(8))
def test_a_long_preamble_is_found_among_a_few_strong_paths(seed):
    """Two paths give the detector sidelobes as high as its peak."""
    rng = np.random.default_rng(seed)
    response = np.zeros(24, complex)
    response[rng.choice(24, 4, replace=False)] = np.exp(2j * np.pi * rng.random(4)) * [
        1,
        0.6,
        0.5,
        0.3,
    ]
    x = np.concatenate([bw.modulate_burst(rng.bytes(20), bits_per_symbol=0.25) for _ in range(6)])
    y = signal.oaconvolve(x, response)
    assert receive(y + 0.03 * noise(rng, len(y)))[1]["packets_ok"] == 6
