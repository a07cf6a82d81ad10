# SPDX-License-Identifier: GPL-3.0-or-later
"""Each way to install, from a copy of the sources and in a new user's environment.

Needs root and `scripts/setup ci`. It installs to /usr/local and with dpkg, and removes both again.
"""

import json
import os
import shutil
import subprocess
from itertools import pairwise
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).resolve().parents[2]
TOOLS = ROOT / "build-tools"
PIP_OFFLINE = f"--no-index --find-links {TOOLS}/wheels"
IMPORT = "-c 'from gnuradio import barneswall'"


@pytest.fixture(scope="module")
def shell(tmp_path_factory):
    """Runs bash in a scratch folder that holds the sources as src, with a wrong Python first."""
    scratch = tmp_path_factory.mktemp("user")
    (scratch / "wrong").mkdir()
    for name in ("python", "python3"):
        (scratch / "wrong" / name).write_text('#!/bin/sh\nexec /usr/bin/python3 -S "$@"\n')
        (scratch / "wrong" / name).chmod(0o755)
    cache = subprocess.check_output(["ccache", "--get-config", "cache_dir"], text=True).strip()
    env = {
        "HOME": str(scratch),
        "TMPDIR": str(scratch),
        "LANG": "C.UTF-8",
        "PATH": f"{scratch}/wrong:/usr/local/bin:/usr/bin:/bin:/usr/sbin:/sbin",
        # The objects of build/ serve again, which saves many minutes.
        "CMAKE_CXX_COMPILER_LAUNCHER": "ccache",
        "CXX": "/usr/bin/c++",
        "CMAKE_GENERATOR": "Ninja",
        "CCACHE_DIR": cache,
        "CCACHE_BASEDIR": str(scratch),
        "CCACHE_IGNOREOPTIONS": "-std=c++17",
    }

    def run(script, status=0):
        done = subprocess.run(
            ["bash", "-ec", script], cwd=scratch, env=env, text=True, capture_output=True
        )
        assert done.returncode == status, done.stdout[-3000:] + done.stderr[-3000:]
        return done.stdout + done.stderr

    run.folder = scratch
    listing = ["git", "ls-files", "--cached", "--others", "--exclude-standard"]
    for name in subprocess.check_output(listing, cwd=ROOT, text=True).splitlines():
        (scratch / "src" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, scratch / "src" / name)
    run("cd src; git init -q; git add -A; git -c user.name=t -c user.email=t@t commit -qm sources")
    assert os.geteuid() == 0, "these tests need root"
    assert "ImportError" in run(f"/usr/bin/python3 {IMPORT}", 1), "uninstall gr-barneswall first"
    return run


def check_it_works(shell, before="", python="/usr/bin/python3"):
    shell(f"{before}\n{python} {IMPORT}")
    assert "BWCD" in shell(f"{before}\nbarneswall ber --m 4 --decoder bwcd --esn0 9 --errors 10")
    assert "No faults" in shell(f"{before}\nbarneswall doctor")


def check_a_tailored_sweep(shell, before=""):
    shell(
        f"{before}\nbarneswall ber --m 6 --k 192 --channel awgn,fading --esn0 8,18 "
        "--max-codewords 300 --out run.json --plot run.png --overwrite"
    )
    points = json.loads((shell.folder / "run.json").read_text())["points"]
    assert {(point["construction"], point["decoder"]) for point in points} == {("tailored", "list")}
    assert [round(point["cer"]) for point in points] == [1, 0, 1, 0]
    # This needs a data file of the package.
    assert "needed with bwcd" in shell(f"{before}\nbarneswall info --m 6")


def check_a_file_crosses_by_sound(shell, before=""):
    shell(
        f"{before}\nmkdir -p away; cd away; rm -f *; seq 1000 >file\n"
        "barneswall tx --audio --repair 25 --input file --output sent.wav\n"
        "barneswall channel --audio --input sent.wav --output heard.wav --esn0 15\n"
        "barneswall rx --audio --input heard.wav --output copy\n"
        "cmp file copy; if cmp -s sent.wav heard.wav; then exit 1; fi"
    )


def check_grc_sees_it(shell, before=""):
    shown = shell(
        f"{before}\ngrcc -o . src/examples/link_headless.grc; /usr/bin/python3 link_headless.py"
    )
    assert "BER 3." in shown


def check_it_is_gone(shell):
    assert "ImportError" in shell(f"/usr/bin/python3 {IMPORT}", 1)
    places = "/usr/local/{bin,lib,include,share} /usr/{bin,lib/python3*,include,share/gnuradio}"
    assert shell(f"find {places} -maxdepth 6 -iname '*barneswall*'") == ""


def test_the_default_prefix(shell):
    shell("cmake -S src -B src/build-default; cmake --build src/build-default")
    try:
        assert "export" not in shell("cmake --install src/build-default")
        check_it_works(shell)
        check_grc_sees_it(shell)
    finally:
        shell("cmake --build src/build-default --target uninstall")
    check_it_is_gone(shell)


