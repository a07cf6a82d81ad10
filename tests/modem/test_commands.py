# SPDX-License-Identifier: GPL-3.0-or-later
"""`barneswall tx` and `barneswall rx` on raw recordings and pipes."""

import json
import os
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
from gnuradio import barneswall as bw
from gnuradio.barneswall.modem.file_pieces import Piece
from gnuradio.barneswall.modem.pattern import pattern
from gnuradio.barneswall.modem.ranges import Ranges
from hypothesis import given, settings
from hypothesis import strategies as st
from modem.channel import Channel, noise, receive
from modem.commands import BURST_SAMPLES, COMMAND, DATA, assert_refused, barneswall, received

pytestmark = pytest.mark.usefixtures("folder")
PIPE = subprocess.PIPE


def transmitted(options=""):
    assert barneswall(f"tx --input sent --output b.cf32 {options}") == 0
    return np.fromfile("b.cf32", np.complex64)


def spoil(samples, *bursts):
    for burst in bursts:
        samples[burst * BURST_SAMPLES + 1000 :][:500] = 0
    samples.tofile("b.cf32")


def test_a_file_crosses_a_channel_with_the_defaults():
    samples = transmitted()
    first = receive(samples)[0][0]
    assert (first.metadata["m"], first.metadata["construction"]) == (6, "lattice")
    assert first.metadata["version"] == 1
    assert first.payload[25:] == DATA[:1024]
    Channel(13, offset=0.02, clock_ppm=50)(samples, np.random.default_rng(1)).tofile("b.cf32")
    status, got, stats = received("--input b.cf32 --rate 2M")
    assert (status, got) == (0, DATA)
    assert (stats["packets_ok"], stats["complete"], stats["missing_ranges"]) == (10, True, [])
    assert stats["snr_db"] == pytest.approx(13, abs=0.3)
    assert stats["frequency_offset_hz"] == pytest.approx(20e3, abs=10)


@pytest.mark.parametrize(("size", "packets"), [(0, 1), (1, 1), (1024, 1), (1025, 2)])
def test_files_of_edge_sizes(size, packets):
    Path("sent").write_bytes(DATA[:size])
    transmitted()
    status, got, stats = received("--input b.cf32")
    assert (status, got, stats["packets_ok"]) == (0, DATA[:size], packets)


def test_every_option_for_the_bursts_takes_effect():
    options = "--m 5 --construction RING --shaping square --extra-bits 1 --sps 3 --amplitude 0.5"
    samples = transmitted(
        f"{options} --packet-size 10k --pad-before 7 --pad-after 9 --pad-multiple 64"
    )
    (packet,), _ = receive(samples, 3)
    code = bw.Code(5, extra_bits=1, shaping="square")
    burst = np.pad(
        bw.modulate_burst(packet.payload, code, samples_per_symbol=3, amplitude=0.5), (7, 9)
    )
    np.testing.assert_array_equal(samples, np.pad(burst, (0, -len(burst) % 64)))
    assert received("--input b.cf32 --sps 3 --decoder BWCD --attempts 1")[:2] == (0, DATA)


def test_the_peak_level_uses_the_headroom_of_a_low_rate():
    Path("sent").write_bytes(DATA[:500])
    rms, peak = (transmitted(f"--bits-per-symbol 0.5 --level {one}") for one in ("rms", "PEAK"))
    assert np.abs(rms).max() < 0.6 and 0.9 < np.abs(peak).max() <= 1


def test_what_arrived_is_kept_and_the_rest_is_listed(capsys):
    spoil(transmitted(), 0, 4, 5, 9)
    status, got, stats = received("--input b.cf32")
    assert (status, stats["packets_ok"], stats["bad_crcs"], stats["complete"]) == (1, 6, 4, False)
    assert stats["missing_ranges"] == [[0, 1024], [4096, 6144], [9216, 10000]]
    assert got == bytes(1024) + DATA[1024:4096] + bytes(2048) + DATA[6144:9216] + bytes(784)
    assert "Missing bytes: 0-1023, 4096-6143, 9216-9999" in capsys.readouterr().err


def test_a_repeat_fills_the_gaps():
    spoil(transmitted("--repeat 2"), 0, 4, 13)
    assert received("--input b.cf32")[:2] == (0, DATA)


def test_other_files_and_foreign_packets_are_not_mixed_in():
    samples = transmitted()
    Path("sent").write_bytes(DATA[::-1])
    ours = Piece.unpack(receive(samples)[0][0].payload)
    foreign = [
        b"hello",
        bytes(100),
        ours._replace(offset=2**63).pack(),
        ours._replace(size=2**62).pack(),
    ]
    foreign += [ours._replace(size=20_000).pack(), ours._replace(size=None, offset=10**6).pack()]
    np.concatenate([samples, transmitted(), *map(bw.modulate_burst, foreign)]).tofile("b.cf32")
    status, got, stats = received("--input b.cf32")
    assert (status, got, stats["other_packets"]) == (0, DATA, 16)


