# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.barneswall import Code, Decoder, GaussianNoise, sim, theory
from gnuradio.barneswall.sim.batches import count_errors
from scipy import stats

RUNS = 2000
# The nominal 95%, less three standard deviations of that many runs.
LEAST_COVERAGE = 0.935


def real_bursts(m, esn0_db):
    """The bit errors in each of BWCD's wrong words."""
    code = Code(m)
    bits = np.random.default_rng(0).integers(0, 2, (2**19 >> m, code.k), np.uint8)
    voltage = float(theory.esn0_to_noise_voltage(code, esn0_db))
    received = GaussianNoise(0).add(code.to_qam(code.encode(bits)), voltage)
    errors = (Decoder(code).decode(received) != bits).sum(axis=1)
    return errors[errors > 0], code.k


@pytest.mark.parametrize(("errors", "words"), [(0, 1000), (1, 1), (7, 50), (100, 5000)])
def test_cer_interval_is_clopper_pearson(errors, words):
    expected = stats.binomtest(errors, words).proportion_ci(0.9)
    assert sim.cer_interval(errors, words, 0.9) == pytest.approx(tuple(expected), rel=1e-6)


def test_cer_interval_of_a_very_long_run():
    expected = stats.chi2.ppf([0.025, 0.975], [200, 202]) / 2e13
    assert sim.cer_interval(100, 10**13) == pytest.approx(expected, rel=1e-3, abs=0)


@pytest.mark.parametrize("stop_on_errors", [False, True])
@pytest.mark.parametrize("errors", [3, 10, 100])
@pytest.mark.parametrize(("m", "esn0_db"), [(2, 4), (6, 13)])
def test_intervals_cover_the_truth(m, esn0_db, errors, stop_on_errors):
    bursts, k = real_bursts(m, esn0_db)
    rng, cer = np.random.default_rng(1), 1e-3
    ber, covered = cer * bursts.mean() / k, []
    for _ in range(RUNS):
        if stop_on_errors:
            words, wrong = errors + rng.negative_binomial(errors, cer), errors
        else:
            words = round(errors / cer)
            wrong = rng.binomial(words, cer)
        drawn = rng.choice(bursts, wrong)
        low, high = sim.ber_interval(int(drawn.sum()), int(drawn @ drawn), int(words), k)
        cer_low, cer_high = sim.cer_interval(wrong, words)
        covered.append((low <= ber <= high, cer_low <= cer <= cer_high))
    coverage = np.mean(covered, axis=0)
    print(f"coverage of the BER and the CER: {coverage}")
    assert coverage.min() >= LEAST_COVERAGE
    assert errors < 100 or coverage.max() < 0.975, "needlessly wide"


def test_whole_word_bursts_count_as_one_error_each():
    interval = sim.ber_interval(20 * 192, 20 * 192**2, 10**5, 192)
    assert interval == pytest.approx(sim.cer_interval(20, 10**5), rel=1e-3)


def test_lone_bit_errors_count_as_independent():
    interval = sim.ber_interval(20, 20, 10**5, 192)
    assert interval == pytest.approx(sim.cer_interval(20, 192 * 10**5), rel=1e-3)


def test_with_no_errors_the_ber_is_bounded_only_by_the_cer():
    assert sim.ber_interval(0, 0, 1000, 192) == sim.cer_interval(0, 1000)


def test_counting():
    received = np.array([[1, 1, 1], [0, 0, 0], [0, 1, 0], [0, 0, 0]], np.uint8)
    assert count_errors(np.zeros_like(received), received) == (4, 2, 4, 10, 1)
    assert count_errors(received, received) == (4, 0, 0, 0, 0)
