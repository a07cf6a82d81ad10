# SPDX-License-Identifier: GPL-3.0-or-later
import copy
import pickle

import numpy as np
import pytest
from gnuradio import barneswall as bw
from helpers import tailored, transmit

PROTOCOLS = range(pickle.HIGHEST_PROTOCOL + 1)


def properties(thing):
    names = [name for name, kind in vars(type(thing)).items() if isinstance(kind, property)]
    assert names
    return {name: getattr(thing, name) for name in names}


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_codes_decoders_and_results_come_back_whole(protocol):
    code = bw.Code(4, "lattice", extra_bits=1)
    _, symbols = transmit(code, 20, 8)
    ensemble = bw.Decoder(code, "ensemble", epsilon=0.25, attempts=9, threads=2)
    listing = bw.Decoder(tailored(4, 30, channel="fading"), list_size=5)
    results = [ensemble.decode_details(symbols), ensemble.trace(symbols)]
    for thing in (code, listing.code, ensemble, listing, *results, *bw.algorithms()):
        for back in (pickle.loads(pickle.dumps(thing, protocol)), copy.deepcopy(thing)):
            assert type(back) is type(thing)
            np.testing.assert_equal(properties(back), properties(thing))
    back = pickle.loads(pickle.dumps(listing, protocol))
    assert np.array_equal(back.decode(symbols), listing.decode(symbols))


@pytest.mark.parametrize("protocol", PROTOCOLS)
@pytest.mark.parametrize("stream", [bw.GaussianNoise, bw.Fading])
def test_a_noise_stream_refuses_since_copies_would_repeat_each_other(stream, protocol):
    with pytest.raises(TypeError, match=f"cannot pickle '{stream.__name__}'"):
        pickle.dumps(stream(1), protocol)