def test_a_whole_file_with_the_wrong_checksum_fails(capsys):
    bw.modulate_burst(Piece(1, 0, 3, 12345, b"abc").pack()).tofile("b.cf32")
    assert received("--input b.cf32")[:2] == (1, b"abc")
    assert "checksum is wrong" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("change", "advice"),
    [
        (lambda x: x[:0], "(no burst was found)\n  The input had no samples"),
        (lambda x: noise(np.random.default_rng(1), 10**5), "no burst was found"),
        (lambda x: Channel(7)(x, np.random.default_rng(1)), "too weak for its code"),
    ],
)
def test_when_nothing_arrives_the_old_output_stays_and_a_cause_is_named(capsys, change, advice):
    change(transmitted()).astype(np.complex64).tofile("b.cf32")
    Path("old").write_text("precious")
    assert barneswall("rx --input b.cf32 --output old") == 1
    assert advice in capsys.readouterr().err
    assert Path("old").read_text() == "precious"


def test_the_test_pattern_gives_the_true_ber_and_loss(capsys):
    assert barneswall("tx --test-pattern --packets 20 --output b.cf32") == 0
    bursts = np.fromfile("b.cf32", np.complex64).reshape(20, -1)
    stream = np.delete(bursts, [3, 4], axis=0).ravel()
    stream = Channel(10.3)(stream, np.random.default_rng(2))
    stream.tofile("b.cf32")
    sent = [np.frombuffer(packet.payload, np.uint8) for packet in receive(bursts.ravel())[0]]
    packets, counts = receive(stream)
    errors = sum(
        np.unpackbits(np.frombuffer(p.payload, np.uint8) ^ sent[p.metadata["sequence"]]).sum()
        for p in packets
    )
    assert barneswall("rx --test-pattern --input b.cf32 --stats -") == 0
    out, err = capsys.readouterr()
    stats = json.loads(out)
    assert errors > 0
    assert (stats["bits"], stats["bit_errors"]) == (18 * 8192, errors)
    assert stats["packet_loss"] == (2 + counts["bad_crcs"]) / 20
    assert f"BER {errors / 18 / 8192:.2e}" in err


@pytest.mark.parametrize(
    ("options", "chosen"),
    [
        ("0.5", (0.5, "bursty")),
        ("3.125 --channel Fading", (3.125, "fading")),
        ("2 --channel rayleigh", (2, "fading")),
        ("2 --channel any", (2, "any")),
    ],
)
def test_bits_per_symbol_sends_version_2(options, chosen):
    Path("sent").write_bytes(DATA[:1500])
    metadata = receive(transmitted(f"--bits-per-symbol {options}"))[0][0].metadata
    assert (metadata["version"], metadata["bits_per_symbol"], metadata["channel"]) == (2, *chosen)
    assert received("--input b.cf32")[:2] == (0, DATA[:1500])


@pytest.mark.parametrize(("esn0_db", "first_try"), [(6, "--bits-per-symbol 1"), (17, "")])
def test_the_rate_that_the_pattern_names_gets_through_and_is_near_the_limit(
    capsys, esn0_db, first_try
):
    def link(options):
        assert barneswall(f"tx --test-pattern --packets 8 --output b.cf32 {options}") == 0
        samples = np.fromfile("b.cf32", np.complex64)
        Channel(esn0_db)(samples, np.random.default_rng(3)).tofile("b.cf32")
        capsys.readouterr()
        barneswall("rx --test-pattern --input b.cf32 --stats -")
        out, error = capsys.readouterr()
        return json.loads(out), error

    stats, said = link(first_try)
    rate = stats["highest_bits_per_symbol"]
    assert said.endswith(f"enough for {rate:g} bits a symbol\n")
    # 95% should arrive, so 3 lost of 8 would be a chance of under 1%.
    assert link(f"--bits-per-symbol {rate}")[0]["packets_ok"] >= 6
    assert link(f"--bits-per-symbol {rate + 0.75}")[0]["packets_ok"] <= 2


def test_the_pattern_never_changes():
    # SHAKE128 of the bytes 01 02 03, from `openssl dgst -shake128`.
    assert pattern(0x010203, 8).hex() == "daefa7075d2029bb"


def test_a_file_is_not_mistaken_for_the_pattern(capsys):
    transmitted()
    assert barneswall("rx --test-pattern --input b.cf32") == 1
    assert "no test pattern arrived" in capsys.readouterr().err


