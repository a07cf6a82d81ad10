# SPDX-License-Identifier: GPL-3.0-or-later
"""Section IV: the binary channel that rounding makes, as the real decoder sees it."""

import numpy as np
from numpy.typing import NDArray

from .. import theory
from .._codec import Code, Decoder, GaussianNoise
from ..plots import style
from .study import SIZES, Claim, Study, by_size

STEMS = CROSSOVER, HISTOGRAMS = ("fig03_crossover", "fig04_effective_noise")

_CODE = Code(4)
_BINS = 50


def reproduce(study: Study) -> list[Claim]:
    return [_packing_radius(study), *_crossover(study), _histograms(study)]


def _effective_noise(study: Study, snr_db: float) -> NDArray[np.floating]:
    """From the first level's soft values when the zero point is sent."""
    sent = _CODE.to_qam(np.zeros((30 * min(study.errors, 1000), _CODE.n), np.complex64))
    voltage = theory.esn0_to_noise_voltage(_CODE, theory.lattice_snr_to_esn0(_CODE, snr_db))
    noise = GaussianNoise((study.seed + int(snr_db)) % 2**64)
    soft = Decoder(_CODE, "sbwd").trace(noise.add(sent, float(voltage))).soft
    return (1 - soft[:, 0].ravel().astype(float)) / 2


def _packing_radius(study: Study) -> Claim:
    words, failures = 1000, {}
    for m in SIZES:
        code, random = Code(m), study.random()
        bits = study.messages(code, words)
        # From spread over every symbol to packed into one.
        noise = random.normal(size=(words, 2 * code.n)).view(complex)
        noise *= np.arange(code.n) < 2 ** random.integers(0, m + 1, (words, 1))
        noise *= np.sqrt(0.99 * code.n / 4) / np.linalg.norm(noise, axis=1, keepdims=True)
        received = code.to_qam((code.encode(bits) + noise).astype(np.complex64))
        failures[m] = (Decoder(code, "sbwd").decode(received) != bits).any(axis=1).sum()
    return Claim(
        "Section IV",
        "The SBWD corrects every error inside the packing radius.",
        f"Failures in {words} errors of squared length 0.99 N/4: {by_size(failures, '{}')}.",
        [count == 0 for count in failures.values()],
    )


def _crossover(study: Study) -> list[Claim]:
    snrs = np.arange(16.0)
    measured = np.array([np.mean(_effective_noise(study, db) > 0.5) for db in snrs])
    exact, bound = theory.crossover_probability(snrs), theory.theta_bound(snrs)
    study.save_table(CROSSOVER, snr_db=snrs, measured=measured, exact=exact, theta_bound=bound)

    figure, (axes,) = style.new_figure()
    fine = np.linspace(snrs[0], snrs[-1], 200)
    axes.plot(fine, theory.theta_bound(fine), "--", color=style.COLOURS[1], label="Theta bound")
    axes.plot(fine, theory.crossover_probability(fine), color="black", lw=1, label="Exact")
    seen = measured > 0
    axes.plot(snrs[seen], measured[seen], "o", color=style.COLOURS[0], ms=5, label="Simulated")
    axes.set(yscale="log", xlabel="$1/\\sigma^2$ (dB)", ylabel="Crossover probability $P_c$")
    axes.legend(loc="lower left")
    study.save_figure(CROSSOVER, figure)

    # The printed form, exp(−1/4σ²) ϑ(4i/πσ², i/πσ²), at 1/σ² = 10.
    a = np.arange(-20, 21)
    printed = np.exp(-10 * (0.25 + a**2 + 8 * a)).sum()
    return [
        Claim(
            "Theorem 3, Fig. 3",
            "The series in the proof bounds P_c from above.",
            f"It is above the simulated P_c at {np.sum(bound > measured)} of {snrs.size} SNRs. "
            f"At 10 dB it is {bound[10]:.4f}, against {measured[10]:.4f} simulated and "
            f"{exact[10]:.4f} exact.",
            list(bound > measured),
        ),
        Claim(
            "Theorem 3",
            "That series equals exp(-1/4σ²) ϑ(4i/πσ², i/πσ²).",
            f"At 10 dB this gives {printed:.2g}, not {bound[10]:.4f}: the arguments are swapped.",
            [bool(np.isclose(printed, bound[10]))],
        ),
    ]


def _histograms(study: Study) -> Claim:
    snrs = (0, 5, 10, 25)
    edges, fine = np.linspace(0, 1, _BINS + 1), np.linspace(0, 1, 401)
    centres = (edges[1:] + edges[:-1]) / 2
    samples = {db: _effective_noise(study, db) for db in snrs}
    densities = {db: np.histogram(samples[db], edges, density=True)[0] for db in snrs}
    columns = {f"density_{db}_db": density for db, density in densities.items()}
    study.save_table(HISTOGRAMS, effective_noise=centres.round(6), **columns)

    figure, panels = style.new_figure(6.6, 4.8, 2, 2, sharex=True)
    for axes, db in zip(panels, snrs, strict=True):
        bars = axes.bar(centres, densities[db], 1 / _BINS, color=style.COLOURS[5], ec="w", lw=0.3)
        (line,) = axes.plot(fine, theory.effective_noise_density(fine, db), color="black", lw=1)
        axes.set(title=f"$1/\\sigma^2$ = {db} dB", xlim=(0, 1))
    for axes in panels[2:]:
        axes.set_xlabel("Effective noise $n_j^{\\mathrm{eff}}$")
    for axes in panels[::2]:
        axes.set_ylabel("Density")
    style.legend_below(figure, [bars, line], ["Simulated", "Exact"])
    study.save_figure(HISTOGRAMS, figure)

    triangle = 4 * np.minimum(centres, 1 - centres)
    apart = np.abs(densities[0] - triangle).mean() / 2
    means = [samples[db].mean() for db in snrs]
    return Claim(
        "Fig. 4",
        "At 0 dB the effective noise is triangular about 0.5; with less noise it moves to zero.",
        f"At 0 dB, {1 - apart:.0%} of the histogram's area lies under that triangle. The mean is "
        f"{', '.join(f'{mean:.2f}' for mean in means)} at {', '.join(map(str, snrs))} dB.",
        [apart < 0.05, means == sorted(means, reverse=True)],
    )
