# SPDX-License-Identifier: GPL-3.0-or-later
"""Repair: what loss it bears, its format, and what its parser lets through."""

import functools
import itertools
import json
import operator
import os
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from gnuradio.barneswall.modem import repair_pieces
from gnuradio.barneswall.modem.file_assembly import FileAssembly
from gnuradio.barneswall.modem.file_pieces import Piece
from gnuradio.barneswall.modem.piece_senders import FileSender
from gnuradio.barneswall.modem.repair_pieces import FileRepair, Plan, StreamRepair, unpack
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from modem.commands import DATA
from modem.pieces import (
    assemble,
    feed,
    file_payloads,
    stream_payloads,
    timed_payloads,
    without,
)
from scipy import stats

pytestmark = pytest.mark.usefixtures("folder")
FIXTURES = json.loads((Path(__file__).parent / "data/repair_pieces.json").read_text())
THOUSAND = np.random.default_rng(1).bytes(16 * 1000 - 5)
SENDERS = pytest.mark.parametrize("send", [file_payloads, stream_payloads])
PROMISES = pytest.mark.parametrize(("percent", "loss"), [(10, 0.03), (25, 0.1), (70, 0.3)])


@pytest.fixture(params=["got", "-"])
def receive(request, capsysbinary):
    """Gives the failure, if any, and what came out, for a regular file and for a pipe."""

    def receive(payloads, follow=False):
        Path("got").unlink(missing_ok=True)
        failure = assemble(payloads, request.param, follow).failure()
        piped = capsysbinary.readouterr().out
        return failure, piped if request.param == "-" else Path("got").read_bytes()

    return receive


@PROMISES
def test_the_chance_of_losing_a_file_of_1000_packets(percent, loss):
    plan = Plan.of(1000, percent)
    assert len(plan.numbers) == 10 * percent
    blocks = np.arange(plan.numbers.stop) % plan.blocks
    sent, spare = np.bincount(blocks), np.bincount(blocks[1000:])
    assert stats.binom.cdf(spare, sent, loss).prod() > 0.999


@SENDERS
@PROMISES
def test_random_loss_is_borne(receive, send, percent, loss):
    payloads, rng = send(THOUSAND, percent), np.random.default_rng(percent)
    assert len(payloads) == 1000 + 10 * percent
    assert receive([one for one in payloads if rng.random() >= loss]) == (None, THOUSAND)


@SENDERS
@pytest.mark.parametrize("start", [0, 333, 950, 1000])
def test_an_outage_as_long_as_the_repair_is_borne_and_no_longer(receive, send, start):
    payloads = send(THOUSAND, 10)
    assert receive(without(payloads, range(start, start + 100))) == (None, THOUSAND)
    start = min(start, 999)
    assert "incomplete" in receive(without(payloads, range(start, start + 101)))[0]


@SENDERS
def test_a_file_of_three_packets_bears_the_loss_of_any_one(receive, send):
    payloads = send(DATA[:40], 10)
    assert len(payloads) == 4
    for lost in range(4):
        assert receive(without(payloads, [lost])) == (None, DATA[:40])


