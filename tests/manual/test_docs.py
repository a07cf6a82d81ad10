# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs each page's Python and `$ barneswall` snippets, in order, and follows its links."""

import re
import subprocess
import sys

import pytest
from helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def snippets(page, language):
    return [text for kind, text in FENCE.findall(page.read_text()) if kind == language]


def pages_with(language):
    pages = [page for page in PAGES if snippets(page, language)]
    assert pages
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


def check(command, folder):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr


@pages_with("python")
def test_python_snippets(page, tmp_path):
    check([sys.executable, "-c", "\n".join(snippets(page, "python"))], tmp_path)


@pages_with("console")
def test_commands(page, tmp_path):
    text = "".join(snippets(page, "console")).replace("\\\n", " ")
    commands = re.findall(r"^\$ (.*)", text, re.MULTILINE)
    assert commands
    check(["bash", "-eo", "pipefail", "-c", "\n".join(commands)], tmp_path)


@pages_with("cpp")
def test_cpp_snippets(page, tmp_path):
    library = ROOT / "build/lib"
    for source in snippets(page, "cpp"):
        (tmp_path / "main.cc").write_text(source)
        link = [f"-L{library}", f"-Wl,-rpath,{library}", "-lgnuradio-barneswall"]
        check(["g++", "-std=c++17", f"-I{ROOT}/include", "main.cc", *link], tmp_path)
        check(["./a.out"], tmp_path)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", FENCE.sub("", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(
        r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", FENCE.sub("", page.read_text())
    ):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), anchor
