# SPDX-License-Identifier: GPL-3.0-or-later
"""Made-up rooms: what a microphone hears of one click from a loudspeaker."""

import math

import numpy as np
from numpy.typing import NDArray

# An office: its echoes fade by 60 dB in this time, and equal the direct sound at this distance
# from a loudspeaker that faces the microphone.
_REVERBERATION_SECONDS = 0.3
_CRITICAL_METRES = 1.0
# At this distance the direct sound keeps its level.
_NEAR_METRES = 0.1
_FARTHEST_METRES = 100
# A desk or a wall is never nearer than this.
_FIRST_ECHO_SECONDS = 0.001


def room(
    seconds_of_reverberation: float = _REVERBERATION_SECONDS,
    direct_db: float = 0,
    sample_rate: float = 48_000,
    seed: int = 0,
) -> NDArray[np.float32]:
    """The direct sound, then echoes as noise that dies away. The whole has unit energy.

    `direct_db` is how far the direct sound's energy is above that of all the echoes.
    """
    if not 0.01 <= seconds_of_reverberation <= 10:
        raise ValueError(f"reverberation lasts 0.01 to 10 seconds, not {seconds_of_reverberation}")
    # They are cut off 40 dB down.
    times = np.arange(math.ceil(seconds_of_reverberation * 2 / 3 * sample_rate)) / sample_rate
    response = np.random.default_rng(seed).standard_normal(len(times))
    response *= 10 ** (-3 * times / seconds_of_reverberation) * (times >= _FIRST_ECHO_SECONDS)
    response *= 10 ** (-direct_db / 20) / np.linalg.norm(response)
    response[0] = 1
    return np.asarray(response / np.linalg.norm(response), np.float32)


def room_at(metres: float, sample_rate: float = 48_000, seed: int = 0) -> NDArray[np.float32]:
    """The office, heard from that far. The direct sound weakens, and the echoes stay the same."""
    if not _NEAR_METRES <= metres <= _FARTHEST_METRES:
        raise ValueError(
            f"the distance must be {_NEAR_METRES} to {_FARTHEST_METRES} metres, not {metres:g}"
        )
    direct_db = 20 * math.log10(_CRITICAL_METRES / metres)
    response = room(_REVERBERATION_SECONDS, direct_db, sample_rate, seed)
    return np.asarray(response * (_NEAR_METRES / metres / response[0]), np.float32)
