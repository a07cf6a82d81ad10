# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks between the modem and sound."""

import inspect
from pathlib import Path

import numpy as np
import pmt
import pytest
import soundfile
import yaml
from gnuradio import barneswall as bw
from gnuradio import blocks, gr
from gnuradio.barneswall.modem import audio
from helpers import ROOT, finish
from modem.captures import bursts_of
from modem.commands import DATA, barneswall, received
from scipy import signal

pytestmark = pytest.mark.usefixtures("folder")


def through(samples, *chain, out=float):
    source = blocks.vector_source_c if np.iscomplexobj(samples) else blocks.vector_source_f
    graph, sink = gr.top_block(), (blocks.vector_sink_f if out is float else blocks.vector_sink_c)()
    graph.connect(source(samples), *chain, sink)
    finish(graph)
    return np.array(sink.data())


@pytest.mark.parametrize(
    ("rate", "symbol_rate", "sps"),
    [(48_000, 2000, 2), (44_100, 4000, 2), (44_100, 2345.6, 4), (16_000, 2000, 32)],
)
def test_a_burst_with_nothing_after_it_crosses_whole_and_at_its_level(rate, symbol_rate, sps):
    burst = bw.modulate_burst(DATA[:500], bits_per_symbol=6, samples_per_symbol=sps)
    sound = through(burst, bw.to_sound_cf(rate, symbol_rate, 4500, sps))
    frequencies, power = signal.welch(sound, rate, "blackmanharris", 1024)
    assert power[np.abs(frequencies - 4500) > 0.8 * symbol_rate].sum() < 1e-4 * power.sum()
    receiver = bw.BurstReceiver()
    samples = through(sound, bw.from_sound_fc(rate, symbol_rate, 4500), out=complex)
    (packet,) = receiver.process(samples) + receiver.flush()
    assert (packet.crc_ok, packet.payload) == (True, DATA[:500])
    assert packet.metadata["snr_db"] > 35
    assert packet.metadata["level_db"] == pytest.approx(20 * np.log10(0.35), abs=0.3)


def test_the_blocks_and_the_commands_understand_each_other():
    soundfile.write("a.wav", through(bursts_of(DATA[:300]), bw.to_sound_cf()), 48_000)
    status, got, _ = received("--input a.wav")
    assert (status, got) == (0, DATA[:300])

    Path("sent").write_bytes(b"hello")
    assert barneswall("tx --audio --input sent --output b.wav") == 0
    graph, receiver, store = gr.top_block(), bw.packet_rx(), blocks.message_debug()
    graph.connect(blocks.wavfile_source("b.wav"), bw.room_ff(), bw.from_sound_fc(), receiver)
    graph.msg_connect(receiver, "pdus", store, "store")
    finish(graph)
    metadata, payload = pmt.to_python(store.get_message(0))
    assert b"hello" in bytes(payload) and not metadata["inverted"]


def test_the_symbol_stream_crosses_the_room():
    symbols = np.exp(0.5j * np.pi * (np.random.default_rng(1).integers(4, size=3000) + 0.5))
    sound = through(symbols, bw.symbol_tx_cc(frame_symbols=1024), bw.to_sound_cf())
    chain = bw.room_ff(metres=0.1), bw.from_sound_fc(), bw.symbol_rx_cc()
    heard = through(np.pad(sound, 48_000), *chain, out=complex)
    # The echoes alone are 20 dB down.
    assert len(heard) == 3000 and np.mean(np.abs(heard - symbols) ** 2) < 0.02


def test_the_room_is_its_response_with_noise_and_a_microphone_that_clips():
    click = np.eye(1, 60_000)[0]
    room = bw.room_ff(noise_db=-200, seed=3)
    room.set_metres(2)
    room.set_volume_db(20)
    response = 10 * audio.room_at(2, seed=3)
    np.testing.assert_allclose(through(click, room)[: len(response)], response, atol=1e-5)
    room = bw.room_ff(volume_db=40)
    room.set_noise_db(-20)
    heard = through(click, room)
    # 6 deviations.
    assert (heard[0], np.std(heard[10_000:])) == (1, pytest.approx(0.1, rel=0.025))


@pytest.mark.parametrize(
    ("block", "arguments", "message"),
    [
        (bw.to_sound_cf, {"carrier": 30e3}, "has only 0 to 24 kHz"),
        (bw.to_sound_cf, {"symbol_rate": 0}, "must be 48 or more, not 0"),
        (bw.to_sound_cf, {"samples_per_symbol": 1}, "from 2 to 32, not 1"),
        (bw.from_sound_fc, {"carrier": 500}, "reach from -"),
        (bw.from_sound_fc, {"sample_rate": float("nan")}, "nan"),
        (bw.room_ff, {"metres": 0}, "0.1 to 100 metres, not 0"),
        (bw.room_ff, {"noise_db": float("nan")}, "noise_db must be from"),
    ],
)
def test_bad_arguments_are_named(block, arguments, message):
    with pytest.raises(ValueError, match=message):
        block(**arguments)


@pytest.mark.parametrize("block", [bw.to_sound_cf, bw.from_sound_fc, bw.room_ff])
def test_grc_has_pythons_defaults(block):
    definition = yaml.safe_load((ROOT / f"grc/barneswall_{block.__name__}.block.yml").read_text())
    defaults = {one["id"]: float(one["default"]) for one in definition["parameters"]}
    assert defaults == {k: one.default for k, one in inspect.signature(block).parameters.items()}