@pytest.mark.parametrize("size", [2048, 10_000])
def test_pipes_all_the_way(size):
    tx = [*COMMAND, "tx", "--input", "-", "--output", "-", "--format", "ci16", "--quiet"]
    rx = [*COMMAND, "rx", "--input", "-", "--output", "-", "--format", "ci16", "--quiet"]
    samples = subprocess.run(tx, input=DATA[:size], capture_output=True, check=True).stdout
    whole = subprocess.run(rx, input=samples, capture_output=True)
    assert (whole.returncode, whole.stdout, whole.stderr) == (0, DATA[:size], b"")
    cut = subprocess.run(rx, input=samples[: 4 * 2 * BURST_SAMPLES + 1], capture_output=True)
    assert (cut.returncode, cut.stdout) == (1, DATA[:2048])
    assert b"Missing bytes: 2048 onward" in cut.stderr


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_live_run_shows_progress_and_keeps_what_it_has_when_stopped(stop):
    line = [*COMMAND, "rx", "--input", "-", "--output", "got"]
    with subprocess.Popen(line, stdin=PIPE, stderr=PIPE) as rx:
        rx.stdin.write(transmitted()[: 3 * BURST_SAMPLES].tobytes())
        rx.stdin.flush()
        assert any(b"3072 of 10000 bytes" in rx.stderr.readline() for _ in range(20))
        rx.send_signal(stop)
        assert rx.wait(30) == 1
    assert Path("got").read_bytes() == DATA[:3072].ljust(10_000, b"\0")


def test_memory_is_flat_in_the_length_of_the_file():
    def peak_kib(size):
        Path("sent").write_bytes(bytes(size))
        tx = subprocess.Popen([*COMMAND, "tx", "--input", "sent", "--output", "-"], stdout=PIPE)
        rx = subprocess.Popen([*COMMAND, "rx", "--input", "-", "--output", "got"], stdin=tx.stdout)
        tx.stdout.close()
        ends = [os.wait4(process.pid, 0) for process in (tx, rx)]
        assert [status for _, status, _ in ends] == [0, 0]
        return np.array([usage.ru_maxrss for _, _, usage in ends])

    # The longer run passes 100 MB more of samples.
    assert (peak_kib(4 << 20) - peak_kib(2 << 20) < 1500).all()


@settings(derandomize=True, database=None, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 30), st.integers(0, 30))))
def test_ranges_agree_with_a_set(spans):
    ranges, members = Ranges(), set()
    for start, end in spans:
        ranges.add(start, end)
        members |= set(range(start, end))
    assert ranges.total() == len(members)
    assert {j for gap in ranges.gaps(30) for j in range(*gap)} == set(range(30)) - members
    assert [ranges.reach(j) > j for j in range(30)] == [j in members for j in range(30)]
    assert ranges.covers(30) == (len(members) == 30)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("tx --input sent", "give --output or --device"),
        ("tx --input sent --freq 915M", "give --output or --device"),
        ("tx --output b", "give --input or --test-pattern"),
        ("tx --input absent --output b", "absent: No such file"),
        ("tx --input . --output b", "Is a directory"),
        ("tx --input sent --output ./sent", "would be overwritten"),
        ("tx --input sent --output no/b", "folder does not exist"),
        ("tx --input sent --output b --m 11", "--m: must be a whole number from 1 to 10"),
        ("tx --input sent --output b --sps 1.5", "--sps: must be a number from 2 to 1000"),
        ("tx --input sent --output b --packet-size 65511", "from 1 to 65510"),
        ("tx --input sent --output b --construction torus", "not 'torus'"),
        ("tx --input sent --output b --format rf32", "--format: the sample format must be complex"),
        ("tx --input sent --output b --gain 3", "--gain needs --device"),
        ("tx --input sent --output b --bits-per-symbol 9", "from 0.25 to 8"),
        ("tx --input sent --output b --bits-per-symbol 3 --extra-bits 0", "cannot go with"),
        ("tx --input sent --output b --channel fading", "needs --bits-per-symbol"),
        ("tx --input sent --output b --channel 1", "is --radio-channel"),
        ("tx --input sent --output b --construction tailored", "give --bits-per-symbol"),
        ("tx --input sent --output b --repeat 0", "would fill the disk"),
        ("tx --test-pattern --output b.sigmf-meta", "give --packets"),
        ("tx --input /dev/null --output b --repeat 2", "not a pipe"),
        ("rx --input sent", "give --output or --test-pattern"),
        ("rx --input absent --output got", "absent: No such file"),
        ("rx --input sent --output sent", "would be overwritten"),
        ("rx --input sent --output got --stats got", "would be overwritten"),
        ("rx --input sent --output got --stats no/s", "folder does not exist"),
        ("rx --input sent --output - --stats -", "cannot both"),
        ("rx --input sent --output got --decoder best", "not 'best'"),
    ],
)
def test_mistakes_get_one_line(capsys, line, message):
    assert_refused(capsys, line, message)