@pytest.fixture(scope="module")
def private_prefix(shell):
    """The lines that installing printed. It is built with CMake 4."""
    cmake = TOOLS / "bin/cmake"
    assert "version 4." in shell(f"{cmake} --version")
    printed = shell(
        f"{cmake} -S src -B src/build-private -DCMAKE_INSTALL_PREFIX=$HOME/unused\n"
        f"{cmake} --build src/build-private\n"
        f"{cmake} --install src/build-private --prefix 'my prefix'"
    )
    return "\n".join(line for line in printed.splitlines() if line.startswith("  export"))


def test_a_private_prefix(shell, private_prefix):
    advice = shell("'my prefix/bin/barneswall' doctor", 1)
    assert "fix: export PYTHONPATH=" in advice and "fix: barneswall setup-grc" in advice
    check_it_works(shell, private_prefix)
    check_grc_sees_it(shell, private_prefix)


def test_an_outside_project(shell, private_prefix):
    shell(
        f"{private_prefix}\n{TOOLS}/bin/cmake -S src/tests/install/outside -B outside\n"
        "cmake --build outside"
    )
    assert shell("outside/outside") == "1011\n"


def build_as_cpp(shell, variables, name, graph):
    graph["options"]["parameters"] |= {"output_language": "cpp", "id": name}
    graph["blocks"] = [b for b in graph["blocks"] if b["id"] not in ("snippet", "parameter")]
    next(b for b in graph["blocks"] if b["name"] == "noise")["parameters"]["esn0_db"] = "12"
    (shell.folder / f"{name}.grc").write_text(yaml.safe_dump(graph))
    shell(f"{variables}\ngrcc -o . {name}.grc; cd {name}; cmake -B build; cmake --build build")


def test_flowgraphs_generated_as_cpp(shell, private_prefix):
    graph = yaml.safe_load((ROOT / "examples/link_headless.grc").read_text())
    build_as_cpp(shell, private_prefix, "streams", graph)
    # The source is endless, so the program ends only if the sink counts its errors.
    shell("timeout 60 streams/build/streams </dev/null")

    pdu_blocks = ("pdu_encoder", "pdu_decoder")
    for name in ("packet_tx", "packet_rx", "prbs_ber_sink_b", "fading_cc", *pdu_blocks):
        block = {"name": f"my_{name}", "id": f"barneswall_{name}", "parameters": {}}
        graph["blocks"].append(block | {"states": {"state": "enabled"}})
    for ends in [
        ("my_packet_tx", "my_fading_cc"),
        ("my_fading_cc", "my_packet_rx"),
        ("decoder", "my_prbs_ber_sink_b"),
    ]:
        graph["connections"].append([ends[0], "0", ends[1], "0"])
    for sender, reader in pairwise(["packet_rx", *pdu_blocks, "packet_tx"]):
        graph["connections"].append([f"my_{sender}", "pdus", f"my_{reader}", "pdus"])
    build_as_cpp(shell, private_prefix, "packets", graph)


def test_uninstalling_a_private_prefix(shell, private_prefix):
    shell("cmake --build src/build-private --target uninstall")
    assert shell("find 'my prefix' -not -type d") == ""


def test_the_debian_package(shell):
    shell(
        "cmake -S src -B src/build-deb -DCMAKE_INSTALL_PREFIX=/usr\n"
        "cmake --build src/build-deb --target package"
    )
    needs = shell("dpkg-deb --field src/build-deb/*.deb Depends")
    assert all(
        name in needs
        for name in (
            "gnuradio,",
            "libgnuradio-runtime",
            "libhwy",
            "python3-scipy",
            "python3-soundfile",
            "python3-zfec",
        )
    )
    assert "/usr/lib/python3/dist-packages/gnuradio/barneswall/" in shell(
        "dpkg -c src/build-deb/*.deb"
    )
    try:
        shell("dpkg -i src/build-deb/*.deb")
        check_it_works(shell)
        check_a_tailored_sweep(shell)
        check_a_file_crosses_by_sound(shell)
        check_grc_sees_it(shell)
    finally:
        removal = shell("dpkg --purge gr-barneswall")
    assert "warning" not in removal
    check_it_is_gone(shell)


@pytest.mark.parametrize("kind", ["wheel", "git"])
def test_pip(shell, kind):
    shell(f"/usr/bin/python3 -m venv --system-site-packages {kind}-venv")
    venv = f". {kind}-venv/bin/activate"
    if kind == "wheel":
        shell(f"{venv}; pip wheel {PIP_OFFLINE} ./src; pip install --no-index gr_barneswall-*.whl")
    else:
        shell(f"{venv}; pip install {PIP_OFFLINE} git+file://$PWD/src")
    added = shell(f"{venv}; pip list --local --format freeze --disable-pip-version-check")
    assert {line.split("==")[0].replace("_", "-") for line in added.split()} <= {
        "gr-barneswall",
        "pip",
        "setuptools",
    }

    assert "fix: barneswall setup-grc" in shell(f"{venv}; barneswall doctor", 1)
    shell(f"{venv}; barneswall setup-grc; barneswall setup-grc")
    check_it_works(shell, venv, "python")
    check_a_tailored_sweep(shell, venv)
    check_a_file_crosses_by_sound(shell, venv)
    check_grc_sees_it(shell)
    shell(f"{venv}; barneswall setup-grc --undo; pip uninstall -y gr-barneswall")
    assert "ImportError" in shell(f"{venv}; python {IMPORT}", 1)
