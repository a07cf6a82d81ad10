# SPDX-License-Identifier: GPL-3.0-or-later
"""symbol_tx_cc and symbol_rx_cc keep a stream's length, order and packets."""

import numpy as np
import pytest
from gnuradio import barneswall as bw
from gnuradio import blocks, channels, gr
from helpers import finish, source, tag, tailored, wait_for_end, wait_until
from modem.channel import Channel, noise, receive
from modem.frame_reference import frame as literal_frame
from modem.symbol_link import (
    error_db,
    qam16,
    receive_symbols,
    run_block,
    send,
    send_frames,
    tagged,
)

SYMBOLS = qam16(np.random.default_rng(1), 10_000)
LONGEST_GAP = 2**22


def heard(*parts, esn0_db=30):
    channel = Channel(esn0_db, offset=0.01, clock_ppm=30, level_db=-20)
    return receive_symbols(channel(np.pad(np.concatenate(parts), (0, 8)), np.random.default_rng(2)))


def holds(received, expected):
    """Whether the symbols are those expected, where 0 stands for an erasure."""
    lost = np.asarray(expected) == 0
    return (
        len(received.symbols) == len(received.weights) == len(expected)
        and np.array_equal(received.weights == 0, lost)
        and not received.symbols[lost].any()
        and np.abs(received.symbols - expected).max() < 0.3
        and received.block.erased_symbols() == lost.sum()
    )


def erased(symbols, *spans):
    out = np.array(symbols)
    for first, end in spans:
        out[first:end] = 0
    return out


@pytest.mark.parametrize(
    ("length", "frame", "sps"),
    [(1, 4096, 2), (4096, 4096, 2), (4097, 4096, 3), (10_000, 65535, 4), (5, 1, 2), (999, 100, 32)],
)
def test_a_finite_stream_keeps_its_exact_length(length, frame, sps):
    samples = send(SYMBOLS[:length], frame_symbols=frame, samples_per_symbol=sps)
    received = receive_symbols(0.01j * samples, sps)
    assert holds(received, SYMBOLS[:length])
    assert [at for at, _ in tagged(received.tags, "snr_db")] == list(range(0, length, frame))


def test_an_empty_stream_ends_and_gives_nothing():
    assert len(send([])) == 0
    assert len(receive_symbols([]).symbols) == 0


@pytest.mark.parametrize("lost", [[0], [3], [2, 3, 4], [0, 1, 9], [9]])
@pytest.mark.parametrize("dropped", [False, True], ids=["silence", "overflow"])
def test_a_lost_frame_comes_out_as_erasures(lost, dropped):
    frames = send_frames(SYMBOLS, frame_symbols=1000)
    for j in lost:
        # With the first frames dropped there is nothing to tell a loss from a late start.
        frames[j] = 0 * frames[j][: 0 if dropped and j > 1 else None]
    assert holds(heard(*frames), erased(SYMBOLS, *((1000 * j, 1000 * j + 1000) for j in lost)))


def test_a_frame_that_is_cut_off_keeps_its_length():
    frames = send_frames(SYMBOLS)
    received = heard(frames[0][:5000], *frames[1:])
    assert len(received.symbols) == len(SYMBOLS)
    assert error_db(received.symbols[:1900], SYMBOLS[:1900]) < -20
    assert not received.weights[2100:4096].any()
    assert error_db(received.symbols[4096:], SYMBOLS[4096:]) < -25


