# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver against what real radios do. bench/modem_link.py sends many more packets."""

import pytest
from modem.channel import share_delivered, typical
from modem.faults import CHANGING_CHANNELS, OUTAGES, RADIO_FAULTS, Case, leakage


@pytest.mark.parametrize("channel", ["bursty", "any"])
@pytest.mark.parametrize("name", RADIO_FAULTS)
def test_version_2_bears_the_fault(name, channel):
    # With 99% arriving, 2 losses in 10 have a chance of 0.4%.
    assert RADIO_FAULTS[name].count_arrived(10, seed=1, bits_per_symbol=3, channel=channel) >= 9


@pytest.mark.parametrize(
    "name",
    [
        "10 clicks, 20 dB",
        "2 spurs, -10 dB",
        "Carrier leakage, -10 dB",
        "DC Blocker, length 32",
        "Offset of 0.5, 3 samples a symbol",
        "Inverted spectrum",
        "Start 64 symbols late",
    ],
)
def test_version_1_gains_from_the_receivers_cures(name):
    assert RADIO_FAULTS[name].count_arrived(10, seed=2) >= 9


def test_faint_leakage_does_not_stop_the_highest_rate():
    case = Case(before=(leakage(-21),), esn0_db=33)
    assert case.count_arrived(10, seed=4, bits_per_symbol=8) >= 9


@pytest.mark.parametrize("channel", ["fading", "any"])
@pytest.mark.parametrize("name", CHANGING_CHANNELS)
def test_bursts_made_for_fading_bear_a_changing_channel(name, channel):
    arrived = CHANGING_CHANNELS[name].count_arrived(15, seed=3, bits_per_symbol=3, channel=channel)
    assert arrived >= (10 if "5e-4" in name else 13)


@pytest.mark.parametrize("name", OUTAGES)
def test_any_bears_the_loss_of_a_quarter_of_its_payload(name):
    assert OUTAGES[name].count_arrived(20, seed=5, bits_per_symbol=3, channel="any") >= 19


def test_any_delivers_95_percent_at_10_9_db():
    assert share_delivered(typical(10.9), 200, 6, bits_per_symbol=3, channel="any") >= 0.95
