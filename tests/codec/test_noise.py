# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import barneswall as bw
from scipy import stats

SILENCE = np.zeros(2**20, np.complex64)


def test_it_is_gaussian_far_into_the_tails():
    noise = bw.GaussianNoise(3)
    edges = np.array([-np.inf, *np.arange(-5, 5.1, 0.25), np.inf])
    parts = (noise.add(SILENCE, 2**0.5).view(np.float32) for _ in range(24))
    counts = sum(
        np.bincount((np.clip(p, -5.1, 5.1) * 4 + 21).astype(int), minlength=42) for p in parts
    )
    expected = counts.sum() * np.diff(stats.norm.cdf(edges))
    assert expected.min() > 10
    assert stats.chisquare(counts, expected).pvalue > 1e-3


def test_it_is_white_and_circular():
    noise = bw.GaussianNoise(4).add(SILENCE, 1).astype(complex)
    # Each mean has a standard error near 1e-3.
    assert np.mean(abs(noise) ** 2) == pytest.approx(1, abs=5e-3)
    assert abs(np.mean(noise**2)) < 5e-3
    assert max(abs(np.mean(noise[lag:] * noise[:-lag].conj())) for lag in range(1, 9)) < 5e-3


def test_the_seed_alone_fixes_the_sequence():
    whole = bw.GaussianNoise(5).add(SILENCE[:1000], 1)
    noise = bw.GaussianNoise(5)
    assert np.array_equal(
        np.concatenate([noise.add(SILENCE[:n], 1) for n in (1, 0, 332, 667)]), whole
    )
    assert not np.any(bw.GaussianNoise(6).add(SILENCE[:1000], 1) == whole)


def test_bad_arguments():
    with pytest.raises(ValueError, match=r"seed .* not -1"):
        bw.GaussianNoise(-1)
    with pytest.raises(ValueError, match=r"voltage .* not nan"):
        bw.GaussianNoise().add([0], np.nan)
