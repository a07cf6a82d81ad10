# SPDX-License-Identifier: GPL-3.0-or-later
"""The block in flowgraphs, and its examples."""

import contextlib
import random
import socket
import subprocess
import sys

import numpy as np
import pmt
import pytest
from gnuradio import barneswall as bw
from gnuradio import blocks, gr, pdu
from helpers import ROOT, wait_until
from link.hosts import Hosts, generate, may_make_hosts
from manual.conftest import screen  # noqa: F401

DATA = random.Random(1).randbytes(2_000_000)


@contextlib.contextmanager
def joined(graph, near, far):
    """Runs two ends over the modem and noise, and gives the store of what `far` receives."""
    for seed, (sender, hearer) in enumerate([(near, far), (far, near)]):
        transmitter, receiver = bw.packet_tx(when_full="drop"), bw.packet_rx()
        graph.connect(transmitter, bw.awgn_cc(12, seed, 0.35**2 * 2), receiver)
        graph.msg_connect(sender, "tx", transmitter, "pdus")
        graph.msg_connect(receiver, "pdus", hearer, "rx")
    store = blocks.message_debug()
    graph.msg_connect(far, "received", store, "store")
    graph.start()
    try:
        yield store
    finally:
        graph.stop()
        graph.wait()


def stored(store):
    messages = (store.get_message(index) for index in range(store.num_messages()))
    return [bytes(pmt.u8vector_elements(pmt.cdr(message))) for message in messages]


def test_a_source_that_finishes_is_delivered_in_full():
    graph, near = gr.top_block(), bw.reliable_link()
    cutter, to_pdus = (
        blocks.stream_to_tagged_stream(1, 1, 500, "len"),
        pdu.tagged_stream_to_pdu(gr.types.byte_t, "len"),
    )
    graph.connect(blocks.vector_source_b(list(DATA[:100_000])), cutter, to_pdus)
    graph.msg_connect(to_pdus, "pdus", near, "send")
    with joined(graph, near, bw.reliable_link()) as store:
        wait_until(lambda: near.stats()["delivered_bytes"] == 100_000)
        wait_until(lambda: store.num_messages() == 200)
    assert b"".join(stored(store)) == DATA[:100_000]
    assert near.stats()["peer_snr_db"] == pytest.approx(12, abs=1.5)


def test_it_goes_on_across_a_lock_and_a_second_run():
    graph, near, far = gr.top_block(), bw.reliable_link("A"), bw.reliable_link("a")
    pdus = [DATA[at : at + 1000] for at in range(0, 60_000, 1000)]
    with joined(graph, near, far) as store:
        for index, payload in enumerate(pdus):
            assert near.send(np.frombuffer(payload, np.uint8))
            if index == 20:
                wait_until(store.num_messages)
                graph.lock()
                graph.unlock()
            if index == 40:
                graph.stop()
                graph.wait()
                graph.start()
        wait_until(lambda: store.num_messages() == len(pdus))
    assert stored(store) == pdus and near.stats()["sessions"] == 1


def test_bad_messages_are_counted_and_said(capfd):
    graph, near, reports = gr.top_block(), bw.reliable_link(), blocks.message_debug()
    graph.msg_connect(near, "stats", reports, "store")
    some = pmt.init_u8vector(3, [1, 2, 3])
    odd_metadata = [pmt.intern("x"), pmt.cons(pmt.PMT_T, pmt.PMT_T), pmt.to_pmt({"snr_db": "loud"})]
    bad = [pmt.PMT_NIL, some, pmt.cons(pmt.PMT_NIL, pmt.init_f32vector(1, [1]))]
    with joined(graph, near, bw.reliable_link()) as store:
        for message in bad:
            near._post(pmt.intern("send"), message)
        for message in bad + [pmt.cons(metadata, some) for metadata in odd_metadata]:
            near._post(pmt.intern("rx"), message)
        near._post(pmt.intern("send"), pmt.cons(pmt.PMT_NIL, some))
        wait_until(lambda: store.num_messages() and near.stats()["ignored"] >= 6)
        count = reports.num_messages() + 2
        wait_until(lambda: reports.num_messages() >= count)
    report = pmt.to_python(reports.get_message(count - 1))
    assert report.keys() == near.stats().keys() and report["dropped"] == 3
    assert "".join(capfd.readouterr()).count("Dropping PDUs (1 so far): a PDU must be") == 1


@pytest.mark.parametrize("settings", [{"link_name": 5}, {"queue_bytes": 0}, {"queue_bytes": "9"}])
def test_bad_settings_are_refused(settings):
    ((name, value),) = settings.items()
    with pytest.raises(ValueError, match=f"{name} must be .*, not {value!r}"):
        bw.reliable_link(**settings)


