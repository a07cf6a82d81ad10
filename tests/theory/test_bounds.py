# SPDX-License-Identifier: GPL-3.0-or-later
import math

import numpy as np
import pytest
from gnuradio import analog, blocks, gr
from gnuradio.barneswall import Code, sim, theory
from scipy import stats

CODES = [
    Code(1),
    Code(4),
    Code(5, shaping="square"),
    Code(6, normalize=False),
    Code(3, extra_bits=2, shaping="square", normalize=False),
    Code(10, extra_bits=4),
]
CURVES = [
    theory.sphere_upper_bound,
    theory.sphere_lower_bound,
    theory.effective_noise_bound,
    theory.normal_approximation,
    theory.uncoded_cer,
    theory.uncoded_ber,
]


def poisson_tail(n, mean):
    """Pr(a sum of n unit exponentials > mean), term by term."""
    return sum(math.exp(j * math.log(mean) - mean - math.lgamma(j + 1)) for j in range(n))


@pytest.mark.parametrize("esn0_db", [5, 12, 22])
def test_sphere_bounds_against_their_series(esn0_db):
    # 16-QAM has a mean energy of 10, on a grid twice as wide as the lattice's.
    variance = 10 / 4 / 10 ** (esn0_db / 10)
    squared_radius = (2**32 * math.factorial(16) / math.pi**16) ** (1 / 16)
    upper, lower = (poisson_tail(16, r2 / variance) for r2 in (4, squared_radius))
    assert lower > 0
    assert theory.sphere_upper_bound(Code(4), esn0_db) == pytest.approx(upper, rel=1e-9, abs=0)
    assert theory.sphere_lower_bound(Code(4), esn0_db) == pytest.approx(lower, rel=1e-9, abs=0)


@pytest.mark.parametrize("code", CODES[:5], ids=repr)
def test_sphere_upper_bound_against_noise_on_the_codes_own_grid(code):
    esn0_db = theory.required_esn0_db(theory.sphere_upper_bound, code, 0.3)
    rng = np.random.default_rng(2)
    points = code.encode(rng.integers(0, 2, (10_000, code.k), np.uint8))
    sent = code.to_qam(points)
    deviation = np.sqrt(np.mean(abs(sent) ** 2) / 10 ** (esn0_db / 10) / 2)
    noise = deviation * rng.normal(size=(10_000, 2 * code.n)).view(complex)
    moved = code.from_qam((sent + noise).astype(np.complex64)) - points
    outside = (abs(moved) ** 2).sum(axis=1) > code.min_squared_distance / 4
    assert outside.mean() == pytest.approx(0.3, abs=0.02)  # Over four standard deviations.


def test_sbwd_lies_between_the_sphere_bounds():
    (point,) = sim.sweep(m=3, decoder="sbwd", esn0=8, workers=1).points
    assert theory.sphere_lower_bound(Code(3), 8) < point.cer_interval[0]
    assert theory.sphere_upper_bound(Code(3), 8) > point.cer_interval[1]


def test_effective_radius():
    code = Code(6)
    assert theory.effective_radius(code, 15.0) == pytest.approx(0.473, abs=0.005)
    packing = theory.effective_radius(code, 17, theory.sphere_upper_bound(code, 17))
    assert packing == pytest.approx(0.25)


def test_capacity_and_its_limit():
    np.testing.assert_allclose(theory.capacity([0, 10 * math.log10(15)]), [1, 4])
    assert theory.capacity(-200) == pytest.approx(1e-20 / math.log(2), rel=1e-12, abs=0)
    assert theory.capacity(theory.shannon_limit_db(Code(5))) == pytest.approx(2.5)


@pytest.mark.parametrize(("m", "expected_db"), [(4, 8.3), (5, 9.1), (6, 10.1), (8, 12.6)])
def test_normal_approximation(m, expected_db):
    code = Code(m)
    esn0_db = theory.required_esn0_db(theory.normal_approximation, code)
    assert esn0_db == pytest.approx(expected_db, abs=0.06)
    # The usual form, for 2n uses of the real channel.
    n, p = 2 * code.n, 10 ** (esn0_db / 10)
    dispersion = p * (p + 2) / (2 * (p + 1) ** 2) * math.log2(math.e) ** 2
    bits = n * math.log2(1 + p) / 2 - math.sqrt(n * dispersion) * stats.norm.isf(1e-3)
    assert bits + math.log2(n) / 2 == pytest.approx(code.k)


