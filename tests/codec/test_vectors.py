# SPDX-License-Identifier: GPL-3.0-or-later
"""The vectors fix the bit labelling for good, and every SIMD target must agree."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from gnuradio import barneswall as bw
from helpers import CODES, code_id, esn0_at_radius, transmit


@pytest.mark.parametrize("target", bw.simd_targets())
@pytest.mark.parametrize("m", range(1, 11))
def test_every_word_matches(m, target):
    bw.set_simd_target(target)
    vectors = json.loads((Path(__file__).parent / f"vectors/m{m:02}.json").read_text())
    assert set(vectors) == {"ring", "lattice"}
    for construction, words in vectors.items():
        code = bw.Code(m, construction)
        for word in words:
            point = code.encode([int(bit) for bit in word["bits"]])
            assert (point.real.tolist(), point.imag.tolist()) == (
                word["point_re"],
                word["point_im"],
            )
            received = np.array(word["received_re"]) + 1j * np.array(word["received_im"])
            for algorithm in ("sbwd", "bwcd"):
                bits = bw.Decoder(code, algorithm).decode(received)
                assert "".join(map(str, bits)) == word[algorithm]


@pytest.mark.parametrize("code", CODES, ids=code_id)
def test_targets_agree_on_hard_words(code):
    _, symbols = transmit(code, 37, esn0_at_radius(code, 0.3 + 0.012 * code.m**2))
    symbols[3, 0], symbols[4, 1] = np.nan, -1e30j
    results = []
    for target in bw.simd_targets():
        bw.set_simd_target(target)
        fields = [transmit(code, 37, 10)[1]]
        for algorithm in ["sbwd", "bwcd"] + ["ensemble"] * code.inside_lattice:
            got = bw.Decoder(code, algorithm, attempts=100).decode_details(symbols)
            fields += [got.bits, got.points, got.squared_distance, got.attempts, got.trusted]
        results.append([field.tobytes() for field in fields])
    assert all(result == results[0] for result in results)


def run_with_target(name):
    program = "from gnuradio import barneswall as bw; bw.Code(2); print(bw.simd_target())"
    env = os.environ | {"BARNESWALL_SIMD": name}
    return subprocess.run([sys.executable, "-c", program], env=env, capture_output=True, text=True)


def test_a_variable_forces_the_target():
    last = bw.simd_targets()[-1]
    assert run_with_target(last.upper()).stdout.strip() == last
    assert "Error: BARNESWALL_SIMD must be one of" in run_with_target("mmx").stderr
