# SPDX-License-Identifier: GPL-3.0-or-later
"""Live streams through `tx` and `rx`: short writes, restarts, gaps and UDP."""

import itertools
import math
import os
import select
import signal
import socket
import subprocess
import threading
from pathlib import Path

import numpy as np
import pytest
from gnuradio import barneswall as bw
from gnuradio.barneswall.modem import live_inputs, udp
from gnuradio.barneswall.modem.file_assembly import FileAssembly
from helpers import wait_until
from modem.commands import BURST_SAMPLES, DATA, assert_refused, barneswall, spawn
from modem.pieces import assemble, feed, file_payloads, stream_payloads, timed_payloads, without

__all__ = ["spawn"]
pytestmark = pytest.mark.usefixtures("folder")
PIPE = subprocess.PIPE


def read_soon(pipe):
    assert select.select([pipe], [], [], 60)[0]
    return os.read(pipe.fileno(), 999)


@pytest.fixture
def port():
    """A UDP socket on loopback, and its address."""
    with socket.socket(type=socket.SOCK_DGRAM) as port:
        port.bind(("127.0.0.1", 0))
        port.settimeout(60)
        yield port, port.getsockname()[1]


def free_port():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def test_typed_lines_come_out_while_the_input_is_open(spawn):
    tuning = "--rate 1M --symbol-rate 125k --offset 200k"
    tx = spawn(f"tx --input - --output - --bits-per-symbol 3 {tuning}", stdin=PIPE, stdout=PIPE)
    rx = spawn(f"rx --input - --output - {tuning}", stdin=tx.stdout, stdout=PIPE)
    tx.stdout.close()
    for line in b"hello\n", b"again\n":
        os.write(tx.stdin.fileno(), line)
        assert read_soon(rx.stdout) == line
    tx.stdin.close()
    assert (tx.wait(60), rx.wait(60), rx.stdout.read()) == (0, 0, b"")


def test_a_trickle_that_never_pauses_is_sent_all_the_same():
    (reading, writing), done = os.pipe(), threading.Event()

    def trickle():
        while not done.wait(live_inputs.FILL_SECONDS / 8):
            os.write(writing, b"x")
        os.close(writing)

    threading.Thread(target=trickle).start()
    source = live_inputs.PipeInput(reading, 1024)
    first = source.read(math.inf)
    done.set()
    while not source.ended:
        source.read(math.inf)
    os.close(reading)
    assert 1 <= len(first) < 1024


@pytest.mark.parametrize("output", ["got", "-"])
def test_a_sender_that_restarts_is_followed(capsysbinary, output):
    payloads = stream_payloads(DATA, 10, 1000)[:3] + stream_payloads(DATA[::-1], 0, 1000)
    np.concatenate([bw.modulate_burst(payload) for payload in payloads]).tofile("b.cf32")
    for option, expected in ("--follow", DATA[:3000] + DATA[::-1]), ("", DATA[:3000]):
        Path("got").write_bytes(b"")
        assert barneswall(f"rx --input b.cf32 --output {output} {option}") == 1
        assert capsysbinary.readouterr().out + Path("got").read_bytes() == expected


def test_following_takes_each_file_once_and_replaces_an_old_file_only_if_all_were_whole():
    first, second = file_payloads(DATA[:40], repeat=2), file_payloads(DATA[40:80])
    Path("got").write_text("precious")
    failure = assemble(first[:1] + second, follow=True).failure()
    assert "1 of 2 streams" in failure and "kept as got.partial" in failure
    assert Path("got").read_text() == "precious"
    assert assemble(first + second + first, follow=True).failure() is None
    assert Path("got").read_bytes() == DATA[:80]


def test_a_repeat_fills_a_pipes_gap(capsysbinary):
    assembly, endless = FileAssembly("-"), itertools.cycle(file_payloads(DATA))
    assert feed(assembly, itertools.islice(endless, 7, 9999)) == 625
    assert capsysbinary.readouterr().out == DATA


def test_a_gap_that_nothing_fills_is_given_up(spawn):
    assert barneswall("tx --input sent --output b.cf32") == 0
    rx = spawn("rx --input - --output -", stdin=PIPE, stdout=PIPE)
    rx.stdin.write(Path("b.cf32").read_bytes()[8 * BURST_SAMPLES :])
    rx.stdin.flush()
    assert (rx.wait(120), rx.stdout.read()) == (1, DATA[1024:])


def test_rx_leaves_an_endless_repaired_file_once_it_is_whole(spawn):
    tx = spawn("tx --input sent --output - --repeat 0 --repair 30", stdout=PIPE)
    tx.stdout.read(8 * 4 * BURST_SAMPLES)
    rx = spawn("rx --input - --output got", stdin=tx.stdout, stderr=PIPE)
    tx.stdout.close()
    assert (rx.wait(120), tx.wait(120), Path("got").read_bytes()) == (0, 0, DATA)
    assert int(rx.stderr.readlines()[-1].split()[0]) < 20


