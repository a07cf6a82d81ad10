# SPDX-License-Identifier: GPL-3.0-or-later
"""Two hosts in network namespaces of their own, which only an example's link joins."""

import contextlib
import functools
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import yaml
from gnuradio import gr
from gnuradio.grc.core.platform import Platform
from helpers import ROOT, wait_until

ADDRESSES = "192.0.2.1", "192.0.2.2"
LISTENER = f"""
import socket, sys
with socket.create_server(({ADDRESSES[1]!r}, 5001)) as server, open(sys.argv[1], "wb", 0) as file:
    print(flush=True)
    connection = server.accept()[0]
    while data := connection.recv(65536):
        file.write(data)
"""
SENDER = f"""
import socket, sys
socket.create_connection(({ADDRESSES[1]!r}, 5001)).sendall(open(sys.argv[1], "rb").read())
"""


def may_make_hosts():
    line = "unshare --net ip tuntap add bw0 mode tun"
    return subprocess.run(line.split(), capture_output=True).returncode == 0


@functools.cache
def grc():
    platform = Platform(name="test", prefs=gr.prefs(), version=gr.version())
    platform.build_library()
    return platform


def generate(name, folder, **changes):
    """The example's program. A change gives a block another `id`, or other parameters."""
    graph = yaml.safe_load((ROOT / f"examples/{name}.grc").read_text())
    for block in graph["blocks"]:
        change = dict(changes.get(block["name"], {}))
        block["id"] = change.pop("id", block["id"])
        block["parameters"] |= change
    flowgraph = grc().make_flow_graph()
    flowgraph.import_data(graph)
    flowgraph.rewrite()
    flowgraph.validate()
    assert flowgraph.is_valid(), flowgraph.get_error_messages()
    grc().Generator(flowgraph, str(folder)).write()
    return Path(folder, f"{name}.py")


class Hosts(contextlib.ExitStack):
    """Runs programs that make two TUN devices between them, and gives each device to a host.

    Each program has a namespace too. All are nameless, and end with their processes.
    """

    def __init__(self, *programs):
        super().__init__()
        self._programs = programs

    def __enter__(self):
        with contextlib.ExitStack() as on_failure:
            on_failure.push(self)
            self._folder = Path(self.enter_context(tempfile.TemporaryDirectory()))
            self._graphs = [self._namespace(sys.executable, *line) for line in self._programs]
            self._hosts = [self._namespace("sleep", "3600") for _ in ADDRESSES]
            wait_until(lambda: len(self._devices()) == 2)
            for (graph, device), host, address in zip(
                self._devices(), self._hosts, ADDRESSES, strict=True
            ):
                self._run(graph, f"ip link set {device} netns {host.pid}")
                self._run(host, f"ip address add {address}/30 dev {device}")
                self._run(host, f"ip link set {device} up")
            on_failure.pop_all()
        return self

    def ping(self, count):
        """The round trips in ms of those that were answered."""
        shown = self._run(self._hosts[0], f"ping -n -i 0.1 -W 20 -c {count} {ADDRESSES[1]}")
        return [float(time) for time in re.findall(r"time=([\d.]+)", shown)]

    @contextlib.contextmanager
    def transfer(self, data):
        """Sends `data` by TCP, and gives the file that it is arriving in."""
        sent, copy = self._folder / "sent", self._folder / "copy"
        sent.write_bytes(data)
        python = sys.executable, "-c"
        self._start(*self._inside(self._hosts[1]), *python, LISTENER, copy).stdout.readline()
        sender = self._start(*self._inside(self._hosts[0]), *python, SENDER, sent)
        yield copy
        sender.kill()

    def _devices(self):
        listed = [(graph, self._run(graph, "ip -o link")) for graph in self._graphs]
        return [(graph, name) for graph, text in listed for name in re.findall(r"bw\d", text)]

    def _start(self, *command):
        process = self.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE))
        self.callback(process.kill)
        return process

    def _namespace(self, *command):
        process = self._start("unshare", "--net", *command)
        ours = os.readlink("/proc/self/ns/net")
        wait_until(lambda: os.readlink(f"/proc/{process.pid}/ns/net") != ours)
        return process

    @staticmethod
    def _inside(process):
        return ["nsenter", f"--net=/proc/{process.pid}/ns/net"]

    def _run(self, process, line):
        return subprocess.check_output([*self._inside(process), *line.split()], text=True)
