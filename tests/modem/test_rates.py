# SPDX-License-Identifier: GPL-3.0-or-later
"""Version 2 at every rate.

Each share is the promised one, with no allowance for chance: the promised points have 0.4 dB or
more in hand (docs/modem.md). bench/modem_link.py sends many more packets.
"""

import numpy as np
import pytest
from gnuradio import barneswall as bw
from modem.channel import (
    PAYLOAD_BYTES,
    PROMISES,
    RMS,
    Channel,
    receive,
    share_delivered,
    typical,
)


@pytest.mark.parametrize("rate", PROMISES)
def test_95_percent_arrive_at_the_promised_snr(rate):
    db, _ = PROMISES[rate]
    assert share_delivered(typical(db), 20 if rate < 1 else 40, 1, bits_per_symbol=rate) >= 0.95


def test_every_rate_carries_the_file_bits_promised():
    shares = [least / rate for rate, (_, least) in PROMISES.items()]
    for rate in np.arange(2, 49) / 8:
        symbols = len(bw.modulate_burst(bytes(PAYLOAD_BYTES), bits_per_symbol=rate)) / 2
        assert np.interp(rate, list(PROMISES), shares) <= 8 * 1024 / symbols / rate < 1, rate


@pytest.mark.parametrize("channel", ["awgn", "any", "bursty", "fading"])
@pytest.mark.parametrize("snr_db", [0.2, 8.6, 20])
def test_the_highest_rate_for_an_snr_crosses_and_one_far_above_does_not(snr_db, channel):
    rate = bw.highest_bits_per_symbol(snr_db, channel)
    assert bw.needed_snr_db(rate, channel) <= snr_db < bw.needed_snr_db(rate + 1 / 8, channel)
    link = typical(snr_db)
    assert share_delivered(link, 10, 2, bits_per_symbol=rate, channel=channel) >= 0.9
    assert share_delivered(link, 3, 2, bits_per_symbol=rate + 1, channel=channel) == 0


def test_the_ends_of_the_range_of_rates():
    assert bw.highest_bits_per_symbol(-8) is None
    assert bw.highest_bits_per_symbol(float("nan")) is None
    assert bw.highest_bits_per_symbol(40, "Fading") == 8
    with pytest.raises(ValueError, match=r"from 0\.25 to 8, not 9"):
        bw.needed_snr_db(9)
    with pytest.raises(ValueError, match="'fading', not 'ocean'"):
        bw.highest_bits_per_symbol(10, "ocean")


def test_rates_channels_sizes_and_versions_cross_back_to_back_without_being_told():
    rng = np.random.default_rng(3)
    modes = [
        {"bits_per_symbol": steps / 32, "channel": channel}
        for steps in (8, 15, 16, 31, 32, 47, 48, 100, 255, 256)
        for channel in ("awgn", "any", "bursty", "fading")
    ] + 5 * [{}]
    modes = list(rng.permutation(modes))
    payloads = [rng.bytes(rng.choice([1, 32, rng.integers(1, 400)])) for _ in modes]
    bursts = [bw.modulate_burst(p, **mode) for p, mode in zip(payloads, modes, strict=True)]
    packets, counts = receive(Channel(35, offset=0.02)(np.concatenate(bursts), rng))
    assert [packet.payload for packet in packets if packet.crc_ok] == payloads
    assert counts["bursts"] == len(modes)
    start = 0
    for packet, mode, burst in zip(packets, modes, bursts, strict=True):
        told = packet.metadata
        assert {key: told[key] for key in ("bits_per_symbol", "channel") if key in told} == mode
        assert told["version"] == (2 if mode else 1)
        assert told["first_sample"] == pytest.approx(start + 1, abs=1.5)
        assert told["sample_count"] == len(burst)
        start += len(burst)


@pytest.mark.parametrize("sps", [2, 5])
@pytest.mark.parametrize(("size", "rate"), [(1, 0.25), (1, 0.5), (1, 1), (1, 8), (65535, 6)])
def test_the_shortest_and_longest_bursts_need_no_samples_after_them(size, rate, sps):
    rng = np.random.default_rng(4)
    payload = rng.bytes(size)
    sent = bw.modulate_burst(payload, bits_per_symbol=rate, samples_per_symbol=sps)
    received = Channel(30, offset=0.02, clock_ppm=50, sps=sps)(sent, rng)
    packets = bw.BurstReceiver(sps).process(received)
    assert [(packet.crc_ok, packet.payload) for packet in packets] == [(True, payload)]


@pytest.mark.parametrize(("rate", "db"), [(0.25, -3), (3, 15)])
@pytest.mark.parametrize(("offset", "inverted"), [(0, False), (-0.013, False), (0.2, True)])
def test_measurements_match_the_channel(rate, db, offset, inverted):
    rng = np.random.default_rng(5)
    sent = bw.modulate_burst(rng.bytes(round(1300 * rate)), bits_per_symbol=rate)
    channel = Channel(db, offset=offset, clock_ppm=80, level_db=-31)
    received = channel(sent, rng)
    (packet,), _ = receive(received.conj() if inverted else received)
    told = packet.metadata
    assert (told["crc_ok"], told["inverted"], told["algorithm"]) == (True, inverted, "list")
    # Each tolerance is 4 deviations or more, and the SNR's includes the equaliser's loss.
    assert told["snr_db"] == pytest.approx(db, abs=0.4)
    assert told["evm"] == pytest.approx(10 ** (-db / 20), rel=0.05)
    assert told["frequency_offset"] == pytest.approx(-offset if inverted else offset, abs=4e-5)
    assert told["clock_offset_ppm"] == pytest.approx(80, abs=40 if db < 0 else 4)
    in_band = RMS**2 * (1 + 1.1 * 10 ** (-db / 10))
    assert told["level_db"] == pytest.approx(-31 + 10 * np.log10(in_band), abs=0.3)
