# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's protocol, in simulated time."""

import math
import random
import socket
import struct
import tracemalloc

import pytest
from gnuradio import barneswall as bw
from gnuradio.barneswall.link import Endpoint, packets
from gnuradio.barneswall.link.backlog import is_ip_packet
from gnuradio.barneswall.link.rate_control import burst_bytes, burst_symbols
from hypothesis import given, settings
from hypothesis import strategies as st
from link.air import Air, Path


def connected(seed=0, **path):
    air = Air([Path(**path), Path(**path)], seed)
    assert air.run(60, lambda: air.stats(0)["connected"] and air.stats(1)["connected"])
    return air


def set_paths(air, **values):
    for path in air.paths:
        vars(path).update(values)


def best_goodput(snr_db):
    """Of any fixed rate on the simulated path, with bursts of 4096 bytes and no protocol."""

    def goodput(rate):
        margin = snr_db - bw.needed_snr_db(rate) + 0.6
        return (1 + math.erf(margin / 0.2 / 2**0.5)) / 2 * 8 * 4096 / burst_symbols(4096, rate)

    return max(goodput(steps / 32) for steps in range(8, 257))


SIDES = st.integers(0, 1)
PATHS = st.fixed_dictionaries(
    {
        "snr_db": st.sampled_from([-2, 8, 25]),
        "loss": st.sampled_from([0, 0.1, 0.5, 1]),
        "duplication": st.sampled_from([0, 0.5]),
        "jitter": st.sampled_from([0, 0.1, 6]),
    }
)
EVENTS = st.one_of(
    st.tuples(st.just("send"), SIDES, st.sampled_from([(30, 40), (8, 1500), (1, 20_000)])),
    st.tuples(st.just("path"), SIDES, PATHS),
    st.tuples(st.sampled_from(["restart", "vanish"]), SIDES, st.none()),
)


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(st.lists(st.tuples(EVENTS, st.sampled_from([0, 0.02, 0.3, 2])), min_size=8, max_size=25))
def test_pdus_arrive_once_whole_and_in_order(history):
    air = Air(queue_bytes=40_000)
    sent = [[], []]
    # The first PDU that each side was given since it last started.
    of_this_life = [0, 0]
    restarts = 0
    for (event, side, value), pause in history:
        if event == "send" and air.ends[side]:
            for _ in range(value[0]):
                pdu = len(sent[side]).to_bytes(4, "big")
                sent[side].append(pdu + air.rng.randbytes(air.rng.randrange(value[1])))
                air.send(side, sent[side][-1])
        elif event == "path":
            vars(air.paths[side]).update(value)
        elif event != "send":
            air.ends[side], restarts = None, restarts + 1
            of_this_life[side] = len(sent[side])
            if event == "restart":
                air.start(side)
        air.run(pause)

    set_paths(air, snr_db=20, loss=0, jitter=0)
    for side in (0, 1):
        if not air.ends[side]:
            air.start(side)
    air.run(15)
    for side in (0, 1):
        sent[side].append(len(sent[side]).to_bytes(4, "big"))
        air.send(side, sent[side][-1])
    air.run(1)

    for side in (0, 1):
        numbers = [int.from_bytes(pdu[:4], "big") for pdu in air.pdus(1 - side)]
        assert air.pdus(1 - side) == [sent[side][number] for number in numbers]
        assert numbers == sorted(set(numbers)) and numbers[-1] == len(sent[side]) - 1
        lost = set(range(of_this_life[side], len(sent[side]))) - set(numbers)
        if not restarts:
            assert len(lost) == air.stats(side)["dropped"]
            assert air.stats(side)["sessions"] == 1
        assert len(lost) <= air.stats(side)["dropped"]


def test_counts_agree_with_plain_counting():
    air = connected(loss=0.2)
    pdus = [air.rng.randbytes(air.rng.randrange(3000)) for _ in range(100)] + [b"", bytes(65535)]
    for pdu in pdus:
        air.send(0, pdu)
    assert air.stats(0)["queued_bytes"] == sum(map(len, pdus))
    air.run(20)
    assert air.pdus(1) == pdus
    ours = air.stats(0)
    assert ours["delivered_bytes"] == air.stats(1)["received_bytes"] == sum(map(len, pdus))
    assert ours["bursts"] == len(air.paths[0].sent) and ours["queued_bytes"] == 0
    assert 0.1 < ours["retries"] / (sum(map(len, pdus)) / 4096) < 0.6


def test_only_what_is_lost_is_sent_again():
    air = connected()
    air.run(1, bulk=[0])
    air.run(1)
    path, hear, heard = air.paths[0], air.paths[0].hear, []
    path.sent.clear()
    path.hear = lambda burst, rng: (
        None if heard.append(burst) or len(heard) == 3 else hear(burst, rng)
    )
    air.send(0, bytes(60_000))
    air.run(1)
    carried = [packets.unpack(burst.payload, b"").segments for burst in path.sent]
    total = sum(len(data) for segments in carried for _, data in segments)
    assert total == 60_002 + len(carried[2][0].data)