@pytest.mark.parametrize("esn0_db", [-5, 10, 27])
def test_qam_against_textbook_formulas(esn0_db):
    q, snr = stats.norm.sf, 10 ** (esn0_db / 10)
    d = math.sqrt(snr / 5)
    for value, expected in [
        (theory.qam_ber(2, esn0_db), q(math.sqrt(2 * snr))),
        (theory.qam_ber(4, esn0_db), q(math.sqrt(snr))),
        (theory.qam_ber(16, esn0_db), (3 * q(d) + 2 * q(3 * d) - q(5 * d)) / 4),
        (theory.qam_ser(16, esn0_db), 3 * q(d) - 2.25 * q(d) ** 2),
        (theory.uncoded_ber(Code(8), esn0_db), theory.qam_ber(16, esn0_db)),
    ]:
        assert value == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("m", "extra_bits"), [(1, 0), (2, 0), (3, 0), (5, 0), (6, 0), (4, 4), (7, 4)]
)
def test_uncoded_formulas_against_simulation(m, extra_bits):
    code = Code(m, extra_bits=extra_bits)
    snrs = [0, theory.required_esn0_db(theory.uncoded_cer, code, 0.1)]
    options = {"errors": 500, "confidence": 0.9999, "workers": 1}
    for point in sim.sweep(
        m=m, extra_bits=extra_bits, decoder="uncoded", esn0=snrs, **options
    ).points:
        low, high = point.ber_interval
        assert low < theory.uncoded_ber(code, point.esn0_db) < high < 1.6 * low
        low, high = point.cer_interval
        assert low < theory.uncoded_cer(code, point.esn0_db) <= high


def test_conversions_against_worked_values():
    code = Code(6, normalize=False)
    assert theory.esn0_to_ebn0(code, 10) == pytest.approx(10 - 10 * math.log10(3))
    assert theory.esn0_to_noise_voltage(code, 20) == pytest.approx(math.sqrt(0.42))
    variance = 0.42 / 4
    assert theory.esn0_to_lattice_snr(code, 20) == pytest.approx(-10 * math.log10(variance))
    vnr = 8 / (math.pi * math.e * variance)
    assert theory.esn0_to_vnr(code, 20) == pytest.approx(10 * math.log10(vnr))


def test_long_lattices_fail_at_a_vnr_of_zero():
    code = Code(10)
    halfway = theory.required_esn0_db(theory.sphere_lower_bound, code, 0.5)
    assert theory.esn0_to_vnr(code, halfway) == pytest.approx(0, abs=0.03)


def test_noise_voltage_is_gnu_radios():
    voltage = float(theory.esn0_to_noise_voltage(Code(4), 7))
    sink, graph = blocks.vector_sink_c(), gr.top_block()
    source = analog.noise_source_c(analog.GR_GAUSSIAN, voltage, 1)
    graph.connect(source, blocks.head(gr.sizeof_gr_complex, 100_000), sink)
    graph.run()
    # The standard deviation is 0.014 dB.
    assert -10 * np.log10(np.var(sink.data())) == pytest.approx(7, abs=0.06)


@pytest.mark.parametrize("code", CODES, ids=repr)
def test_conversions_invert(code):
    snrs = np.array([[-3.0, 0], [12.5, 40]])
    for name in ["ebn0", "lattice_snr", "vnr", "noise_voltage"]:
        there, back = getattr(theory, f"esn0_to_{name}"), getattr(theory, f"{name}_to_esn0")
        np.testing.assert_allclose(back(code, there(code, snrs)), snrs, atol=1e-9)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("curve", CURVES)
@pytest.mark.parametrize("code", [CODES[0], CODES[3], CODES[5]], ids=repr)
def test_curves_are_falling_probabilities_of_the_inputs_shape(curve, code):
    rates = curve(code, [[-200, *range(-10, 61, 5), 200]])
    assert rates.shape == (1, 17)
    assert rates[0, -1] == 0 < rates[0, 1] <= 1
    assert (np.diff(rates) <= 1e-9).all()
    assert isinstance(curve(code, 3), float)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: theory.capacity([1, float("nan")]), "esn0_db .* not nan"),
        (lambda: theory.qam_ber(12, 3), "power of two .* not 12"),
        (lambda: theory.noise_voltage_to_esn0(Code(2), -1), "voltage .* not -1"),
        (lambda: theory.effective_radius(Code(2), 3, 2), "cer .* not 2"),
        (lambda: theory.required_esn0_db(theory.uncoded_ber, Code(2), 0.9), "not 0.9"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
