# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.barneswall import Code, plots, sim, theory
from matplotlib.backends.backend_agg import FigureCanvasAgg


def run(**options):
    return sim.sweep(**{"m": 4, "esn0": [8, 9, 20], "max_codewords": 5000, "workers": 1, **options})


def names(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_a_point_with_no_errors_is_drawn_as_its_upper_bound():
    results = run()
    first, second, clean = results.points
    figure = plots.error_rates([results], y="cer")
    line, bounds = figure.axes[0].lines
    np.testing.assert_array_equal(line.get_xydata(), [[8, first.cer], [9, second.cer]])
    np.testing.assert_array_equal(bounds.get_xydata(), [[20, clean.cer_interval[1]]])
    assert (bounds.get_marker(), bounds.get_linestyle()) == ("v", "None")
    assert tuple(figure.axes[0].collections[0].get_segments()[0][:, 1]) == first.cer_interval
    assert names(figure) == ["m = 4, BWCD", "no errors: upper bound"]


def test_bounds_follow_the_axis():
    figure = plots.error_rates([run()], x="ebn0", y="ber", bounds="uncoded,capacity")
    *_, uncoded, limit = figure.axes[0].lines
    ebn0_db, rates = uncoded.get_data()
    np.testing.assert_allclose(rates, theory.uncoded_ber(Code(4), ebn0_db + 10 * np.log10(2)))
    assert limit.get_xdata()[0] == pytest.approx(10 * np.log10(3 / 2))
    assert figure.axes[0].get_xlim()[0] < limit.get_xdata()[0]


def test_each_code_has_a_colour_and_each_decoder_a_marker():
    figure = plots.error_rates([run(m=[2, 4], decoder="sbwd,bwcd", esn0=5)], y="cer")
    lines = figure.axes[0].lines[::2]
    colours, markers = [line.get_color() for line in lines], [line.get_marker() for line in lines]
    assert colours[0] == colours[1] != colours[2] == colours[3]
    assert markers[0] == markers[2] != markers[1] == markers[3]


def test_the_same_curve_from_two_files_is_drawn_twice():
    figure = plots.error_rates([run(esn0=8), run(esn0=8, seed=1)], names=["a.json", "b.csv"])
    assert names(figure) == ["m = 4, BWCD (a.json)", "m = 4, BWCD (b.csv)"]


@pytest.mark.parametrize("label", ["_first", r"$\oops$ 5$", "$x^2$", "日本語"])
def test_labels_stay_text(tmp_path, label):
    figure = plots.error_rates([run(label=label)], y="cer", title=label)
    plots.save(figure, tmp_path / "plot.svg")
    assert (tmp_path / "plot.svg").read_text(encoding="utf-8").count(f">{label}</text>") == 2


def test_a_long_legend_is_neither_cut_nor_over_the_data():
    figure = plots.error_rates([run(label="x" * 100, epsilon="0:0.1:2", esn0=8)], y="cer")
    renderer = FigureCanvasAgg(figure).get_renderer()
    figure.draw(renderer)
    legend = figure.legends[0].get_window_extent(renderer)
    assert 0 <= legend.x0 < legend.x1 <= figure.bbox.x1
    assert 0 <= legend.y0 < legend.y1 <= figure.axes[0].get_tightbbox(renderer).y0


def test_a_bound_with_no_panel_is_refused():
    with pytest.raises(ValueError, match="'normal' is for the codeword error rate"):
        plots.error_rates([run()], y="ber", bounds="normal")


def test_the_lattices_bounds_are_drawn_only_for_its_codes_on_gaussian_noise(caplog):
    results = run(construction="ring,tailored", k=32, channel="awgn,fading", esn0=5)
    figure = plots.error_rates(
        [results], y="cer", bounds="sphere-upper,sphere-lower,effective-noise"
    )
    assert [name.partition(", ")[0] for name in names(figure)[4:]] == ["m = 4"] * 3
    assert not any("fading" in name for name in names(figure)[4:])
    assert "which a tailored code is not" in caplog.text and "Gaussian noise alone" in caplog.text


def test_codes_of_one_size_share_their_limits():
    results = run(construction="ring,tailored", k=32, decoder="bwcd,list,uncoded", esn0=5)
    assert names(plots.error_rates([results], y="cer", bounds="normal")) == [
        "m = 4, BWCD",
        "tailored (16, 32), list",
        "m = 4, uncoded QAM",
        "(16, 32), normal approximation",
    ]


def test_bounds_are_those_of_the_curves_channel():
    figure = plots.error_rates(
        [run(k=16, channel="fading", esn0=3)], y="ber", bounds="uncoded,capacity"
    )
    *_, uncoded, limit = figure.axes[0].lines
    # At one bit a symbol, uncoded QAM errs as BPSK does.
    snrs = 10 ** (uncoded.get_xdata() / 10)
    np.testing.assert_allclose(uncoded.get_ydata(), (1 - np.sqrt(snrs / (1 + snrs))) / 2, 1e-5)
    assert theory.capacity(limit.get_xdata()[0], theory.rician_gains()) == pytest.approx(1)


def test_a_bound_with_a_floor_is_drawn():
    results = run(k=32, channel="erasures", erasure_rate=0.1, esn0=[8, 12], max_codewords=500)
    uncoded = plots.error_rates([results], y="cer", bounds="uncoded").axes[0].lines[-1]
    assert uncoded.get_ydata().min() > 1 - (1 - 0.1 * 3 / 4) ** 16
