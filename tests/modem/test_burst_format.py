# SPDX-License-Identifier: GPL-3.0-or-later
"""What is sent, against a literal reading of docs/burst-format.md and a stored recording."""

import binascii
import zlib
from pathlib import Path

import numpy as np
import pytest
from gnuradio import barneswall as bw
from modem.channel import RMS, receive

RECORDING = Path(__file__).parent / "data" / "version1.ci8"


def shift_register(earlier, near, far, count):
    bits = [int(digit) for digit in earlier]
    for _ in range(count):
        bits.append(bits[-near] ^ bits[-far])
    return np.array(bits[len(earlier) :], np.uint8)


def qpsk(bits):
    return (1.0 - 2 * bits).view(complex) / np.sqrt(2)


def bits_of(data):
    return np.unpackbits(np.frombuffer(data, np.uint8))


def pulse(sps):
    t, a = np.arange(-8 * sps, 8 * sps + 1) / sps + 1e-9, 0.35
    taps = np.sin(np.pi * t * (1 - a)) + 4 * a * t * np.cos(np.pi * t * (1 + a))
    taps /= np.pi * t * (1 - (4 * a * t) ** 2)
    return taps * np.sqrt(sps / np.sum(taps**2))


def reference_burst(payload, code, sequence, sps):
    scrambling = shift_register(f"{0x2B5A17:023b}", 18, 23, 8 * len(payload) + 10_000)
    flags = (code.construction == "lattice") << 7 | (code.shaping == "square") << 6
    fields = bytes([1 << 4 | code.m, flags | code.extra_bits << 3])
    fields += len(payload).to_bytes(2) + sequence.to_bytes(3)
    groups = bits_of(fields + binascii.crc_hqx(fields, 0xFFFF).to_bytes(2)).reshape(12, 6)
    chips = (groups[:, :1] + groups[:, 1:] @ (np.arange(32) >> np.arange(5)[::-1, None] & 1)) % 2
    header = qpsk(chips.reshape(12, 16, 2).transpose(1, 0, 2).ravel() ^ scrambling[:384])

    bits = bits_of(payload + zlib.crc32(fields + payload).to_bytes(4, "little"))
    bits = np.pad(bits, (0, -len(bits) % code.k))
    data = code.to_qam(code.encode((bits ^ scrambling[: len(bits)]).reshape(-1, code.k))).ravel()
    runs = [data[k : k + 32] for k in range(0, len(data), 32)]
    body = [np.append(run, qpsk(scrambling[2 * j : 2 * j + 2])) for j, run in enumerate(runs)]

    symbols = np.concatenate([1.0 - 2 * shift_register("1111111", 6, 7, 128), header, *body])
    impulses = np.zeros((len(symbols) + 16 + len(symbols) // 4096) * sps, complex)
    impulses[: len(symbols) * sps : sps] = symbols
    return 0.35 * np.convolve(impulses, pulse(sps))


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
def test_bursts_are_as_documented(code, size, sps):
    payload = np.random.default_rng(size).bytes(size)
    sent = bw.modulate_burst(payload, code, sequence=0xABCDEF, samples_per_symbol=sps)
    np.testing.assert_allclose(sent, reference_burst(payload, code, 0xABCDEF, sps), atol=1e-5)


def test_a_version_1_recording_still_decodes_and_is_still_what_is_sent():
    recorded = (np.fromfile(RECORDING, np.int8) / 127).view(complex)
    (packet,), _ = receive(recorded)
    piece = bytes.fromhex("f1") + zlib.crc32(b"Barnes-Wall\n").to_bytes(4) + bytes(8)
    piece += (12).to_bytes(8) + zlib.crc32(b"Barnes-Wall\n").to_bytes(4) + b"Barnes-Wall\n"
    assert (packet.crc_ok, packet.payload) == (True, piece)
    assert np.abs(bw.modulate_burst(piece) - recorded).max() < 0.71 / 127


@pytest.mark.parametrize("sps", range(2, 33))
def test_no_symbols_whatever_can_exceed_full_scale(sps):
    peak = max(
        abs(code.to_qam(np.zeros(code.n))[0])
        for m in range(1, 11)
        for extra_bits in range(5)
        for shaping in ("box", "square")
        for code in [bw.Code(m, extra_bits=extra_bits, shaping=shaping)]
    )
    assert RMS * peak * max(np.abs(pulse(sps)[phase::sps]).sum() for phase in range(sps)) < 1


@pytest.mark.parametrize("fill", [0x00, 0xFF])
@pytest.mark.parametrize("code", [bw.Code(6, "lattice"), bw.Code(7, normalize=False)])
def test_level_and_spectrum_do_not_depend_on_the_payload_or_the_code(fill, code):
    sent = bw.modulate_burst(bytes([fill]) * 20_000, code, amplitude=0.5)
    assert np.std(sent) == pytest.approx(0.5 * RMS, rel=0.015)  # 8 deviations
    assert np.abs(sent).max() <= 0.5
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
    ],
    ids=range(6),
)
def test_bad_arguments_are_named(payload, options, message):
    with pytest.raises(ValueError, match=message):
        bw.modulate_burst(payload, **options)
