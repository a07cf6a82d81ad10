# SPDX-License-Identifier: GPL-3.0-or-later
"""The rate that `rx --test-pattern` advises, when the SNR is not the whole story."""

import json

import numpy as np
import pytest
from modem.channel import noise
from modem.commands import barneswall

pytestmark = pytest.mark.usefixtures("folder")


def compressed(samples):
    """A Rapp amplifier that saturates 3 dB over the RMS."""
    return samples / (1 + (np.abs(samples) / 0.5) ** 4) ** 0.25


def jammed(samples):
    """Loud noise over a fifth of each burst's payload."""
    hits = np.arange(len(samples)) % (len(samples) // 8) // (len(samples) // 80)
    return samples + noise(np.random.default_rng(2), len(samples)) * np.isin(hits, (6, 7))


def link(capsys, options, fault, esn0_db=35):
    assert barneswall(f"tx --test-pattern --packets 8 --sps 4 --output b.cf32 {options}") == 0
    samples = np.pad(fault(np.fromfile("b.cf32", np.complex64)), 2000)
    hiss = noise(np.random.default_rng(1), len(samples)) * 0.7 * 10 ** (-esn0_db / 20)
    (samples + hiss).astype(np.complex64).tofile("b.cf32")
    capsys.readouterr()
    barneswall("rx --test-pattern --input b.cf32 --sps 4 --stats -")
    out, said = capsys.readouterr()
    return json.loads(out), said


@pytest.mark.parametrize("rate", [6, 8])
def test_a_rate_that_compression_breaks_is_not_advised(capsys, rate):
    stats, said = link(capsys, f"--bits-per-symbol {rate}", compressed)
    assert stats["packets_ok"] == 0 and stats["highest_bits_per_symbol"] < rate
    assert "compression" in said and f"{rate} bits a symbol fail" in said and "enough" not in said


@pytest.mark.parametrize("options", ["--bits-per-symbol 3", "--m 6"])
def test_compression_is_named_while_packets_still_arrive(capsys, options):
    stats, said = link(capsys, options, compressed)
    assert stats["packets_ok"] == 8 and "compression" in said


def test_a_high_rate_must_be_confirmed_if_a_low_one_was_tested(capsys):
    assert (
        "if a test at that rate confirms it" in link(capsys, "--bits-per-symbol 1", compressed)[1]
    )
    assert "confirms" not in link(capsys, "--bits-per-symbol 8", np.copy)[1]


@pytest.mark.parametrize(
    ("options", "fault", "esn0_db"),
    [
        ("--bits-per-symbol 2", np.copy, 40),
        ("--bits-per-symbol 6", np.copy, 15),
        ("--bits-per-symbol 6", jammed, 35),
        ("--bits-per-symbol 8 --packet-size 300", np.copy, 40),
        ("--m 4 --extra-bits 2", np.copy, 40),
    ],
)
def test_other_faults_are_not_called_compression(capsys, options, fault, esn0_db):
    stats, said = link(capsys, options, fault, esn0_db)
    assert "compression" not in said
    assert stats["packets_ok"] == 8 or stats["highest_bits_per_symbol"] < 6
