# SPDX-License-Identifier: GPL-3.0-or-later
"""What CMake makes of other systems' packages, which are imitated by changing Debian's."""

import json
import shutil
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def configure(folder, *options):
    command = ["cmake", "-S", ROOT, "-B", folder / "build", "-G", "Ninja", "-Wno-dev", *options]
    return subprocess.run(command, capture_output=True, text=True)


def compile_commands(folder):
    listed = json.loads((folder / "build/compile_commands.json").read_text())
    return {entry["file"]: entry["command"] for entry in listed}


def test_conda_gives_its_python_its_definitions_and_its_prefix(tmp_path):
    prefix = tmp_path / "env"
    (package,) = Path("/usr/lib").glob("*/cmake/gnuradio")
    libraries = prefix / package.parents[1].relative_to("/usr")
    shutil.copytree(package, libraries / "cmake/gnuradio")
    for library in package.parents[1].glob("libgnuradio-*"):
        (libraries / library.name).symlink_to(library)
    for folder in ("conda-meta", "bin", "include"):
        (prefix / folder).mkdir()
    (prefix / "bin/python").symlink_to("/usr/bin/python3")
    (prefix / "include/pybind11").symlink_to("/usr/include/pybind11")
    with open(libraries / "cmake/gnuradio/GrPybind.cmake", "a") as macros:
        macros.write(
            "# PYBIND11_STDLIB=left_alone\n"
            "macro(LIKE_CONDA name)\n  target_compile_definitions(\n"
            '    ${name} PUBLIC PYBIND11_COMPILER_TYPE="" PYBIND11_BUILD_ABI="")\nendmacro()\n'
        )

    done = configure(tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
    assert done.returncode == 0, done.stderr
    bindings = [line for name, line in compile_commands(tmp_path).items() if "bindings" in name]
    assert bindings
    for line in bindings:
        assert r"-DPYBIND11_BUILD_ABI=\"\" -DPYBIND11_COMPILER_TYPE=\"\" " in line
        assert "PYBIND11_STDLIB" not in line and f"{prefix}/include" in line
    assert (tmp_path / "build/bin/barneswall").read_text().startswith(f"#!{prefix}/bin/python\n")
    assert f"INSTALL_PREFIX:PATH={prefix}\n" in (tmp_path / "build/CMakeCache.txt").read_text()


def test_an_old_highway_is_named_and_a_newer_one_can_be_pointed_at(tmp_path):
    old, new = tmp_path / "old", tmp_path / "new"
    (old / "include/hwy").mkdir(parents=True)
    (old / "include/hwy/base.h").touch()
    version = "#define HWY_MAJOR 0\n#define HWY_MINOR 16\n#define HWY_PATCH 0\n"
    (old / "include/hwy/highway.h").write_text(version)
    shutil.copytree("/usr/include/hwy", new / "include/hwy")

    done = configure(tmp_path, "-DBARNESWALL_CODEC_ONLY=ON", f"-DCMAKE_PREFIX_PATH={old}")
    said = " ".join(done.stderr.split())
    assert (
        done.returncode == 1 and f"1.0.3 or later is needed, but {old}/include has 0.16.0" in said
    )
    assert configure(tmp_path, f"-DCMAKE_PREFIX_PATH={new}").returncode == 0
    assert all(f"{new}/include" in line for line in compile_commands(tmp_path).values())
