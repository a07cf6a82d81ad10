# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.barneswall import Code, Decoder, GaussianNoise, theory
from scipy import integrate, special, stats


def lattice_noise(snr_db, *shape):
    parts = np.random.default_rng(1).normal(size=(*shape, 2))
    return parts.view(complex)[..., 0] * np.sqrt(10 ** (-snr_db / 10) / 2)


def assert_binomial(hits, probability):
    """Within four standard deviations."""
    deviation = np.sqrt(probability * (1 - probability) / hits.size)
    assert abs(hits.mean() - probability) <= 4 * deviation


@pytest.mark.parametrize("snr_db", [-20, 0, 5, 10, 13])
def test_crossover_probability_matches_rounding(snr_db):
    noise = lattice_noise(snr_db, 200_000)
    odd = (noise.real.round() + noise.imag.round()) % 2 == 1
    assert_binomial(odd, theory.crossover_probability(snr_db))


def test_crossover_probability_in_the_far_tail():
    expected = 4 * stats.norm.sf(0.5 * np.sqrt(2 * 10**3.3))
    assert 0 < expected < 1e-200
    assert theory.crossover_probability(33) == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("snr_db", [-25, -13.1, -12.9, 0, 10])
def test_theta_bound_is_jacobis_function(snr_db):
    snr, a = 10 ** (snr_db / 10), np.arange(-300, 301)
    z, tau = 1j * snr / np.pi, 4j * snr / np.pi
    theta = np.exp(1j * np.pi * a**2 * tau + 2j * np.pi * a * z).sum().real
    assert theory.theta_bound(snr_db) == pytest.approx(np.exp(-snr / 4) * theta, rel=1e-12)


def test_theta_bound_bounds():
    snrs = np.linspace(-30, 33, 200)
    assert (theory.theta_bound(snrs) > theory.crossover_probability(snrs)).all()
    assert theory.theta_bound(10) == pytest.approx(0.08208, abs=1e-5)
    assert theory.crossover_probability(10) == pytest.approx(0.04941, abs=1e-5)


def test_effective_noise_follows_the_papers_definition():
    noise = lattice_noise(0, 1000)
    rounded = noise.round()
    d = np.maximum(abs((noise - rounded).real), abs((noise - rounded).imag))
    expected = np.where((rounded.real + rounded.imag) % 2, 1 - d, d)
    np.testing.assert_allclose(theory.effective_noise(noise), expected, atol=1e-12)


def test_effective_noise_is_what_the_decoder_sees():
    code, noise = Code(4), lattice_noise(6, 100, 16)
    soft = Decoder(code, "sbwd").trace(code.to_qam(noise.astype(np.complex64))).soft
    np.testing.assert_allclose((1 - soft[:, 0]) / 2, theory.effective_noise(noise), atol=1 / 128)


def test_first_message_bit_is_the_first_levels_decision():
    code = Code(4)
    received = GaussianNoise(1).add(code.to_qam(np.zeros((500, 16), np.complex64)), 0.5)
    decoder = Decoder(code, "sbwd")
    first_bits = decoder.decode(received)[:, 0]
    assert 0 < first_bits.sum() < 500
    np.testing.assert_array_equal(decoder.trace(received).decisions[:, 0, 0], first_bits)


@pytest.mark.parametrize("snr_db", [-20, 0, 5, 10, 25])
def test_effective_noise_density_matches_samples(snr_db):
    grid = np.linspace(-0.1, 1.1, 6001)
    density = theory.effective_noise_density(grid, snr_db)
    cdf = integrate.cumulative_trapezoid(density, grid, initial=0)
    samples = theory.effective_noise(lattice_noise(snr_db, 50_000))
    assert cdf[-1] == pytest.approx(1, abs=1e-4)
    assert stats.kstest(samples, lambda x: np.interp(x, grid, cdf)).pvalue > 1e-3


@pytest.mark.parametrize(
    ("m", "esn0_db", "words"),
    [(1, 0, 100_000), (2, 5, 200_000), (6, 14, 10_000), (8, 18, 2000), (10, 25.9, 1000)],
)
def test_effective_noise_bound_matches_simulation(m, esn0_db, words):
    code = Code(m)
    noise = lattice_noise(theory.esn0_to_lattice_snr(code, esn0_db), words, code.n)
    outside = (theory.effective_noise(noise) ** 2).sum(axis=1) > code.n / 4
    assert_binomial(outside, theory.effective_noise_bound(code, esn0_db))


@pytest.mark.parametrize("snr_db", [15, 22, 25])
def test_effective_noise_bound_in_the_far_tail(snr_db):
    # At m = 1 the bound is a double integral over the two symbols.
    t = np.linspace(0, 1, 20_001)
    density = theory.effective_noise_density(t, snr_db)
    tail = -integrate.cumulative_trapezoid(density[::-1], t[::-1], initial=0)[::-1]
    needed = np.sqrt(np.maximum(0.5 - t**2, 0))
    expected = integrate.trapezoid(density * np.interp(needed, t, tail), t)
    bound = theory.effective_noise_bound(Code(1), theory.lattice_snr_to_esn0(Code(1), snr_db))
    assert bound == pytest.approx(expected, rel=0.01, abs=0)


@pytest.mark.parametrize(("m", "esn0_db"), [(6, 21), (10, 29)])
def test_effective_noise_bound_of_a_long_code_in_the_far_tail(m, esn0_db):
    # Against Bahadur and Rao's asymptotic form, which is good to a few percent here.
    code, t = Code(m), np.linspace(0, 1, 4001)[1:-1]
    density = theory.effective_noise_density(t, theory.esn0_to_lattice_snr(code, esn0_db))
    excess, thetas = t**2 - 0.25, np.linspace(0.1, 40, 800)
    log_moments = special.logsumexp(np.outer(thetas, excess), b=density / 4000, axis=1)
    theta = thetas[log_moments.argmin()]
    variance = np.average(excess**2, weights=density * np.exp(theta * excess))
    expected = np.exp(code.n * log_moments.min()) / theta / np.sqrt(2 * np.pi * code.n * variance)
    assert expected < 1e-25
    assert theory.effective_noise_bound(code, esn0_db) == pytest.approx(expected, rel=0.05, abs=0)
