# SPDX-License-Identifier: GPL-3.0-or-later
"""gr-audio's real ALSA blocks, on a PulseAudio server of the tests' own.

It has two null sinks and a Unix socket, and loads nothing that touches hardware or the network.
"""

import os
import signal
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest
import soundfile
from helpers import wait_until
from modem.commands import DATA, received

FILE = DATA[:300]
QUICK = "--bits-per-symbol 2 --packet-size 100"
ALSA = """
pcm.!default {{ type asym playback.pcm loudspeaker capture.pcm microphone }}
pcm.loudspeaker {{ type pulse server "unix:{0}" device air }}
pcm.microphone {{ type pulse server "unix:{0}" device air.monitor }}
pcm.muted {{ type pulse server "unix:{0}" device elsewhere.monitor }}
"""


@contextmanager
def sound_server():
    """Gives the variables that lead a program to it, and its process."""
    # A socket's path must be short.
    with tempfile.TemporaryDirectory() as home:
        socket, config = Path(home, "socket"), Path(home, "alsa.conf")
        config.write_text(ALSA.format(socket))
        variables = {
            "HOME": home,
            "XDG_RUNTIME_DIR": home,
            "XDG_CONFIG_HOME": home,
            "ALSA_CONFIG_PATH": str(config),
            "PULSE_SERVER": f"unix:{socket}",
            "GR_CONF_AUDIO_AUDIO_MODULE": "alsa",
        }
        modules = [
            *(f"module-null-sink sink_name={name} norewinds=1" for name in ("air", "elsewhere")),
            f"module-native-protocol-unix socket={socket} auth-anonymous=1",
        ]
        options = "-n --daemonize=no --exit-idle-time=-1 --use-pid-file=no --disable-shm"
        options += " --realtime=no --high-priority=no"
        command = ["pulseaudio", *options.split(), *(f"--load={one}" for one in modules)]
        no_bus = {f"DBUS_{bus}_BUS_ADDRESS": "disabled:" for bus in ("SESSION", "SYSTEM")}
        with subprocess.Popen(command, env=os.environ | variables | no_bus) as server:
            try:
                wait_until(socket.exists)
                yield variables, server
            finally:
                server.kill()


@pytest.fixture
def card():
    with sound_server() as (variables, _):
        yield variables


def test_a_file_is_played_and_heard_and_the_sound_can_be_kept(start, card):
    Path("sent").write_bytes(FILE)
    rx = start("rx --audio --output got --record heard.flac", **card)
    assert any("microphone silent" in rx.stderr.readline() for _ in range(20))
    # It repeats, since a busy machine may drop some of the sound.
    tx = start(f"tx --audio --input sent --repeat 0 {QUICK}", **card)
    assert rx.wait(60) == 0, rx.stderr.read()
    tx.send_signal(signal.SIGINT)
    assert (tx.wait(30), Path("got").read_bytes()) == (130, FILE)
    assert soundfile.info("heard.flac").channels == 1
    assert received("--input heard.flac")[:2] == (0, FILE)


def test_the_last_burst_is_played_before_tx_ends_on_a_card_that_is_named(start, card):
    rx = start("rx --audio --device microphone --rate 16k --test-pattern", **card)
    assert any("microphone silent" in rx.stderr.readline() for _ in range(20))
    line = f"tx --audio --device loudspeaker --rate 44.1k --test-pattern --packets 1 {QUICK}"
    # A dropout on a busy machine spoils one try. A tail that is cut off would spoil them all.
    for _ in range(5):
        assert start(line, **card).wait(60) == 0
        if any(rx.stderr.readline()[0] in "12345" for _ in range(8)):
            return
    pytest.fail("nothing was heard")


def test_a_muted_microphone_is_named(start, card):
    rx = start("rx --audio --device muted --output got", **card)
    assert any("microphone silent" in rx.stderr.readline() for _ in range(20))
    rx.terminate()
    assert "The microphone is silent: unmute it" in rx.stderr.read()


@pytest.mark.parametrize(
    ("command", "part"), [("tx --input sent", "loudspeaker"), ("rx --output got", "microphone")]
)
def test_a_card_that_is_not_there_is_named(start, card, command, part):
    process = start(f"{command} --audio --device nowhere", **card)
    last = process.communicate(timeout=60)[1].splitlines()[-1]
    assert process.returncode == 1 and f"cannot open the {part} 'nowhere'; name one" in last


def test_a_card_that_goes_away_ends_both_commands(start):
    with sound_server() as (variables, server):
        tx = start(f"tx --audio --test-pattern {QUICK}", **variables)
        rx = start("rx --audio --test-pattern", **variables)
        assert any("no errors" in rx.stderr.readline() for _ in range(40))
        server.kill()
        for process in (tx, rx):
            assert process.wait(60) == 1 and "the device has stopped" in process.stderr.read()
