# SPDX-License-Identifier: GPL-3.0-or-later
"""Streams that are broken, or that hold no bursts at all."""

import numpy as np
import pytest
from gnuradio import barneswall as bw
from modem.channel import Channel, noise, receive

PAYLOADS = [np.random.default_rng(j).bytes(500) for j in range(5)]


def bursts(sequences=range(5)):
    rng = np.random.default_rng(1)
    channel = Channel(18, offset=0.01, dc_db=-10)
    return [
        channel(bw.modulate_burst(payload, sequence=sequence), rng)
        for payload, sequence in zip(PAYLOADS, sequences, strict=True)
    ]


def good(packets):
    return [PAYLOADS.index(packet.payload) for packet in packets if packet.crc_ok]


def filled(value, count):
    return lambda x, at: np.concatenate([x[:at], np.full(count, value), x[at + count :]])


DAMAGE = {
    "one sample dropped": lambda x, at: np.delete(x, at),
    "many dropped": lambda x, at: np.delete(x, slice(at, at + 301)),
    "truncated": lambda x, at: x[:at],
    "NaN": filled(complex(np.nan, np.nan), 200),
    "infinite": filled(np.inf, 200),
    "huge": filled(3e38j, 200),
    "large": filled(1e12, 200),
}


@pytest.mark.parametrize("at", [100, 200, 400, 630, 700, 2000, 3000])
@pytest.mark.parametrize("name", DAMAGE)
def test_damage_loses_only_its_own_burst(name, at):
    parts = bursts()
    parts[2] = DAMAGE[name](parts[2], at)
    packets, counts = receive(np.concatenate(parts))
    assert good(packets) in ([0, 1, 3, 4], [0, 1, 2, 3, 4])
    assert counts["packets_ok"] + counts["bad_crcs"] + counts["missing"] == 5
    assert counts["bursts"] == counts["packets_ok"] + counts["bad_crcs"] + counts["bad_headers"]


def test_a_long_burst_cut_short_does_not_hold_up_the_next():
    stump = bw.modulate_burst(bytes(65535))[:5000]
    packets = bw.BurstReceiver().process(np.concatenate([stump, *bursts()]))
    assert good(packets) == [0, 1, 2, 3, 4]
    assert not packets[0].crc_ok
    assert packets[0].payload[:700] == bytes(700)


def test_a_burst_that_the_stream_ends_in_is_reported_by_the_flush():
    receiver = bw.BurstReceiver()
    assert receiver.process(bursts()[0][:2000]) == []
    assert [packet.crc_ok for packet in receiver.flush()] == [False]


def test_a_recording_trimmed_to_the_last_pulse_decodes():
    assert good(receive(bursts()[0][14:-44])[0]) == [0]


def test_back_to_back_bursts_may_differ_by_60_db():
    gains = [1, 1e-3, 1, 1e-3, 1e-3]
    sent = [gain * bw.modulate_burst(p) for gain, p in zip(gains, PAYLOADS, strict=True)]
    received = Channel(60 + 14, offset=0.02)(np.concatenate(sent), np.random.default_rng(2))
    assert good(receive(received)[0]) == [0, 1, 2, 3, 4]


@pytest.mark.parametrize("scale", [1e-12, 32768, 1e12])
def test_the_level_does_not_matter(scale):
    assert good(receive(np.concatenate(bursts()) * scale)[0]) == [0, 1, 2, 3, 4]


def test_bad_headers_bad_crcs_and_missing_numbers_are_counted():
    parts = bursts([10, 11, 12, 13, 20])
    parts[1][300:650] = 0
    parts[2][1000:1400] = 0
    packets, counts = receive(np.concatenate(parts))
    assert counts == {"bursts": 5, "bad_headers": 1, "bad_crcs": 1, "packets_ok": 3, "missing": 7}
    assert packets[1].payload[-100:] == PAYLOADS[2][-100:]


def test_sequence_numbers_wrap_and_a_restart_is_no_loss():
    assert receive(np.concatenate(bursts([2**24 - 2, 1, 1000, 0, 0])))[1]["missing"] == 2 + 998


@pytest.mark.parametrize("size", [1, 37, 4096])
def test_how_the_stream_is_cut_changes_nothing(size):
    stream = np.concatenate(bursts())
    receiver = bw.BurstReceiver()
    cut = [p for at in range(0, len(stream), size) for p in receiver.process(stream[at:][:size])]
    for one, other in zip(cut, receive(stream)[0], strict=True):
        assert one.payload == other.payload
        np.testing.assert_allclose(one.symbols, other.symbols, atol=1e-3)


@pytest.mark.parametrize("kind", ["noise", "zeros", "tones"])
def test_1e8_samples_without_a_burst_give_nothing(kind):
    rng, gaussian = np.random.default_rng(3), bw.GaussianNoise(3)
    zeros = np.zeros(10**6, np.complex64)
    floor = (1e-3 * noise(rng, len(zeros))).astype(np.complex64)
    receiver = bw.BurstReceiver()
    for step in range(100):
        if kind == "tones":
            period = np.exp(2j * np.pi * (step - 50) * abs(step - 50) * np.arange(5000) / 5000)
            chunk = np.tile(period.astype(np.complex64), 200) + step % 2 * floor
        else:
            chunk = gaussian.add(zeros, 10 ** rng.uniform(-3, 0)) if kind == "noise" else zeros
        assert receiver.process(chunk) == []
    assert receiver.counts()["bursts"] == 0
    assert good(receiver.process(bursts()[0])) == [0]


@pytest.mark.parametrize("samples", [np.zeros(8), np.zeros((2, 4), complex), "text"])
def test_an_array_of_the_wrong_kind_is_named(samples):
    with pytest.raises(ValueError, match="one-dimensional complex array, not "):
        bw.BurstReceiver().process(samples)
