# SPDX-License-Identifier: GPL-3.0-or-later
"""The frames of a symbol stream: what is sent, and how well its symbols come back."""

import numpy as np
import pytest
from gnuradio import barneswall as bw
from helpers import tag
from modem.channel import Channel, noise, typical
from modem.faults import GAP, RADIO_FAULTS, moving_echoes
from modem.frame_reference import frame, recording, scrambling, shift_register
from modem.symbol_link import cross, error_db, qam16, receive_symbols, send, send_frames, tagged

SYMBOLS = qam16(np.random.default_rng(1), 4096)


@pytest.mark.parametrize(
    ("lowest_snr_db", "framing", "sps"), [(30, 0, 2), (6, 0, 3), (2, 1, 2), (1.9, 2, 4), (-3, 3, 2)]
)
def test_frames_are_as_documented(lowest_snr_db, framing, sps):
    options = {"frame_symbols": 700, "lowest_snr_db": lowest_snr_db, "samples_per_symbol": sps}
    sent = send(SYMBOLS[:1200], tags=[tag(1000, "packet_len", 200)], **options)
    parts = [(0, 700, False), (700, 1000, False), (1000, 1200, True), (1200, 1200, True)]
    expected = [frame(SYMBOLS[a:b], a, framing, packet, sps) for a, b, packet in parts]
    np.testing.assert_allclose(sent, np.concatenate(expected), atol=1e-4)


def test_a_recording_of_each_framing_still_decodes():
    """Four streams of 300 QPSK symbols, whose last 100 are a packet."""
    sent = (1.0 - 2 * shift_register("1" * 9, 5, 9, 600)).view(complex) / np.sqrt(2)
    received = receive_symbols(recording("version3.ci8"))
    assert error_db(received.symbols, np.tile(sent, 4)) < -28
    assert tagged(received.tags, "packet_len") == [(300 * j + 200, 100) for j in range(4)]


def test_the_default_overhead_is_under_15_percent():
    assert len(send(np.tile(SYMBOLS, 10))) / 2 / 40960 < 1.15


PAYLOADS = {
    "constant": np.ones(4096),
    "a tone": np.exp(0.3j * np.arange(4096)),
    "preambles": np.tile(1.0 - 2 * shift_register("1111111", 6, 7, 128), 32),
    "the scrambling sequence": (1.0 - 2 * scrambling(8192)).view(complex) / np.sqrt(2),
    "on and off": np.sqrt(2) * np.random.default_rng(1).integers(0, 2, 4096),
    "Gaussian": noise(np.random.default_rng(1), 4096),
}


@pytest.mark.parametrize("name", PAYLOADS)
def test_any_symbols_of_unit_energy_cross(name):
    sent = np.tile(PAYLOADS[name], 3).astype(complex)
    received = cross(sent, typical(25), np.random.default_rng(2))
    assert error_db(received.symbols, sent) < -24.5


@pytest.mark.parametrize(
    ("esn0_db", "lowest"), [(-3, -3), (0, 0), (2, 2), (6, 6), (10, 2), (20, 2)]
)
def test_the_noise_is_all_that_is_left_and_its_level_is_told(esn0_db, lowest):
    sent = np.tile(SYMBOLS, 30)
    received = cross(sent, typical(esn0_db), np.random.default_rng(3), lowest_snr_db=lowest)
    assert len(received.symbols) == len(sent) and received.weights.all()
    # The mean of 120,000 errors is good to 0.01 dB, and that of 30 estimates to 0.04 dB.
    assert -0.05 < error_db(received.symbols, sent) + esn0_db < 0.25
    assert abs(np.vdot(sent, received.symbols) / np.vdot(sent, sent) - 1) < 0.03
    snrs = [value for _, value in tagged(received.tags, "snr_db")]
    assert np.mean(snrs) == pytest.approx(esn0_db, abs=0.3)
    assert 10 * np.log10(received.weights.mean()) == pytest.approx(esn0_db, abs=0.4)


@pytest.mark.parametrize(
    ("code", "algorithm", "esn0_db"),
    [
        (bw.Code(6), "bwcd", 13.0),
        (bw.Code(6, "lattice"), "ensemble", 10.0),
        (bw.Code(8, "tailored", k=768), "list", 9.2),
    ],
    ids=["bwcd", "ensemble", "list"],
)
def test_codes_lose_under_0_4_db(code, algorithm, esn0_db):
    """Where errors are many. bench/symbol_link.py measures at one word in 1000."""
    rng, decoder = np.random.default_rng(4), bw.Decoder(code, algorithm)
    bits = rng.integers(0, 2, (30 * 4096 // code.n, code.k), np.uint8)
    sent = code.to_qam(code.encode(bits))
    plain = sent + noise(rng, sent.size).reshape(sent.shape) * 10 ** (-esn0_db / 20)
    framed = cross(sent.ravel(), typical(esn0_db + 0.4), rng).symbols.reshape(sent.shape)
    wrong = [(decoder.decode(x.astype("F")) != bits).any(axis=1).sum() for x in (framed, plain)]
    # 0.3 dB halves the errors, which with 40 or more is over three deviations.
    assert wrong[0] < wrong[1] and wrong[1] >= 40


def through_faults(before, after, rng, sps=2, offset=0.02):
    x = np.pad(send_frames(SYMBOLS, samples_per_symbol=sps)[0], GAP * sps).astype(complex)
    for fault in before:
        x = fault(x, sps, rng)
    x = Channel(25, offset=offset, clock_ppm=50, sps=sps)(x, rng)
    for fault in after:
        x = fault(x, sps, rng)
    return receive_symbols(x, sps)


@pytest.mark.parametrize("name", RADIO_FAULTS)
def test_a_radios_faults_are_mended_or_marked(name):
    case = RADIO_FAULTS[name]
    received = through_faults(
        case.before, case.after, np.random.default_rng(5), case.sps, case.offset
    )
    errors = np.abs(received.symbols - SYMBOLS) ** 2
    # A DC blocker's notch cannot be filled. Otherwise 15 dB is twice what 16-QAM with a code needs.
    assert np.average(errors, weights=received.weights) < (0.1 if "DC" in name else 0.03)
    assert np.mean(received.weights > 0) > 0.95


def test_moving_echoes_are_followed():
    received = through_faults([moving_echoes(6e-5)], [], np.random.default_rng(6))
    assert np.average(np.abs(received.symbols - SYMBOLS) ** 2, weights=received.weights) < 0.03