def loopback_host(stack):
    """A Socket PDU block to stand for a TUN device, and a socket that talks to it."""
    with socket.socket(type=socket.SOCK_DGRAM) as finder:
        finder.bind(("127.0.0.1", 0))
        address = finder.getsockname()
        host = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        host.connect(address)
    block = {"id": "network_socket_pdu", "type": "UDP_SERVER"}
    return block | {"host": address[0], "port": str(address[1])}, host


def start(stack, *line):
    process = stack.enter_context(subprocess.Popen([sys.executable, *line], stdout=subprocess.PIPE))
    stack.callback(process.kill)
    return process


def ping_and_transfer_by_udp(a, b, data):
    def greeted():
        # A block answers whoever spoke last, so each host has to speak first.
        heard = []
        for host in (a, b):
            host.settimeout(0.2)
            with contextlib.suppress(OSError):
                host.send(b"hello")
                heard.append(host.recv(1500))
            host.settimeout(60)
        return len(heard) == 2

    def hear(host):
        while (payload := host.recv(1500)) == b"hello":
            pass
        return payload

    wait_until(greeted)
    a.send(b"ping")
    b.send(hear(b))
    assert hear(a) == b"ping"
    pieces, copy = [data[at : at + 1400] for at in range(0, len(data), 1400)], []
    for index, piece in enumerate(pieces):
        a.send(piece)
        if index >= 24:
            copy.append(hear(b))
    copy += [hear(b) for _ in pieces[len(copy) :]]
    assert copy == pieces


def carry_over_udp(folder, data):
    with contextlib.ExitStack() as stack:
        (block_a, a), (block_b, b) = loopback_host(stack), loopback_host(stack)
        program = generate("reliable_link_tun", folder, host_a=block_a, host_b=block_b)
        start(stack, program, "--esn0-db=25")
        ping_and_transfer_by_udp(a, b, data)


def test_ping_and_a_transfer(tmp_path):
    if not may_make_hosts():
        return carry_over_udp(tmp_path, DATA)
    with Hosts([generate("reliable_link_tun", tmp_path), "--esn0-db=25"]) as hosts:
        wait_until(lambda: bool(hosts.ping(1)))
        with hosts.transfer(DATA) as copy:
            assert hosts.ping(5)
            for share in range(1, 11):
                wait_until(lambda: 10 * copy.stat().st_size >= share * len(DATA))  # noqa: B023
            assert copy.read_bytes() == DATA


def test_a_transfer_over_udp(tmp_path):
    carry_over_udp(tmp_path, DATA[:100_000])


def test_the_radio_example(tmp_path, monkeypatch):
    monkeypatch.setenv("SOAPY_SDR_PLUGIN_PATH", str(ROOT / "build/tests/modem/soapy"))
    monkeypatch.setenv("SOAPY_SDR_ROOT", str(tmp_path))
    # The stand-in's air is a file, so each frequency gets its own.
    changes = {
        block: {"driver": f"device + ',air={tmp_path}/' + str({frequency})"}
        for block, frequency in (("source", "rx_freq"), ("sink", "tx_freq"))
    }
    with contextlib.ExitStack() as stack:
        hosts, ends = [], []
        for name, tx, rx in ("a", 902, 926), ("b", 926, 902):
            block, host = loopback_host(stack)
            (tmp_path / name).mkdir()
            (tmp_path / f"{tx}000000.0").touch()
            program = generate("reliable_link_radio", tmp_path / name, host=block, **changes)
            line = f"--device barneswall_loopback --tx-freq {tx}M --rx-freq {rx}M".split()
            hosts.append(host)
            ends.append([program, *line])
        for line in (
            ends[0][:-2],
            [*ends[0], "--rx-freq=902.1M"],
            [*ends[0], "--device=barneswall_loopback,like=hackrf"],
        ):
            assert start(stack, *line).wait(60) == 1
        assert not list(tmp_path.glob("*.tx"))
        running = [start(stack, *line) for line in ends]
        ping_and_transfer_by_udp(*hosts, DATA[:20_000])
        assert any(b"bits a symbol" in line for line in running[0].stdout)


def test_the_window_follows_its_slider(tmp_path, screen):  # noqa: F811
    latest = "tb.display.curves()[{}][-1:].sum()".format
    steps = [
        "fits()",
        f"bool(4.5 < {latest(1)} < 5.5 and 3.5 < {latest(2)} < 5 and {latest(3)} > 1)",
        "slide('esn0_db', 0)",
        f"bool(0.9 < {latest(1)} < 1.1 and 0.5 < {latest(2)} < 0.9 and 0.2 < {latest(3)} < 0.9)",
    ]
    command = [sys.executable, ROOT / "tests/manual/run_window.py"]
    command += [generate("reliable_link_qt", tmp_path), *steps]
    first_time = screen | {"XDG_CONFIG_HOME": str(tmp_path)}
    done = subprocess.run(command, env=first_time, capture_output=True, text=True, timeout=200)
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