def test_small_pdus_share_bursts_and_acknowledgements_ride_on_data():
    air = connected()
    air.run(1)
    before = [len(path.sent) for path in air.paths]
    for _ in range(10):
        air.ping()
    assert len(air.paths[1].sent) - before[1] <= 11
    before = len(air.paths[0].sent)
    for _ in range(500):
        air.send(0, bytes(20))
        air.run(0.0002)
    air.run(0.1)
    assert len(air.pdus(1)) == 510 and len(air.paths[0].sent) - before < 50


@pytest.mark.parametrize("snr_db", [-2, 3, 12, 25])
def test_it_starts_low_and_finds_its_rate(snr_db):
    air = connected(snr_db=snr_db)
    assert air.paths[0].sent[0].bits_per_symbol == 0.25
    assert air.goodput(0, 8, [0]) > 0.8 * best_goodput(snr_db)
    assert air.stats(0)["peer_snr_db"] == pytest.approx(snr_db, abs=0.6)


def test_each_direction_has_its_own_rate():
    air = Air([Path(22), Path(1)])
    air.run(3, bulk=[0, 1])
    assert air.stats(0)["bits_per_symbol"] > 6 and 0.7 < air.stats(1)["bits_per_symbol"] < 1.1


@pytest.mark.parametrize("ceiling_db", [8, 17])
def test_an_snr_that_flatters_does_not_fool_it(ceiling_db):
    air = connected(snr_db=30, ceiling_db=ceiling_db)
    air.run(2, bulk=[0])
    assert air.goodput(0, 5, [0]) > 0.8 * best_goodput(ceiling_db)
    set_paths(air, ceiling_db=math.inf)
    air.run(6, bulk=[0])
    assert air.stats(0)["bits_per_symbol"] > 7.5


def test_losses_that_no_rate_would_mend_do_not_lower_it():
    air = connected(loss=0.1)
    assert air.goodput(0, 8, [0]) > 0.75 * 0.9 * best_goodput(20)


@pytest.mark.parametrize("sides", [[0], [1], [0, 1]])
@pytest.mark.parametrize("snr_db", [12, 25])
def test_data_flows_within_a_second_of_a_fall(snr_db, sides):
    air = connected(snr_db=snr_db)
    air.run(1, bulk=[0])
    for side in sides:
        air.paths[side].snr_db -= 15
    air.run(0.5, bulk=[0])
    assert air.goodput(0, 0.5, [0]) > 0.4 * best_goodput(air.paths[0].snr_db)


@pytest.mark.parametrize(("symbol_rate", "delay", "seconds"), [(4e3, 0.2, 120), (3e6, 0.02, 0.6)])
def test_it_fills_a_path_of_any_speed_and_no_more(symbol_rate, delay, seconds):
    air = connected(symbol_rate=symbol_rate, delay=delay)
    air.run(seconds, bulk=[0])
    assert air.goodput(0, seconds, [0]) > 0.8 * best_goodput(20)
    queued_symbols = (air.paths[0].busy_until - air.now) * symbol_rate
    assert queued_symbols < 20_000 + delay * symbol_rate


def test_an_outage_loses_nothing_and_calls_do_not_pile_up():
    air = connected()
    pdus = [air.rng.randbytes(1000) for _ in range(300)]
    for pdu in pdus:
        air.send(0, pdu)
    air.run(0.3)
    set_paths(air, loss=1)
    air.run(300)
    assert not air.stats(0)["connected"] and air.paths[0].busy_until < air.now + 0.02
    set_paths(air, loss=0)
    assert air.run(4, lambda: len(air.received[1]) == 300) and air.pdus(1) == pdus


@pytest.mark.parametrize("side", [0, 1])
def test_an_end_may_start_late_or_again(side):
    air = Air()
    air.ends[side] = None
    air.send(1 - side, b"early")
    air.run(100)
    air.start(side)
    assert air.run(0.3, lambda: air.pdus(side) == [b"early"])
    air.run(1)
    air.start(side)
    air.send(side, b"again")
    assert air.run(3, lambda: air.pdus(1 - side) == [b"again"])


@pytest.mark.parametrize("seconds", [2.1, 4.1, 30])
def test_an_outage_in_one_direction_is_not_taken_for_a_long_round_trip(seconds):
    air = Air([Path(), Path()])
    air.run(0.04)
    air.paths[1].loss = 1
    air.run(seconds)
    air.paths[1].loss = 0
    assert air.run(5, lambda: air.stats(0)["round_trip"] > 0)
    assert air.stats(0)["round_trip"] < 0.1


def test_it_ignores_its_echo_and_other_links():
    other, named = connected(seed=1), Air(seed=2, link_name="next door")
    for air in (other, named):
        air.run(0.3, bulk=[0, 1])
    air = connected()
    air.run(0.3, bulk=[0, 1])
    air.run(2)
    foreign = [*air.paths[0].sent, *(b for a in (other, named) for p in a.paths for b in p.sent)]
    before = air.stats(0)
    assert not any(air.ends[0].receive(burst.payload, air.now, 3.0) for burst in foreign)
    assert air.stats(0) == before | {"ignored": before["ignored"] + len(foreign)}

    # Nor does hearing them in an outage, or while alone, cost it anything.
    set_paths(air, loss=1)
    air.send(0, b"kept")
    alone = Endpoint(seed=5)
    for burst in foreign:
        air.run(0.2)
        assert not air.ends[0].receive(burst.payload, air.now)
        for echo in alone.poll(air.now):
            alone.receive(echo.payload, air.now)
        alone.receive(burst.payload, air.now)
    set_paths(air, loss=0)
    air.run(3)
    assert air.pdus(1)[-1] == b"kept" and air.stats(0)["sessions"] == 1
    assert alone.stats(air.now)["sessions"] == 0