@SENDERS
@pytest.mark.parametrize("size", [0, 1, 16, 17])
def test_the_smallest_files_come_from_the_last_packets(receive, send, size):
    payloads = send(DATA[:size], 400)
    assert receive(payloads[-max(-(-size // 16), 1) :]) == (None, DATA[:size])


def test_the_own_pieces_are_unchanged_and_an_old_receiver_passes_over_the_rest():
    plain, repaired = file_payloads(THOUSAND), file_payloads(THOUSAND, 25)
    assert repaired[:1000] == plain
    assert not any(map(Piece.unpack, repaired[1000:]))
    plain, repaired = (map(Piece.unpack, stream_payloads(THOUSAND, share)) for share in (0, 25))
    assert [piece[1:] for piece in repaired if piece] == [piece[1:] for piece in plain]


@pytest.mark.parametrize("start", [1, 400, 999, 1000, 1234])
def test_a_receiver_that_joins_an_endless_repeat_needs_a_files_worth(start):
    assembly = FileAssembly("got")
    endless = itertools.cycle(file_payloads(THOUSAND[:-50], 25))
    # 997 pieces in 5 blocks, each of which may miss one turn where the copies join.
    assert feed(assembly, itertools.islice(endless, start, None)) <= 997 + 10
    assembly.close()
    assert Path("got").read_bytes() == THOUSAND[:-50]


def test_progress_moves_while_only_repair_arrives():
    payloads, assembly = file_payloads(DATA[:160], 50), FileAssembly("got")
    feed(assembly, payloads[3:12])
    assert assembly.progress() == "112 of 160 bytes, 2 repair packets in hand"
    assert feed(assembly, payloads[12:]) == 1
    assembly.close()
    assert assembly.progress() == "160 of 160 bytes, 3 repaired"


def test_a_long_stream_is_repaired_group_by_group(receive):
    data = np.random.default_rng(2).bytes(5000)
    payloads = stream_payloads(data, 10, piece_bytes=1)
    assert receive(without(payloads, range(0, len(payloads), 25))) == (None, data)


def test_a_file_that_changes_between_copies_gets_new_repair():
    Path("source").write_bytes(DATA[:160])
    with open("source", "rb", buffering=0) as file:
        payloads = FileSender(file, 16, 50).payloads(2)
        list(itertools.islice(payloads, 15))
        Path("source").write_bytes(DATA[160:320])
        assert assemble(list(payloads)[5:]).failure() is None
    assert Path("got").read_bytes() == DATA[160:320]


def test_memory_hardly_grows_with_a_repaired_file():
    def peak(pieces):
        Path("source").write_bytes(bytes(1024 * pieces))
        tracemalloc.start()
        with open("source", "rb") as file:
            sent = enumerate(FileSender(file, 1024, 25).payloads(1))
            assert assemble(payload for i, payload in sent if i % 11).failure() is None
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(200)  # For the imports.
    assert peak(3000) - peak(1000) < 0.03 * 1024 * 2000


def datagrams(count, gap):
    rng = np.random.default_rng(3)
    return [(gap * i, rng.bytes(rng.choice([188, 564, 1316]))) for i in range(count)]


def test_repair_follows_a_live_piece_within_the_delay():
    waiting = {}
    for now, payload in timed_payloads([*datagrams(100, 0.03), (9, b"")], 25, delay=0.2):
        piece = unpack(payload)
        if isinstance(piece, StreamRepair):
            for offset in [offset for offset in waiting if offset < piece.group_end]:
                assert now - waiting.pop(offset) <= 0.2 + 1e-9
        elif piece.data:
            waiting[piece.offset] = now
    assert not waiting


def test_a_pipe_waits_at_a_gap_only_while_repair_can_come(capsysbinary):
    events = datagrams(30, 0.1)
    payloads = [payload for _, payload in timed_payloads(events, 10, delay=0.95)]
    assembly = FileAssembly("-")

    def given_out(payloads):
        feed(assembly, payloads)
        return capsysbinary.readouterr().out

    def data(*numbers):
        return b"".join(events[number][1] for number in numbers)

    # A group is 10 pieces and 3 of repair.
    assert given_out(without(payloads[:10], [2])) == data(0, 1)
    assert given_out(payloads[10:13]) == data(*range(2, 10))
    assert given_out(payloads[17:26]) == b""
    assert given_out(payloads[26:27]) == data(*range(14, 21))
    assert given_out(payloads[28:29]) == b""
    assembly.stop_waiting()
    assert given_out([]) == data(22)


def test_a_stream_without_repair_does_not_wait_and_ends_at_its_last_piece(capsysbinary):
    assembly = FileAssembly("-")
    feed(assembly, without(stream_payloads(DATA[:50]), [1]))
    assert capsysbinary.readouterr().out == DATA[:16] + DATA[32:50]
    assert not assembly.wants_more()


def test_the_largest_datagrams_leave_room_for_their_repair(receive):
    sizes = [65507, 65507, 1, 65507, *range(1, 200)]
    events = [(0, bytes([size % 256]) * size) for size in sizes]
    payloads = [payload for _, payload in timed_payloads(events, 10)]
    assert max(map(len, payloads)) <= 65535
    assert receive(without(payloads, [0, 30])) == (None, b"".join(data for _, data in events))


@pytest.mark.parametrize("name", FIXTURES)
def test_stored_pieces_open_and_are_still_what_is_sent(receive, monkeypatch, name):
    fixture = FIXTURES[name]
    data, stored = fixture["text"].encode(), list(map(bytes.fromhex, fixture["payloads"]))
    assert receive(without(stored, fixture["lost"])) == (None, data)
    monkeypatch.setattr("secrets.randbits", lambda bits: 0x12345)
    if "lines" in name:
        events = [(0.2 * i, line) for i, line in enumerate(data.splitlines(True))]
        assert [payload for _, payload in timed_payloads(events, 50)] == stored
    else:
        assert file_payloads(data, fixture["percent"], fixture["piece_bytes"]) == stored


def test_the_code_is_the_one_that_the_format_describes():
    powers = [1]
    for _ in range(254):
        powers.append(powers[-1] << 1 ^ 0x11D * (powers[-1] >> 7))

    def times(a, b, sign=1):
        return a and b and powers[(powers.index(a) + sign * powers.index(b)) % 255]

    points, own = [0, *powers], DATA[:5]

    def lagrange(x):
        def term(i):
            others = (point for j, point in enumerate(points[: len(own)]) if j != i)
            factors = (times(x ^ point, points[i] ^ point, -1) for point in others)
            return functools.reduce(times, factors, own[i])

        return functools.reduce(operator.xor, map(term, range(len(own))))

    made = Plan(1, range(5, 256)).encode(0, [bytes([byte]) for byte in own], 1)
    assert made == {share: bytes([lagrange(points[share])]) for share in range(5, 256)}


@pytest.mark.parametrize(
    "piece",
    [
        FileRepair(1, 100, 0, 10, bytes(10)),
        FileRepair(1, 100, 11, 11, bytes(10)),
        FileRepair(1, 100, 1, 9, bytes(10)),
        FileRepair(1, 100, 1, 256, bytes(10)),
        FileRepair(1, 9, 1, 1, bytes(10)),
        FileRepair(1, 2**41, 2**31, 2**38, bytes(10)),
        StreamRepair(1, 0, (), None, 1, 1, b"x"),
        StreamRepair(1, 0, ((1, 2),), None, 1, 1, b"x"),
        StreamRepair(1, 0, ((0, 1), (1, 1)), None, 1, 1, b"x"),
        StreamRepair(1, 0, ((2049, 1),), None, 9, 2049, b"x"),
        StreamRepair(1, 0, ((100, 60000),), None, 1, 100, bytes(60000)),
        StreamRepair(1, 2**40, ((1, 1),), None, 1, 1, b"x"),
    ],
    ids=lambda piece: str(piece[1:-1]),
)
def test_repair_that_contradicts_itself_is_no_piece(piece):
    assert unpack(piece.pack()) is None


@st.composite
def damaged_transfers(draw):
    stored = draw(st.sampled_from([one["payloads"][-24:] for one in FIXTURES.values()]))
    payloads = [bytearray.fromhex(one) for one in draw(st.lists(st.sampled_from(stored)))]
    for payload in payloads:
        for at, byte in draw(
            st.lists(st.tuples(st.integers(0, 35), st.integers(0, 255)), max_size=2)
        ):
            payload[at : at + 1] = [byte]
        del payload[draw(st.just(99) | st.integers(0, 40)) :]
    return list(map(bytes, payloads))


@settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("FUZZ_EXAMPLES", 150)),
    suppress_health_check=list(HealthCheck),
)
@given(damaged_transfers(), st.sampled_from(["got", os.devnull]), st.booleans())
def test_fuzzed_pieces_do_no_harm(payloads, path, follow):
    for payload in payloads:
        piece = unpack(payload)
        assert piece is None or piece.pack() == payload
    Path("got").unlink(missing_ok=True)
    assembly = assemble(payloads, path, follow)
    json.dumps([assembly.statistics(), assembly.progress()])
    assert all(file.stat().st_size < 1 << 22 for file in Path().iterdir())


def test_a_missing_library_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "zfec", None)
    with pytest.raises(OSError, match="install python3-zfec"):
        repair_pieces.library()