def test_datagrams_stay_whole_and_in_order_through_repair(port):
    sent = [DATA[:size] for size in (1, 1316, 0, 9000, 188, 188, 1)]
    payloads = [payload for _, payload in timed_payloads([(0, data) for data in sent], 40)]
    assert assemble(without(payloads, [3, 6]), f"udp://:{port[1]}").failure() is None
    assert [port[0].recv(65536) for _ in sent] == sent


def test_a_link_slower_than_its_input_drops_datagrams_and_says_so(port, monkeypatch):
    said, stop = [], threading.Event()
    source = live_inputs.DatagramInput(port[0], stop.is_set, said.append)
    monkeypatch.setattr(live_inputs, "BACKLOG_SECONDS", -1)
    for _ in range(3):
        port[0].sendto(b"late", ("127.0.0.1", port[1]))
    wait_until(lambda: source._waiting.qsize() == 3)
    stop.set()
    assert (source.read(math.inf), source.ended) == (b"", True)
    assert said[-1].endswith("3 datagrams dropped")


def test_every_frame_of_a_video_crosses_a_link_that_loses_a_packet_in_20(spawn, port):
    near = free_port()
    tx = spawn(f"tx --input udp://:{near} --output b.cf32 --repair 25 --pad-after 99", stderr=PIPE)
    assert b"listening on 127.0.0.1" in tx.stderr.readline()
    video = "ffmpeg -v error -re -f lavfi -i testsrc=size=320x240:rate=25 -t 2 -threads 1"
    outputs = f"[f=mpegts]sent.ts|[f=mpegts]udp://127.0.0.1:{near}?pkt_size=1316"
    subprocess.run(
        [*video.split(), "-c:v", "mpeg2video", "-map", "0", "-f", "tee", outputs], check=True
    )
    tx.send_signal(signal.SIGINT)
    assert tx.wait(60) == 0

    samples, rng = np.fromfile("b.cf32", np.complex64), np.random.default_rng(4)
    packets = bw.BurstReceiver().process(samples)
    for index in rng.choice(len(packets), len(packets) // 20, replace=False):
        metadata = packets[index].metadata
        samples[metadata["first_sample"] :][: metadata["sample_count"]] = 0
    samples.tofile("b.cf32")
    rx = spawn(f"rx --input b.cf32 --output udp://localhost:{port[1]}", stderr=PIPE)
    heard = []
    while sum(map(len, heard)) < os.path.getsize("sent.ts"):
        heard.append(port[0].recv(65536))
    assert (rx.wait(60), b"repaired" in rx.stderr.read()) == (0, True)
    assert b"".join(heard) == Path("sent.ts").read_bytes()
    assert max(map(len, heard)) == 1316
    decode = "ffmpeg -v error -xerror -f mpegts -i - -f framecrc -"
    frames = subprocess.run(decode.split(), input=b"".join(heard), capture_output=True, check=True)
    assert frames.stdout.count(b"\n0,") == 50


@pytest.mark.parametrize(
    ("text", "host"),
    [
        ("udp://:5000", "127.0.0.1"),
        ("udp://5000", "127.0.0.1"),
        (" UDP://@:5000/", "127.0.0.1"),
        ("udp://localhost:5000", "localhost"),
        ("udp://[::1]:5000", "::1"),
    ],
)
def test_addresses(text, host):
    assert udp.Address.parse(text)[1:] == (host, 5000)


def test_a_port_in_use_is_named(capsys, port):
    line = f"tx --input udp://:{port[1]} --output b.cf32"
    assert_refused(capsys, line, f"udp://:{port[1]}: Address already in use")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("tx --input udp://localhost --output b", "write udp://HOST:PORT"),
        ("tx --input udp://:70000 --output b", "from 1 to 65535"),
        ("tx --input udp://:5000?pkt_size=1316 --output b", "nothing after it"),
        ("tx --input udp://:5000 --output b --packet-size 100", "is not for UDP"),
        ("tx --input sent --output udp://:5000", "--output is for samples"),
        ("rx --input udp://:5000 --output got", "--input is for samples"),
        ("rx --input sent --test-pattern --follow", "is for files and streams"),
        ("tx --input sent --output b --repair 401", "from 0 to 400"),
        ("tx --input sent --output b --repair-delay 1", "needs --repair"),
        ("tx --test-pattern --output b --repair 10", "is for files and streams"),
    ],
)
def test_mistakes_get_one_line(capsys, line, message):
    assert_refused(capsys, line, message)
