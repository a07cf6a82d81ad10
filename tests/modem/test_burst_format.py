# SPDX-License-Identifier: GPL-3.0-or-later
"""What is sent, against a literal reading of docs/burst-format.md and stored recordings."""

import hashlib
import itertools
import math
import zlib

import numpy as np
import pytest
from gnuradio import barneswall as bw
from modem.channel import RMS, receive
from modem.frame_reference import (
    assemble,
    bits_of,
    coded_header,
    header_bits,
    pulse,
    qpsk,
    recording,
    scrambling,
    tailored,
)


def header_fields(version, mode, payload, sequence):
    return (
        (version << 12 | mode).to_bytes(2, "big")
        + len(payload).to_bytes(2, "big")
        + sequence.to_bytes(3, "big")
    )


def payload_symbols(fields, payload, codes):
    bits = bits_of(payload + zlib.crc32(fields + payload).to_bytes(4, "little"))
    ends = np.cumsum([code.k for code in codes])
    words = np.split(np.pad(bits, (0, ends[-1] - len(bits))) ^ scrambling(ends[-1]), ends[:-1])
    return np.concatenate([c.to_qam(c.encode(w)) for c, w in zip(codes, words, strict=True)])


def version_1_burst(payload, code, sequence, sps):
    flags = (code.construction == "lattice") << 7 | (code.shaping == "square") << 6
    fields = header_fields(1, code.m << 8 | flags | code.extra_bits << 3, payload, sequence)
    groups = header_bits(fields).reshape(12, 6)
    chips = (groups[:, :1] + groups[:, 1:] @ (np.arange(32) >> np.arange(5)[::-1, None] & 1)) % 2
    header = qpsk(chips.reshape(12, 16, 2).transpose(1, 0, 2).ravel() ^ scrambling(384))
    codes = [code] * math.ceil(8 * (len(payload) + 4) / code.k)
    return assemble(1, header, payload_symbols(fields, payload, codes), 32, sps)


