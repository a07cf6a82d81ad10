# SPDX-License-Identifier: GPL-3.0-or-later
"""Nothing that arrived is lost: a later run carries on, and takes only what is its own."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from gnuradio.barneswall.modem.file_assembly import FileAssembly
from gnuradio.barneswall.modem.file_pieces import Piece
from helpers import wait_until
from modem.commands import BURST_SAMPLES, COMMAND, DATA, barneswall
from modem.pieces import assemble, feed, file_payloads, stream_payloads

pytestmark = pytest.mark.usefixtures("folder")


def assert_whole(assembly, data=DATA):
    assert (assembly.failure(), Path("got").read_bytes()) == (None, data)
    assert set(os.listdir()) <= {"sent", "source", "got"}


def crash(payloads):
    """Leaves the files as a kill would."""
    assembly = FileAssembly("got")
    feed(assembly, payloads)
    assembly._current.file.close()


@pytest.mark.parametrize("send", [file_payloads, stream_payloads])
@pytest.mark.parametrize("old", [b"", b"precious"])
def test_three_runs_make_one_file(send, old):
    Path("got").write_bytes(old)
    payloads = send(DATA, piece_bytes=100)
    assert "incomplete" in assemble(payloads[70:]).failure()
    assert assemble(payloads[:40]).statistics()["missing_ranges"] == [(4000, 7000)]
    assert Path("got").read_bytes() == (old or DATA[:4000] + bytes(3000) + DATA[7000:])
    last = assemble(payloads[30:70])
    assert last.statistics()["resumed_bytes"] == 7000
    assert_whole(last)


def test_repair_is_carried_over_and_the_packet_size_may_change():
    payloads = file_payloads(DATA, 30, 100)
    assemble(payloads[110:])
    crash(payloads[:50])
    assert_whole(assemble(file_payloads(DATA, 10, 64)[78:125]))


def test_another_file_in_between_disturbs_nothing():
    payloads, other = file_payloads(DATA), file_payloads(DATA[::-1])
    assemble(payloads[:300])
    assert "kept as got.partial, and got is unchanged" in assemble(other[300:]).failure()
    assert assemble(payloads[300:]).failure() is None
    assert_whole(assemble(other[:300]), DATA[::-1])


@pytest.mark.parametrize("change", [lambda kept: b"precious", lambda kept: kept[:-1] + b"!"])
def test_a_kept_file_that_the_user_has_changed_is_theirs(change):
    payloads = file_payloads(DATA)
    assemble(payloads[:300])
    Path("got").write_bytes(mine := change(Path("got").read_bytes()))
    assert assemble(payloads[300:]).statistics()["missing_ranges"] == [(0, 4800)]
    assert Path("got").read_bytes() == mine


def test_deleting_what_was_kept_starts_afresh():
    payloads = file_payloads(DATA)
    assemble(payloads[:300])
    os.remove("got")
    assert assemble(payloads[300:]).statistics()["resumed_bytes"] == 0


def test_journals_do_not_pile_up():
    for _ in range(3):
        Path("got").unlink(missing_ok=True)
        assemble(stream_payloads(DATA[:99])[:2])
        assert len(list(Path().glob(".*"))) == 1
    assert_whole(assemble(file_payloads(DATA)))


def test_what_a_stream_has_already_does_not_hinder_its_repair():
    payloads = stream_payloads(DATA, 10, 1000)
    assemble(payloads[:5])
    assert_whole(assemble(payloads[:7] + payloads[8:]))


def test_after_a_power_cut_only_what_reached_the_disk_counts():
    payloads = file_payloads(DATA, piece_bytes=100)
    crash(payloads[:60])
    (journal,) = Path().glob(".*.resume")
    journal.write_bytes(journal.read_bytes()[:-3])
    Path("got.partial").write_bytes(DATA[:3000] + bytes(100) + DATA[3100:6000])
    gaps = assemble(payloads[60:]).statistics()["missing_ranges"]
    assert gaps == [(3000, 3100), (5900, 6000)]
    assert_whole(assemble([payloads[30], payloads[59]]))


def test_a_stored_journal_opens():
    stored = Path(__file__).parent / "data/second_run"
    shutil.copy(stored / "got.partial", ".")
    for journal in stored.glob("*.resume"):
        shutil.copy(journal, f".{journal.name}")
    text = b"Nothing that arrived is lost, even if the run is killed."
    assert_whole(assemble(file_payloads(text, 50, 8)[:2]), text)


def test_a_killed_run_is_carried_on_and_a_live_one_is_left_alone(capsys):
    assert barneswall("tx --input sent --output b.cf32") == 0
    samples, burst = Path("b.cf32").read_bytes(), 8 * BURST_SAMPLES
    Path("b.cf32").write_bytes(samples[5 * burst :])
    line = [*COMMAND, "rx", "--input", "-", "--output", "got", "--quiet"]
    with subprocess.Popen(line, stdin=subprocess.PIPE) as rx:
        rx.stdin.write(samples[: 6 * burst])
        rx.stdin.flush()
        wait_until(lambda: any(path.stat().st_size == 6144 for path in Path().glob("*.partial")))
        assert barneswall("rx --input b.cf32 --output got") == 1
        assert "being received by another run" in capsys.readouterr().err
        rx.kill()
    assert barneswall("rx --input b.cf32 --output got") == 0
    assert "from an earlier run" in capsys.readouterr().err
    assert (Path("got").read_bytes(), sorted(os.listdir())) == (DATA, ["b.cf32", "got", "sent"])


@pytest.mark.parametrize(
    ("piece", "size"),
    [
        (Piece(1, 0, 2**40, 1, b"x"), 1),
        (Piece(1, 2**40 - 1, 2**40, 1, b"x"), 0),
        (Piece(1, 2**39, None, 0, b"x"), 0),
    ],
)
def test_one_packet_makes_no_huge_file(piece, size):
    assert assemble([piece.pack()]).statistics()["bytes_received"] == 1
    assert os.path.getsize("got") == size


def test_pieces_too_far_out_to_believe_are_kept_until_they_are(capsysbinary):
    data = DATA * 300
    payloads = file_payloads(data, 0, 1000)
    assemble(payloads[-1:])
    assert os.path.getsize("got") == 0
    assert_whole(assemble(payloads[:-1]), data)
    assemble(payloads[-1:], "-")
    assert capsysbinary.readouterr().out == data[-1000:]
