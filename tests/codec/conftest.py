# SPDX-License-Identifier: GPL-3.0-or-later
import pytest
from gnuradio import barneswall as bw


@pytest.fixture(autouse=True)
def restore_simd_target():
    before = bw.simd_target()
    yield
    bw.set_simd_target(before)