def test_no_packet_crashes_it_or_makes_it_grow():
    air, rng = connected(), random.Random(1)
    real = packets.unpack(air.paths[1].sent[-1].payload, b"")
    end = air.ends[0]

    def forged():
        def word():
            return rng.choice([rng.randrange(100), rng.randrange(1 << 20), rng.randrange(1 << 32)])

        segments = tuple(packets.Segment(word(), rng.randbytes(900)) for _ in range(word() % 3))
        fields = word(), rng.choice([None, word()]), word(), rng.uniform(-99, 99), word() % 2
        packet = packets.Packet(*real[:2], *fields, rng.choice([None, word()]), segments)
        body = packets.pack(packet, b"")[:-4]
        body = body[: rng.choice([len(body), rng.randrange(len(body))])]
        return body + struct.pack(">I", packets.zlib.crc32(body))

    tracemalloc.start()
    for step in range(2500):
        now = air.now + step / 100
        end.receive(rng.randbytes(rng.randrange(40)), now)
        odd = rng.choice([None, 0, -1e300, math.nan, math.inf, 9])
        end.receive(forged(), now, odd, odd)
        end.poll(now)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3e6


def test_numbers_and_offsets_wrap():
    air = connected(loss=0.1)
    air.run(1)
    # As after 4 GB, and as many packets.
    for end in air.ends:
        session = end._session
        session.sender._offset = session.sender._acknowledged = packets.MODULUS - 5000
        session._receiver._offset = packets.MODULUS - 5000
        session.flight.next_number = packets.MODULUS - 5
        session._highest = packets.MODULUS - 6
    pdus = [air.rng.randbytes(1000) for _ in range(100)]
    for pdu in pdus:
        air.send(0, pdu)
    air.run(5)
    assert air.pdus(1) == pdus


def test_a_full_queue_drops_counts_and_says_so():
    said = []
    end = Endpoint(queue_bytes=10_000, on_drop=said.append)
    taken = [end.send(bytes(size), 0) for size in [65536] + [1000] * 12 + [0] * 100]
    assert taken[:11] == [False] + [True] * 9 + [False] and not taken[-1]
    assert end.stats(0)["dropped"] == len(said) == taken.count(False)
    assert "65535 bytes" in said[0] and "10000 bytes is full" in said[1]


def checksum(data):
    return struct.pack(">H", -sum(struct.unpack(f">{len(data) // 2}H", data)) % 0xFFFF)


def ipv4(size):
    header = struct.pack(">BBHIBB", 0x45, 0, size, 0, 64, 6)
    addresses = socket.inet_aton("192.0.2.1") + socket.inet_aton("192.0.2.2")
    return header + checksum(header + addresses) + addresses + bytes(size - 20)


def test_ip_packets_are_told_from_other_data():
    addresses, body = bytes(range(32)), bytes(range(100))
    udp = checksum(addresses + struct.pack(">II", 102, 17) + body) + body
    ipv6 = struct.pack(">IHBB", 6 << 28, 102, 17, 64) + addresses + udp
    for packet, kind in (ipv4(1500), b"\x08\x00"), (ipv6, b"\x86\xdd"):
        assert is_ip_packet(packet) and is_ip_packet(bytes(12) + kind + packet)
        assert not is_ip_packet(packet[:-1]) and not is_ip_packet(packet[:9] + b"?" + packet[10:])


@pytest.mark.parametrize("snr_db", [3, 20])
def test_a_ping_is_quick_beside_a_flood_of_ip_packets(snr_db):
    air = connected(snr_db=snr_db)
    air.run(0.5)
    asked, answered = [], []
    air.on_pdu = lambda side, pdu: (
        len(pdu) == 84 and (air.send(1, pdu) if side else answered.append(air.now))
    )
    for step in range(600):
        air.send(0, ipv4(1500))
        if step % 20 == 0:
            air.send(0, ipv4(84))
            asked.append(air.now)
        air.run(0.005)
    air.run(1)
    waits = sorted(back - out for out, back in zip(asked, answered, strict=True))
    assert waits[-4] < 0.3 and air.stats(0)["dropped"] == 630 - len(air.pdus(1)) > 0


@pytest.mark.parametrize("rate", [0.25, 0.46875, 0.5, 1, 1.5, 4, 8])
def test_the_length_of_a_burst_is_foreseen(rate):
    for size in (120, burst_bytes(rate)):
        symbols = len(bw.modulate_burst(bytes(size), bits_per_symbol=rate)) / 2
        assert burst_symbols(size, rate) == pytest.approx(symbols, rel=0.1)