def version_2_words(bits, rate, channel):
    needed, g = math.ceil(bits / rate), 16
    longest = 1024 if channel == "awgn" or (channel != "fading" and needed >= 4096) else 256
    while g < longest and (g * rate < 32 or 64 * g <= needed):
        g *= 2
    for total in itertools.count(g * math.ceil(bits / rate / g), g):
        sizes = [longest] * (total // longest)
        sizes += [2**m for m in range(9, -1, -1) if total % longest & 2**m]
        handicaps = sum(math.isqrt(8 * n) for n in sizes)
        words = [(n, math.ceil(n * (bits + handicaps) / total) - math.isqrt(8 * n)) for n in sizes]
        words = [(n, k + -k % max(n // 128, 1)) for n, k in words]
        if words[0][1] <= 8 * words[0][0]:
            return words
    raise AssertionError


def version_2_burst(payload, rate, channel, sequence, sps):
    classes = [(1.5, 1, 128, 32), (1, 2, 128, 24), (0.5, 4, 256, 24), (0, 8, 512, 16)]
    _, blocks, header_size, spacing = next(row for row in classes if rate >= row[0])
    mode = ["awgn", "bursty", "fading", "any"].index(channel) << 8 | round(32 * rate - 1)
    fields = header_fields(2, mode, payload, sequence)
    header = coded_header(fields, header_size)

    words = version_2_words(8 * (len(payload) + 4), rate, channel)
    data = payload_symbols(fields, payload, [tailored(n, k, channel=channel) for n, k in words])
    size = len(data)
    stride = next(s for s in itertools.count(382 * size // 1000) if math.gcd(s, size) == 1)
    spread = data[stride * np.arange(size) % size]
    return assemble(blocks, header, spread, 8 if channel in ("fading", "any") else spacing, sps)


@pytest.mark.parametrize(
    ("rate", "channel", "size", "sps"),
    [
        (3, "bursty", 1049, 2),
        (3, "bursty", 1532, 2),
        (0.25, "awgn", 40, 3),
        (15 / 32, "bursty", 300, 2),
        (0.5, "fading", 150, 2),
        (1, "bursty", 1, 5),
        (47 / 32, "awgn", 777, 2),
        (1.5, "fading", 500, 4),
        (6, "bursty", 1, 32),
        (8, "bursty", 1020, 2),
        (8, "awgn", 1148, 2),
        (7.5, "fading", 9000, 2),
        (3, "any", 1049, 2),
        (0.5, "any", 400, 3),
        (8, "any", 10, 2),
    ],
)
def test_version_2_bursts_are_as_documented(rate, channel, size, sps):
    payload = np.random.default_rng(size).bytes(size)
    sent = bw.modulate_burst(
        payload, bits_per_symbol=rate, channel=channel, sequence=0xABCDEF, samples_per_symbol=sps
    )
    expected = version_2_burst(payload, rate, channel, 0xABCDEF, sps)
    np.testing.assert_allclose(sent, expected, atol=2e-5)


def test_the_pages_example_of_codewords_is_right():
    assert version_2_words(8424, 3, "awgn") == 2 * [(1024, 3080)] + [(512, 1524), (256, 748)]
    assert version_2_words(8424, 3, "bursty") == 11 * [(256, 766)]


@pytest.mark.parametrize(
    ("code", "size", "sps"),
    [
        (bw.Code(6, "lattice"), 1049, 2),
        (bw.Code(1), 300, 3),
        (bw.Code(3), 1, 7),
        (bw.Code(5, extra_bits=2, shaping="square"), 77, 4),
        (bw.Code(10, "lattice", extra_bits=4), 2000, 32),
    ],
)
def test_version_1_bursts_are_as_documented(code, size, sps):
    payload = np.random.default_rng(size).bytes(size)
    sent = bw.modulate_burst(payload, code, sequence=0xABCDEF, samples_per_symbol=sps)
    np.testing.assert_allclose(sent, version_1_burst(payload, code, 0xABCDEF, sps), atol=1e-5)


def test_a_version_1_recording_still_decodes_and_is_still_what_is_sent():
    recorded = recording("version1.ci8")
    (packet,), _ = receive(recorded)
    piece = bytes.fromhex("f1") + zlib.crc32(b"Barnes-Wall\n").to_bytes(4, "big") + bytes(8)
    piece += (
        (12).to_bytes(8, "big") + zlib.crc32(b"Barnes-Wall\n").to_bytes(4, "big") + b"Barnes-Wall\n"
    )
    assert (packet.crc_ok, packet.payload) == (True, piece)
    assert np.abs(bw.modulate_burst(piece) - recorded).max() < 0.71 / 127


RECORDED_MODES = {
    "version2.ci8": [
        (0.25, "bursty", 12),
        (0.5, "fading", 12),
        (1, "awgn", 150),
        (2, "bursty", 1020),
        (3, "bursty", 200),
        (4.5, "fading", 200),
        (8, "awgn", 200),
    ],
    "version2_any.ci8": [(0.5, "any", 12), (1, "any", 520), (3, "any", 300), (8, "any", 200)],
}


@pytest.mark.parametrize("name", RECORDED_MODES)
def test_a_version_2_recording_still_decodes(name):
    """Not what is sent, too: a later encoder may pick other shaping bits."""
    modes = RECORDED_MODES[name]
    packets, _ = receive(recording(name))
    for number, (packet, (rate, channel, size)) in enumerate(zip(packets, modes, strict=True)):
        told = [
            packet.metadata[key] for key in ("crc_ok", "sequence", "bits_per_symbol", "channel")
        ]
        assert told == [True, number, rate, channel]
        assert packet.payload == hashlib.shake_128(bytes([number])).digest(size)


@pytest.mark.parametrize("sps", range(2, 33))
def test_no_version_1_symbols_whatever_can_exceed_full_scale(sps):
    peak = max(
        abs(code.to_qam(np.zeros(code.n))[0])
        for m in range(1, 11)
        for extra_bits in range(5)
        for shaping in ("box", "square")
        for code in [bw.Code(m, extra_bits=extra_bits, shaping=shaping)]
    )
    assert RMS * peak * max(np.abs(pulse(sps)[phase::sps]).sum() for phase in range(sps)) < 1


@pytest.mark.parametrize("fill", [0x00, 0xFF])
@pytest.mark.parametrize(
    "mode",
    [{"code": bw.Code(6, "lattice")}, {"code": bw.Code(7, normalize=False)}]
    + [{"bits_per_symbol": rate} for rate in (1, 2, 3, 8)]
    + [{"bits_per_symbol": 3, "channel": "fading"}],
    ids=str,
)
def test_level_and_spectrum_do_not_depend_on_the_payload_or_the_mode(fill, mode):
    sent = bw.modulate_burst(bytes([fill]) * 20_000, **mode, amplitude=0.5)
    assert np.std(sent) == pytest.approx(0.5 * RMS, rel=0.015)  # 8 deviations
    assert np.abs(sent).max() <= 0.5
    assert np.mean(np.abs(sent) > 0.4999) < 1e-3
    spectrum = np.abs(np.fft.fft(sent)) ** 2
    assert spectrum.max() < 30 * spectrum.mean()
    assert spectrum[np.abs(np.fft.fftfreq(len(sent))) > 0.35].sum() < 1e-4 * spectrum.sum()


@pytest.mark.parametrize(
    ("payload", "options", "message"),
    [
        (b"", {}, "from 1 to 65535, not 0"),
        (bytes(65536), {}, "from 1 to 65535, not 65536"),
        (np.arange(3), {}, "made of bytes"),
        (b"x", {"samples_per_symbol": 2.5}, "from 2 to 32, not 2.5"),
        (b"x", {"amplitude": 1.1}, "from 0 to 1, not 1.1"),
        (b"x", {"sequence": -1}, "sequence.*not -1"),
        (b"x", {"bits_per_symbol": 0.2}, "from 0.25 to 8, not 0.2"),
        (b"x", {"bits_per_symbol": np.nan}, "from 0.25 to 8, not nan"),
        (b"x", {"bits_per_symbol": "3"}, "a number from 0.25 to 8, not '3'"),
        (b"x", {"bits_per_symbol": 3, "channel": "rayleigh"}, "'any', not 'rayleigh'"),
        (b"x", {"channel": "fading"}, "give bits_per_symbol too"),
        (b"x", {"bits_per_symbol": 3, "code": bw.Code(4)}, "not both"),
        (b"x", {"code": tailored(64, 192)}, "give bits_per_symbol in place of this code"),
    ],
    ids=range(13),
)
def test_bad_arguments_are_named(payload, options, message):
    with pytest.raises(ValueError, match=message):
        bw.modulate_burst(payload, **options)


@pytest.mark.parametrize("sps", [2, 5])
@pytest.mark.parametrize(("rate", "gain_db"), [(0.25, 5.0), (1, 5.0), (6, 0)])
def test_the_peak_level_uses_the_headroom_and_changes_nothing_else(rate, gain_db, sps):
    options = {"bits_per_symbol": rate, "samples_per_symbol": sps, "amplitude": 0.5}
    payload = np.random.default_rng(1).bytes(1000)
    usual, raised = (bw.modulate_burst(payload, level=name, **options) for name in ("rms", "Peak"))
    np.testing.assert_allclose(raised, usual * 10 ** (gain_db / 20), atol=2e-3)
    assert (0.47 if gain_db else 0.4) < np.abs(raised).max() <= 0.5
    with pytest.raises(ValueError, match="level must be one of 'rms', 'peak', not 'loud'"):
        bw.packet_tx(level="loud")