@pytest.mark.parametrize(("frame", "first"), [(4096, 4096), (1000, 3000), (100, 8100)])
def test_a_late_receiver_starts_on_a_codeword(frame, first):
    frames = send_frames(SYMBOLS, frame_symbols=frame)
    received = heard(frames[first // frame - 1][-300:], *frames[first // frame :])
    assert holds(received, erased(SYMBOLS, (0, first))[first // 1024 * 1024 :])


def test_a_transmitter_that_dies_and_restarts_leaves_the_codewords_aligned():
    frames = send_frames(SYMBOLS, frame_symbols=1500)
    assert holds(heard(*frames[:3], *frames), [*SYMBOLS[:4500], *[0] * 620, *SYMBOLS])


def test_streams_that_end_properly_follow_each_other_with_no_erasures():
    once = send(SYMBOLS[:5000])
    assert holds(heard(once, once), np.tile(SYMBOLS[:5000], 2))


@pytest.mark.parametrize("gap", [LONGEST_GAP, LONGEST_GAP + 4096])
def test_the_longest_gap_that_is_filled(gap):
    received = heard(literal_frame(SYMBOLS[:1024], 0), literal_frame(SYMBOLS[:1024], 1024 + gap))
    assert len(received.symbols) == 2048 + (gap if gap <= LONGEST_GAP else 0)


def test_the_position_wraps():
    frames = [literal_frame(SYMBOLS[:1024], position) for position in (2**32 - 2048, 1024)]
    assert holds(heard(*frames), [*SYMBOLS[:1024], *[0] * 2048, *SYMBOLS[:1024]])


def test_length_tags_make_frames_of_their_own_and_come_back():
    packets = [(100, 1), (101, 5000), (5101, 300), (9000, 1000)]
    frames = send_frames(SYMBOLS, [tag(at, "packet_len", n) for at, n in packets])
    received = heard(*frames)
    assert holds(received, SYMBOLS)
    assert tagged(received.tags, "packet_len") == packets
    assert [at for at, _ in tagged(received.tags, "snr_db")] == [0, 100, 101, 5101, 5401, 9000]


def test_lost_packets_come_out_as_tagged_erasures():
    tags = [tag(at, "packet_len", 500) for at in range(0, 3000, 500)]
    frames = send_frames(SYMBOLS[:3000], tags)
    received = heard(frames[0], *frames[3:5], frames[6])
    assert holds(received, erased(SYMBOLS[:3000], (500, 1500), (2500, 3000)))
    assert tagged(received.tags, "packet_len") == [(at, 500) for at in range(0, 3000, 500)]


@pytest.mark.parametrize("length", [0, -1, 65536, "long", 9000])
def test_a_bad_length_loses_no_symbol(length):
    assert holds(heard(*send_frames(SYMBOLS, [tag(2000, "packet_len", length)])), SYMBOLS)


def test_a_packet_is_a_burst_for_a_radio():
    tags = [tag(0, "packet_len", 200), tag(0, "tx_time", (5, 0.25))]
    _, marks = run_block(bw.symbol_tx_cc(), SYMBOLS[:200], ["F"], tags)
    (_, length), _ = tagged(marks, "packet_len")
    assert tagged(marks, "tx_time") == [(0, (5, 0.25))]
    assert (tagged(marks, "tx_sob")[0], tagged(marks, "tx_eob")[0]) == (
        (0, True),
        (length - 1, True),
    )


def test_how_the_scheduler_cuts_the_stream_changes_nothing():
    samples = Channel(12, offset=0.02)(send(SYMBOLS, frame_symbols=3000), np.random.default_rng(3))
    whole, cut = receive_symbols(samples), receive_symbols(samples, chunk=77)
    assert np.array_equal(whole.symbols, cut.symbols) and whole.tags == cut.tags


def test_a_second_run_equals_the_first():
    graph, first, sink = gr.top_block(), source(SYMBOLS[:5000]), blocks.vector_sink_c()
    graph.connect(first, bw.symbol_tx_cc(), bw.symbol_rx_cc(), sink)
    finish(graph), first.rewind(), finish(graph)
    assert len(sink.data()) == 10_000 and sink.data()[:5000] == sink.data()[5000:]


def test_each_receiver_passes_over_the_others_frames():
    burst = bw.modulate_burst(b"hello", bits_per_symbol=2)
    frames = [f for snr in (6, 2, 0, -3) for f in send_frames(SYMBOLS[:500], lowest_snr_db=snr)]
    samples = np.concatenate([part for frame in frames for part in (frame, burst)])
    counts = receive(samples)[1]
    assert (counts["bursts"], counts["packets_ok"], counts["bad_headers"]) == (8, 8, 0)
    assert holds(heard(samples), np.tile(SYMBOLS[:500], 4))


def test_noise_and_numbers_that_are_not_finite_give_no_false_symbols():
    assert len(receive_symbols(noise(np.random.default_rng(4), 500_000)).symbols) == 0
    sent = SYMBOLS.copy()
    sent[[10, 5000]] = np.nan, np.inf
    samples = send(sent)
    assert np.abs(samples).max() <= 1
    assert (
        np.abs(receive_symbols(samples).symbols - erased(sent, (10, 11), (5000, 5001))).max() < 0.1
    )


@pytest.mark.parametrize("code", [bw.Code(6, "lattice"), tailored(8, 768)], ids=["paper", "list"])
def test_the_whole_chain_over_the_stock_channel_model_counts_a_lost_frame(code):
    sent, graph = blocks.vector_sink_c(), gr.top_block()
    chain = bw.prbs_source_b(), blocks.head(1, 3 * 4096 * 6), bw.encoder_bc(code)
    graph.connect(*chain, bw.qam_mapper_cc(code), sent)
    finish(graph)
    frames = send_frames(sent.data(), samples_per_symbol=4)
    frames[3] = 0 * frames[3]

    graph, sink = gr.top_block(), bw.ber_sink_b(code, prbs=23)
    channel = channels.channel_model(0.05, 0.004, 1.00005, [1j, 0, 0, 0.2])
    graph.connect(
        source(np.concatenate(frames)), channel, bw.symbol_rx_cc(4), bw.decoder_cb(code), sink
    )
    finish(graph)
    assert sink.cer() == pytest.approx(1 / 6)


@pytest.mark.parametrize(
    ("make", "options", "message"),
    [
        (bw.symbol_tx_cc, {"samples_per_symbol": 1}, "from 2 to 32, not 1"),
        (bw.symbol_tx_cc, {"frame_symbols": 65536}, "from 1 to 65535, not 65536"),
        (bw.symbol_tx_cc, {"lowest_snr_db": -3.5}, "lowest_snr_db must be from -3"),
        (bw.symbol_tx_cc, {"amplitude": 2}, "from 0 to 1, not 2"),
        (bw.symbol_rx_cc, {"samples_per_symbol": 2.5}, "from 2 to 32, not 2.5"),
    ],
)
def test_bad_arguments_are_named(make, options, message):
    with pytest.raises(ValueError, match=message):
        make(**options)


@pytest.mark.parametrize("count", [1, 2, 4, 66, 181, -2])
@pytest.mark.parametrize("at", [1500, 6000, 8000])
def test_what_follows_lost_samples_in_a_frame_is_erased(at, count):
    samples = send(SYMBOLS)
    slipped = np.concatenate([samples[:at], samples[at + count :]])
    received = heard(slipped, esn0_db=20)
    errors = np.abs(received.symbols - SYMBOLS) ** 2
    assert np.sum((errors > 0.3) & (received.weights > 10)) < 100
    kept = max(at // 2 - 1300, 0)
    assert received.weights[:kept].all() and received.weights[4096:].all()


@pytest.mark.parametrize("level", [0, 0.4])
def test_the_strong_part_of_a_frame_that_mostly_fades_is_kept(level):
    frames = send_frames(SYMBOLS)
    frames[0][4200:] *= level
    assert error_db(heard(*frames).symbols[:1100], SYMBOLS[:1100]) < -20


def test_two_transmitters_have_their_gap_filled_only_once():
    positions = [start + 1024 * j for j in range(5) for start in (0, 102_400)]
    received = heard(*(literal_frame(SYMBOLS[:1024], position) for position in positions))
    assert len(received.symbols) == 102_400 + 9 * 1024
    assert tagged(received.tags, "erased") == [(1024, 102_400 - 1024)]


def test_a_time_inside_a_packet_does_not_split_it():
    tags = [tag(0, "packet_len", 256), tag(100, "tx_time", (5, 0.25))]
    assert tagged(heard(*send_frames(SYMBOLS[:256], tags)).tags, "packet_len") == [(0, 256)]


def test_unlocking_keeps_a_last_frame_that_is_still_going_out():
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    sent = np.tile(SYMBOLS, 6)
    graph.connect(source(sent), bw.symbol_tx_cc(frame_symbols=65535), blocks.throttle(8, 1e5), sink)
    graph.start()
    wait_until(lambda: len(sink.data()) > 0)
    graph.lock(), graph.unlock()
    wait_for_end(graph)
    # GNU Radio empties two buffers.
    assert len(sink.data()) > 2 * len(sent) - 2 * 8192
