# SPDX-License-Identifier: GPL-3.0-or-later
"""Streams that are broken, or that hold no bursts at all."""

import numpy as np
import pytest
from gnuradio import barneswall as bw
from modem.channel import Channel, noise, receive

PAYLOADS = [np.random.default_rng(j).bytes(500) for j in range(5)]
MODES = {"version 1": {}, "version 2": {"bits_per_symbol": 3}}
in_both_versions = pytest.mark.parametrize("mode", MODES.values(), ids=MODES)


def bursts(sequences=range(5), **mode):
    rng = np.random.default_rng(1)
    channel = Channel(18, offset=0.01, dc_db=-10)
    return [
        channel(bw.modulate_burst(payload, sequence=sequence, **mode), rng)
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
@in_both_versions
def test_damage_loses_only_its_own_burst(mode, name, at):
    parts = bursts(**mode)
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


def test_a_long_preamble_cut_short_does_not_hide_the_next_burst():
    slow = bw.modulate_burst(bytes(1000), bits_per_symbol=0.25)
    for end in range(300, 4000, 230):
        assert good(receive(np.concatenate([slow[:end], *bursts()[:2]]))[0]) == [0, 1], end


@in_both_versions
def test_a_burst_that_the_stream_ends_in_is_reported_by_the_flush(mode):
    receiver = bw.BurstReceiver()
    assert receiver.process(bursts(**mode)[0][:2000]) == []
    assert [packet.crc_ok for packet in receiver.flush()] == [False]


def test_samples_are_counted_on_after_a_flush():
    receiver, burst = bw.BurstReceiver(), bw.modulate_burst(b"again")
    packets = [p for _ in range(3) for p in receiver.process(burst) + receiver.flush()]
    assert [p.metadata["first_sample"] for p in packets] == [0, len(burst), 2 * len(burst)]
    assert receiver.counts()["packets_ok"] == 3


@in_both_versions
def test_a_recording_trimmed_to_the_last_pulse_decodes(mode):
    assert good(receive(bursts(**mode)[0][14:-44])[0]) == [0]


@in_both_versions
def test_back_to_back_bursts_may_differ_by_60_db(mode):
    gains = [1, 1e-3, 1, 1e-3, 1e-3]
    sent = [gain * bw.modulate_burst(p, **mode) for gain, p in zip(gains, PAYLOADS, strict=True)]
    received = Channel(60 + 14, offset=0.02)(np.concatenate(sent), np.random.default_rng(2))
    assert good(receive(received)[0]) == [0, 1, 2, 3, 4]


@pytest.mark.parametrize("scale", [1e-12, 32768, 1e12])
@in_both_versions
def test_the_level_does_not_matter(mode, scale):
    stream = np.concatenate(bursts(**mode))
    # A spur on the later bursts brings in the careful passes too.
    stream[8000:] += 0.15 * np.exp(0.7j * np.arange(len(stream) - 8000))
    assert good(receive(stream * scale)[0]) == [0, 1, 2, 3, 4]


def test_bad_headers_bad_crcs_and_missing_numbers_are_counted():
    parts = bursts([10, 11, 12, 13, 20])
    parts[1][300:650] = 0
    parts[2][1000:1400] = 0
    packets, counts = receive(np.concatenate(parts))
    assert counts == {"bursts": 5, "bad_headers": 1, "bad_crcs": 1, "packets_ok": 3, "missing": 7}
    assert packets[1].payload[-100:] == PAYLOADS[2][-100:]


def test_sequence_numbers_wrap_and_a_restart_is_no_loss():
    assert receive(np.concatenate(bursts([2**24 - 2, 1, 1000, 0, 0])))[1]["missing"] == 2 + 998


def results(stream, sps, sizes):
    """All that the receiver says of a stream that is fed in pieces of these sizes in turn."""
    receiver = bw.BurstReceiver(sps)
    ends = np.cumsum(np.resize(sizes, len(stream) // min(sizes)))
    packets = [
        p for piece in np.split(stream, ends[ends < len(stream)]) for p in receiver.process(piece)
    ]
    packets += receiver.flush()
    return [(p.payload, p.metadata, p.symbols.tobytes()) for p in packets], receiver.counts()


@pytest.mark.parametrize("sps", [2, 3, 7])
def test_how_the_stream_is_cut_changes_nothing(sps):
    rng, parts = np.random.default_rng(sps), []
    for rate in 3 * [None, 0.25, 0.5, 1, 3]:
        sent = bw.modulate_burst(rng.bytes(60), bits_per_symbol=rate, samples_per_symbol=sps)
        channel = Channel(rng.uniform(0, 20), offset=rng.choice([0.01, 0.3]), dc_db=0, sps=sps)
        part = channel(sent, rng)
        part[rng.integers(len(part))] = 30
        # Some are cut off by the next, early or just before their end.
        parts.append(part[: rng.choice([len(part), len(part) - 60 * sps, rng.integers(len(part))])])
    stream = np.concatenate(parts)
    whole = results(stream, sps, [len(stream)])
    assert min(whole[1]["packets_ok"], whole[1]["bad_crcs"]) >= 2
    for sizes in ([1, 2, 30], [333], rng.integers(1, 9000, 20)):
        assert results(stream, sps, sizes) == whole


@pytest.mark.parametrize("ppm", [500, -500])
@in_both_versions
def test_the_longest_burst_on_a_far_clock_arrives_however_it_is_cut(mode, ppm):
    rng = np.random.default_rng(4)
    payload = rng.bytes(65535)
    stream = Channel(18, clock_ppm=ppm)(np.pad(bw.modulate_burst(payload, **mode), 500), rng)
    whole = results(stream, 2, [len(stream)])
    assert [(sent, told["crc_ok"]) for sent, told, _ in whole[0]] == [(payload, True)]
    assert results(stream, 2, [64]) == whole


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


def missing_after(sequences):
    sent = [bw.modulate_burst(b"x", sequence=j % 2**24, bits_per_symbol=3) for j in sequences]
    return receive(np.concatenate(sent))[1]["missing"]


@pytest.mark.parametrize(
    "starts", [(0, 1000), (1000, 0), (0, 0), (0, 5), (500, 9000, -4), (7, 2**23)]
)
@pytest.mark.parametrize("turn", [1, 4])
def test_senders_that_take_turns_are_counted_apart(starts, turn):
    def heard(lost):
        turns = [(n, range(j, j + turn)) for j in range(0, 24, turn) for n in range(len(starts))]
        return [starts[n] + j for n, own in turns for j in own if n > 0 or j not in lost]

    assert missing_after(heard([])) == 0
    assert missing_after(heard([9, 10, 17])) == 3


def test_one_senders_losses_equal_a_plain_count():
    kept = np.flatnonzero(np.random.default_rng(1).random(300) > 0.3).tolist()
    assert missing_after(kept) == kept[-1] - kept[0] + 1 - len(kept)


@pytest.mark.parametrize("sent", [2000, 40_000, 300_000])
@pytest.mark.parametrize("mode", [{"bits_per_symbol": 0.25}, {"code": bw.Code(1)}], ids=["2", "1"])
def test_a_burst_is_given_up_once_its_pilots_have_gone(mode, sent):
    samples = np.pad(bw.modulate_burst(bytes(65535), **mode)[: 2 * sent], (0, 6 * sent + 140_000))
    samples += 0.1 * noise(np.random.default_rng(1), len(samples))
    (packet,) = bw.BurstReceiver().process(samples)
    assert not packet.crc_ok and packet.metadata["passes"] == 1
    # It looks in windows of up to 2112 symbols. Noise may pass for pilots in one, which costs two.
    assert -2200 < packet.metadata["sample_count"] / 2 - sent < 7500


def test_a_long_burst_at_the_lowest_snr_is_not_given_up_nor_one_with_an_outage():
    rng = np.random.default_rng(1)
    burst = bw.modulate_burst(bytes(4500), bits_per_symbol=0.25)
    assert receive(Channel(-4.5, offset=0.02, clock_ppm=50)(burst, rng))[1]["packets_ok"] == 1
    burst[44_000:66_000] = 0
    assert receive(Channel(10, offset=0.02, clock_ppm=50)(burst, rng))[1]["packets_ok"] == 1
